"""Invents the sample data. `python workbook/invent.py` writes sample/ and small/ again.

Demand and arrivals are drawn around a hidden plan that has no overtime and no late lot, so such a plan is known to
exist. The history is what a plain earliest-due-date rule makes of a second draw, for the weeks before.
"""

import csv
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

FIRST_DAY = date(2027, 1, 4)
DAY_MINUTES, SERVICE_DAY_MINUTES, WAFERS = 1224, 744, 25
LONGEST_RAMP = 160  # minutes, from the hottest chuck to the coldest
LOOK_AHEAD = 1  # days before its due date on which the history may start a lot


class Size(NamedTuple):
    testers: int
    products: int
    days: int
    lots: int
    outages: int
    seed: int


SIZES = {"sample": Size(11, 29, 21, 274, 4, seed=1), "small": Size(3, 4, 7, 20, 1, seed=1)}


@dataclass(frozen=True)
class Product:
    name: str
    testers: tuple[str, ...]
    temperature: int
    test_minutes: int
    lot_start_minutes: int
    changeover_minutes: int
    probe_cards: int

    def lots_in(self, minutes: int) -> int:
        """How many lots fit after any setup."""
        return max(minutes - LONGEST_RAMP - self.changeover_minutes, 0) // (self.test_minutes + self.lot_start_minutes)


@dataclass(frozen=True)
class Lot:
    """Days count from 0. A lot that arrives before day 0 is waiting at the start."""

    product: Product
    tester: str
    tested: int
    arrives: int
    due: int


