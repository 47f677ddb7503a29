"""Reads a Book's tables into a Problem, and finds all of their faults in one pass."""

from dataclasses import dataclass, field, replace
from typing import Any

from xlplan.book.cells import Book
from xlplan.book.format import refuse_newer_format
from xlplan.errors import Fault, InputError
from xlplan.model.period.problem import Problem
from xlplan.model.settings import Settings
from xlplan.tables.capacity import read_capacity
from xlplan.tables.flows import FLOWS, read_flow
from xlplan.tables.matrices import read_dedication, read_minutes
from xlplan.tables.mounted import read_mounted
from xlplan.tables.names import AnyName, Roster
from xlplan.tables.period.fixed_cells import cell_order, check_pins, read_pins, read_previous_plan
from xlplan.tables.period.plausibility import warn_about
from xlplan.tables.periods import Horizon, Period
from xlplan.tables.products import read_products, read_temperatures
from xlplan.tables.reading import Reading
from xlplan.tables.settings import Overrides, given_settings
from xlplan.tables.table import Table


@dataclass
class Inputs:
    """What was read, and where from. With faults, `tables` holds those that could be laid out."""

    book: Book
    tables: dict[str, Table]
    faults: list[Fault]
    warnings: list[Fault]
    settings_given: dict[str, Any] = field(default_factory=dict)
    later: dict[str, list[tuple[str, Period, int]]] = field(default_factory=dict)  # lots left out, after the horizon
    _problem: Problem | None = None

    @property
    def problem(self) -> Problem:
        """Raises InputError if there are faults."""
        if self._problem is None:
            raise InputError(self.faults)
        return self._problem


def read_problem(book: Book, overrides: Overrides = None) -> Problem:
    return read_inputs(book, overrides).problem


def read_inputs(book: Book, overrides: Overrides = None) -> Inputs:
    """`overrides` are settings, as "NAME=VALUE" texts or a dict, that beat those of the workbook."""
    reading = Reading(book)
    inputs = Inputs(book, reading.tables, reading.faults, reading.warnings)
    try:
        refuse_newer_format(book)
        inputs.settings_given = given_settings(reading, overrides)
        problem = _read(reading, inputs)
    except InputError as error:  # past a limit, or a sheet that cannot be loaded
        reading.faults += error.errors
        return inputs
    if problem and not reading.faults:
        warn_about(problem, reading.tables)
        inputs._problem = replace(problem, warnings=tuple(map(str, reading.warnings)))
    return inputs


def _read(reading: Reading, inputs: Inputs) -> Problem | None:
    testers, horizon, capacity = read_capacity(reading)
    products, figures = read_products(reading)
    if not (testers and horizon and products):
        _look_for_more_faults(reading, testers, horizon, products)
        return None
    demand, arrivals = (read_flow(reading, name, products, horizon) for name in FLOWS)
    demand.lots[:, 0] += demand.earlier
    figures["waiting_lots"] += arrivals.earlier
    for name, flow in zip(FLOWS, (demand, arrivals), strict=True):
        inputs.later[name] = [(entry.product, entry.period, entry.lots) for entry in flow.later]
    cards = dict(zip(products.names, figures["probe_cards"].tolist(), strict=True))
    problem = Problem(
        testers=testers.names,
        products=products.names,
        periods=horizon.periods,
        capacity=capacity,
        demand=demand.lots,
        arrivals=arrivals.lots,
        dedication=read_dedication(reading, products, testers),
        test_times=read_minutes(reading, "test_times", products, testers, "test_minutes"),
        changeovers=read_minutes(reading, "changeovers", products, products, "minutes"),
        mounted=read_mounted(reading, testers, products, cards),
        settings=Settings.of(**inputs.settings_given),
        **figures,
    )
    return _with_plans(reading, problem, testers, products, horizon)


def _look_for_more_faults(
    reading: Reading, testers: Roster | None, horizon: Horizon | None, products: Roster | None
) -> None:
    """With the testers, periods or products unknown, the other tables are checked as far as they stand alone."""
    if not products:
        products = AnyName("product")
        read_temperatures(reading, products)
    testers = testers or AnyName("tester")
    for name in FLOWS:
        read_flow(reading, name, products, horizon)
    read_dedication(reading, products, testers)
    read_minutes(reading, "test_times", products, testers, "test_minutes")
    read_minutes(reading, "changeovers", products, products, "minutes")
    read_mounted(reading, testers, products, {})
    if horizon:
        read_pins(reading, testers, products, horizon)
        read_previous_plan(reading, testers, products, horizon)


def _with_plans(reading: Reading, problem: Problem, testers: Roster, products: Roster, horizon: Horizon) -> Problem:
    pins = read_pins(reading, testers, products, horizon)
    if pins and "dedication" in reading.tables:
        check_pins(reading.tables["pins"], pins, problem)
    previous = read_previous_plan(reading, testers, products, horizon)
    return replace(
        problem, pins=tuple(sorted(pins, key=cell_order)), previous_plan=tuple(sorted(previous, key=cell_order))
    )
