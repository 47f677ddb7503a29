"""Invented problems for tests."""

import numpy as np

from xlplan.model.period.plan import Cell, Pin
from xlplan.model.period.problem import Problem
from xlplan.model.settings import Settings

PRODUCT_DEFAULTS = {
    "temperatures": 25.0,
    "test_minutes": 100.0,
    "lot_start_minutes": 0.0,
    "changeover_minutes": 10.0,
    "probe_cards": 1,
    "tested_stock": 0,
    "waiting_lots": 99,
    "priority": 1.0,
}


def problem_of(demand, testers=("T1",), capacity=1000, arrivals=0, dedication=True, settings=None, **given):
    """A problem from {product: lots by period}. Other tables take one value for all, or an array."""
    lots = np.array(list(demand.values()), dtype=np.int64)
    products, periods = lots.shape
    columns = {
        name: np.full(products, given.pop(name, default), dtype=type(default))
        for name, default in PRODUCT_DEFAULTS.items()
    }
    return Problem(
        testers=tuple(testers),
        products=tuple(demand),
        periods=tuple(range(1, periods + 1)),
        capacity=np.full((len(testers), periods), capacity, dtype=float),
        demand=lots,
        arrivals=np.full(lots.shape, arrivals, dtype=np.int64),
        dedication=np.full((products, len(testers)), dedication, dtype=bool),
        settings=Settings.of(**(settings or {})),
        **columns,
        **given,
    )


def loaded_problem(seed, **settings):
    """A small problem whose lots need about all the minutes that there are, or more."""
    rng = np.random.default_rng(seed)
    products, periods = 4, 4
    demand = rng.integers(2, 7, (products, periods)) * (rng.random((products, periods)) < 0.5)
    demand[:, 0] = 0
    return problem_of(
        {f"P{n}": lots for n, lots in enumerate(demand)},
        ("T1", "T2"),
        capacity=rng.choice([0, 700, 1224], (2, periods), p=[0.05, 0.15, 0.8]),
        settings=settings,
        temperatures=rng.choice([-40, 25, 125], products),
        test_minutes=rng.integers(250, 800, products),
        changeover_minutes=rng.choice([10, 30, 60], products),
        probe_cards=rng.integers(1, 3, products),
    )


def random_problem(seed, most_testers=3, most_products=4, most_periods=6):
    """A small problem that draws on every setting and optional table. Some have no valid plan."""
    rng = np.random.default_rng(seed)
    testers = [f"T{n}" for n in range(rng.integers(1, most_testers + 1))]
    products = [f"P{n}" for n in range(rng.integers(2, most_products + 1))]
    periods, count = int(rng.integers(3, most_periods + 1)), len(products)

    def pick(*values):
        return values[rng.integers(len(values))]

    def some(share):
        return rng.random() < share

    def lots(share):
        return rng.integers(1, 4, (count, periods)) * (rng.random((count, periods)) < share)

    def places(share):
        return [(tester, period) for tester in testers for period in range(1, periods + 1) if some(share)]

    choices = {
        "hold_setups": (True, False),
        "idle_temperature": (0, 25, 60),
        "changeover_takes_time": (True, False),
        "overtime": ("shared", "per_period"),
        "late_cost": (None, 0, 30, 2000),
        "unmet_cost": (None, 0, 150, 20000),
        "rush_periods": (None, 0, 1, 3),
        "setup_cost": (0, 1, 25),
        "stock_cost": (0, 40),
        "waiting_cost": (3, 30),
        "backlog_cost": (0, 7),
        "temperature_cost": (0, 2),
        "overtime_cost": (0, 0.3, 2),
        "max_overtime": (0, 60, 700),
        "heating_minutes": (0, 2),
        "cooling_minutes": (0, 3),
        "change_cost": (0, 15, 400),
        "frozen_periods": (1, 2),
    }
    settings = {name: pick(*values) for name, values in choices.items() if some(0.3)}
    dedication = rng.random((count, len(testers))) < 0.6
    for row in dedication:
        row[rng.integers(len(testers))] |= some(0.95)
    cards = rng.choice([0, 1, 2, 3], count, p=[0.02, 0.5, 0.38, 0.1])
    demand = lots(0.3)
    demand[:, 0] *= some(0.3)
    optional = {}
    if some(0.4):
        optional["test_times"] = {(p, t): float(rng.integers(90, 700)) for p in products for t in testers if some(0.5)}
    if some(0.4):
        optional["changeovers"] = {(a, b): float(rng.integers(90)) for a in products for b in products if some(0.6)}
    if some(0.4):
        spare = [product for product, owned in zip(products, cards, strict=True) for _ in range(owned)]
        optional["mounted"] = {t: str(p) for t, p in zip(testers, rng.permutation(spare), strict=False) if some(0.8)}
    if some(0.3):
        pinned = [(*place, pick(None, *np.array(products)[dedication[:, testers.index(place[0])]].tolist()))
                  for place in places(0.12)]  # fmt: skip
        optional["pins"] = tuple(Pin(*pin, pick(None, None, None, 0, 1, 1, 2) if pin[2] else None) for pin in pinned)
    if some(0.3):
        optional["previous_plan"] = tuple(Cell(*place, pick(*products), pick(0, 1, 1, 2)) for place in places(0.5))
    return problem_of(
        dict(zip(products, demand, strict=True)),
        testers,
        capacity=rng.choice([0, 500, 900, 1224], (len(testers), periods), p=[0.08, 0.12, 0.2, 0.6]),
        arrivals=lots(0.4),
        dedication=dedication,
        settings={"model": pick("practical", "practical", "published"), **settings},
        temperatures=rng.choice([-40, 25, 85, 150], count),
        test_minutes=rng.integers(120, 900, count),
        lot_start_minutes=rng.choice([0, 5.5], count),
        changeover_minutes=rng.choice([5, 10, 30, 120], count),
        probe_cards=cards,
        tested_stock=rng.choice([0, 0, 1, 3], count),
        waiting_lots=rng.integers(0, 6, count),
        priority=rng.choice([1, 1, 0.5, 3], count),
        **optional,
    )
