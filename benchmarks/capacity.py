"""Times a capacity study of an invented floor of 110 testers, 300 products and 52 weeks.

Run: python benchmarks/capacity.py
"""

import time

import numpy as np
import pandas as pd

import xlplan

TESTERS, PRODUCTS, WEEKS, WEEK_MINUTES = 110, 300, 52, 7 * 1224


def floor(sets: int, load: float) -> xlplan.Problem:
    draw, size = np.random.default_rng(1), TESTERS // sets
    testers, products = [f"T{n}" for n in range(TESTERS)], [f"P{n}" for n in range(PRODUCTS)]
    weeks, minutes = pd.date_range("2027-01-04", periods=WEEKS, freq="7D"), draw.integers(200, 1200, PRODUCTS)
    dedication = np.zeros((PRODUCTS, TESTERS), dtype=int)
    for product in range(PRODUCTS):
        dedication[product, product % sets * size + draw.choice(size, draw.integers(1, 7), replace=False)] = 1
    lots = load * TESTERS * WEEK_MINUTES / 1.1 / (minutes + 10).sum()
    figures = {"test_minutes": minutes, "lot_start_minutes": 10, "changeover_minutes": 30, "probe_cards": 2}
    return xlplan.Problem.from_frames(
        capacity=pd.DataFrame(WEEK_MINUTES, testers, weeks),
        demand=pd.DataFrame(draw.poisson(lots, (PRODUCTS, WEEKS)), products, weeks),
        arrivals=pd.DataFrame(0, products, weeks),
        temperatures=dict.fromkeys(products, 25),
        products=pd.DataFrame(figures | {"tested_stock": 0, "waiting_lots": 0}, products),
        dedication=pd.DataFrame(dedication, products, testers),
    )


if __name__ == "__main__":
    print("| Closed sets | Load | Short weeks | Solver | Seconds | CPU seconds |\n|---|---|---|---|---|---|")
    for sets, load in ((10, 0.9), (1, 0.9), (1, 1.1)):
        problem = floor(sets, load)
        began, used = time.perf_counter(), time.process_time()
        study = xlplan.capacity(problem)
        seconds = f"{time.perf_counter() - began:.1f} | {time.process_time() - used:.1f}"
        print(f"| {sets} | {load:.0%} | {(study.periods['missing_minutes'] > 0).sum()} | {study.solver} | {seconds} |")