class Module:
    def __init__(self, size: Size) -> None:
        self.size, self.random = size, Random(size.seed)
        self.testers = [f"T{number + 1:02}" for number in range(size.testers)]
        self.products = [self._product(number) for number in range(size.products)]
        self.capacity = {tester: [DAY_MINUTES] * size.days for tester in self.testers}
        for tester in self.random.sample(self.testers, size.outages):
            day = self.random.randrange(1, size.days - 2)
            self.capacity[tester][day : day + 2] = [0, self.random.choice([0, SERVICE_DAY_MINUTES])]
        self.lots = self._lots()

    def _product(self, number: int) -> Product:
        """Qualifications overlap along the row of testers, which joins them all into one closed set."""
        pick = self.random.choice
        width = min(pick([2, 2, 3, 4]), len(self.testers) - 1)
        testers = sorted(self.testers[(number + step) % len(self.testers)] for step in range(width))
        return Product(
            name=f"P{number + 1:02}",
            testers=tuple(testers),
            temperature=pick([-40, 25, 25, 85, 85, 125, 150]),
            test_minutes=self.random.randrange(260, 900, 5),
            lot_start_minutes=pick([5, 8, 10]),
            changeover_minutes=pick([10, 10, 15, 15, 20, 30]),
            probe_cards=pick([1, 1, 2]) if width < 4 else 2,
        )

    def _lots(self) -> list[Lot]:
        """Fills the testers with campaigns of a few days, and keeps as many of their lots as the size asks for."""
        cards_in_use: Counter[tuple[Product, int]] = Counter()
        campaigns: Counter[Product] = Counter()
        lots = []
        for tester in self.testers:
            qualified = [product for product in self.products if tester in product.testers]
            product, days_left = qualified[0], 0
            for day, minutes in enumerate(self.capacity[tester]):
                free = [other for other in qualified if cards_in_use[other, day] < other.probe_cards]
                if not free:
                    continue
                if days_left <= 0 or product not in free:
                    product = min(free, key=lambda other: campaigns[other] + 2 * self.random.random())
                    days_left = self.random.randint(2, 6)
                    campaigns[product] += 1
                days_left -= 1
                cards_in_use[product, day] += 1
                lots += [self._lot(product, tester, day) for _ in range(product.lots_in(minutes))]
        return self.random.sample(lots, self.size.lots)

    def _lot(self, product: Product, tester: str, day: int) -> Lot:
        due = min(day + self.random.choice([0, 1, 1, 2, 3, 4]), self.size.days - 1)
        must_be_rushed = self.random.random() < 0.08
        arrives = due if must_be_rushed else day - self.random.randint(1, 4)
        return Lot(product, tester, day, arrives, due)

    def _dispatched(self) -> list[Lot]:
        """Each morning, each tester takes the product of the lot that is due first, and runs what is soon due of it."""
        queue, tested, day = sorted(self._lots(), key=lambda lot: lot.due), [], 0
        while queue:
            cards_in_use: Counter[Product] = Counter()
            for tester in self.testers:
                ready = [
                    lot
                    for lot in queue
                    if lot.arrives < day and lot.due <= day + LOOK_AHEAD and tester in lot.product.testers
                    if cards_in_use[lot.product] < lot.product.probe_cards
                ]
                if ready:
                    product = ready[0].product
                    cards_in_use[product] += 1
                    for lot in [lot for lot in ready if lot.product == product][: product.lots_in(DAY_MINUTES)]:
                        queue.remove(lot)
                        tested.append(replace(lot, tester=tester, tested=day))
            day += 1
        return tested

    def history(self) -> list[list[Any]]:
        """The dispatched lots with times of day, ending on the day before the plan starts."""
        lots, rows = self._dispatched(), []
        origin = datetime.combine(FIRST_DAY, time()) - timedelta(days=lots[-1].tested + 1)
        free_at = dict.fromkeys(self.testers, origin)
        for number, lot in enumerate(lots, 1):
            product = lot.product
            set_up = origin + timedelta(days=lot.tested, minutes=self.random.randint(60, LONGEST_RAMP))
            start = max(set_up, free_at[lot.tester]) + timedelta(minutes=product.lot_start_minutes)
            wafers = WAFERS if self.random.random() < 0.85 else self.random.randint(12, WAFERS - 1)
            minutes = round(product.test_minutes * wafers / WAFERS * self.random.uniform(0.94, 1.06))
            end = free_at[lot.tester] = start + timedelta(minutes=minutes)
            arrived = origin + timedelta(days=lot.arrives, hours=self.random.randrange(24))
            rows.append([lot.tester, product.name, start, end, wafers, f"L{number:04}", arrived])
        return [["tester", "product", "start", "end", "wafers", "lot", "arrived"], *rows]

    def tables(self) -> dict[str, list[list[Any]]]:
        days = range(self.size.days)
        dates = [FIRST_DAY + timedelta(days=day) for day in days]
        due = Counter((lot.product, lot.due) for lot in self.lots)
        arriving = Counter((lot.product, max(lot.arrives, -1)) for lot in self.lots)
        columns = ["test_minutes", "lot_start_minutes", "changeover_minutes", "probe_cards"]

        def by_product(header: list[Any], values: Any) -> list[list[Any]]:
            return [["product", *header], *([product.name, *values(product)] for product in self.products)]

        return {
            "capacity": [["tester", *dates], *([tester, *self.capacity[tester]] for tester in self.testers)],
            "demand": by_product(dates, lambda product: [due.get((product, day)) for day in days]),
            "arrivals": by_product(dates, lambda product: [arriving.get((product, day)) for day in days]),
            "temperatures": by_product(["temperature"], lambda product: [product.temperature]),
            "products": by_product(
                [*columns, "tested_stock", "waiting_lots", "priority"],
                lambda product: [*(getattr(product, column) for column in columns), 0, arriving[product, -1], 1],
            ),
            "dedication": by_product(
                self.testers, lambda product: [1 if tester in product.testers else None for tester in self.testers]
            ),
            "history": self.history(),
        }


def write_samples(folder: Path) -> None:
    for sample, size in SIZES.items():
        (folder / sample).mkdir(exist_ok=True)
        for name, rows in Module(size).tables().items():
            with (folder / sample / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
