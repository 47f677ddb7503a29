"""Closed machine sets as a planner sees them: members, job classes, load and single points of failure."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlplan.features.common.frames import records
from xlplan.model.minutes import lot_minutes
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.product_limits import lots_due
from xlplan.model.sets import MachineSet, machine_sets


@dataclass(frozen=True, eq=False)
class SetReport:
    """Sets are numbered from 1. Load is the lots to be tested, each on its quickest tester, without setups."""

    sets: pd.DataFrame  # set, testers, products, job_classes, lots, load_minutes, capacity_minutes, load_share
    job_classes: pd.DataFrame  # set, job_class, products, testers, lots, load_minutes
    testers: pd.DataFrame  # set, tester, products, capacity_minutes, sole_minutes: load that no other tester can take
    dependencies: pd.DataFrame  # set, product, lots, testers, probe_cards, depends_on

    def to_dict(self) -> dict[str, Any]:
        return {name: records(table) for name, table in vars(self).items()}


def describe_sets(problem: Problem) -> SetReport:
    """Which testers, products and job classes form each closed machine set, and how loaded it is."""
    products = [_Product(problem, index) for index in range(len(problem.products))]
    sets, classes, testers, dependencies = [], [], [], []
    for number, group in enumerate(machine_sets(problem.dedication), 1):
        members = [products[index] for index in group.products]
        alike = _job_classes(members)
        sets.append((number, *_set_row(problem, group, members, len(alike))))
        classes += [(number, f"{number}.{place}", *_class_row(same)) for place, same in enumerate(alike, 1)]
        testers += [(number, *_tester_row(problem, index, members)) for index in group.testers]
        dependencies += [
            (number, product.name, product.lots, product.testers, product.cards, product.depends_on)
            for product in members
            if product.depends_on
        ]
    return SetReport(
        _frame(sets, "testers products job_classes lots load_minutes capacity_minutes load_share"),
        _frame(classes, "job_class products testers lots load_minutes"),
        _frame(testers, "tester products capacity_minutes sole_minutes"),
        _frame(dependencies, "product lots testers probe_cards depends_on"),
    )


class _Product:
    def __init__(self, problem: Problem, index: int) -> None:
        self.name = name = problem.products[index]
        self.testers = [problem.testers[tester] for tester in np.flatnonzero(problem.dedication[index])]
        self.cards, self.lots = int(problem.probe_cards[index]), int(lots_due(problem, index)[-1])
        own = float(problem.test_minutes[index])
        self.test_times = [problem.test_times.get((name, tester), own) for tester in self.testers]
        minutes = [lot_minutes(problem, name, tester) for tester in self.testers]
        self.load = self.lots * min(minutes, default=own + float(problem.lot_start_minutes[index]))

    @property
    def depends_on(self) -> str:
        scarce = {"tester": len(self.testers), "probe card": self.cards}
        return " and ".join(f"{'one' if owned else 'no'} {what}" for what, owned in scarce.items() if owned <= 1)


def _job_classes(members: list[_Product]) -> list[list[_Product]]:
    classes = defaultdict(list)
    for product in members:
        classes[*product.testers, *product.test_times].append(product)
    return list(classes.values())


def _set_row(problem: Problem, group: MachineSet, members: list[_Product], classes: int) -> tuple[Any, ...]:
    testers, names = [problem.testers[index] for index in group.testers], [product.name for product in members]
    load, capacity = sum(product.load for product in members), float(problem.capacity[list(group.testers)].sum())
    lots = sum(product.lots for product in members)
    return testers, names, classes, lots, load, capacity, load / capacity if capacity else np.nan


def _class_row(same: list[_Product]) -> tuple[Any, ...]:
    names = [product.name for product in same]
    return names, same[0].testers, sum(product.lots for product in same), sum(product.load for product in same)


def _tester_row(problem: Problem, index: int, members: list[_Product]) -> tuple[Any, ...]:
    tester = problem.testers[index]
    qualified = [product.name for product in members if tester in product.testers]
    sole = sum(product.load for product in members if product.testers == [tester])
    return tester, qualified, float(problem.capacity[index].sum()), float(sole)


def _frame(rows: list[tuple[Any, ...]], columns: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["set", *columns.split()])
