"""Reads a Book's tables into a LotProblem, and finds all of their faults in one pass."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

from xlplan.book.cells import Book
from xlplan.book.placement import refuse_newer_format
from xlplan.errors import Fault, InputError
from xlplan.model.lot.calendar import WEEK, FloorCalendar
from xlplan.model.lot.notes import with_take_offs
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.serving import served, unknown_orders
from xlplan.model.settings import Model, Settings
from xlplan.tables import limits
from xlplan.tables.catalog import tables_of
from xlplan.tables.choice import is_there
from xlplan.tables.frames import book_of_frames
from xlplan.tables.known import Known, ReadTables, reader_of
from xlplan.tables.layout import open_declared, open_table
from xlplan.tables.lists.mapping import Mapping as MappingTable
from xlplan.tables.lot.clock import read_clock, warn_if_now_is_outside
from xlplan.tables.lot.lots import lots_of_demand
from xlplan.tables.lot.orders import stock_wafers
from xlplan.tables.lot.progress import with_progress
from xlplan.tables.plausible_units import refuse_doubtful_figures
from xlplan.tables.serials import refuse_shared_cards
from xlplan.tables.settings import Overrides, given_settings, setting_address
from xlplan.tables.strays import name_strays
from xlplan.tables.table import Reading, Table
from xlplan.text import count


def warn_about(problem: LotProblem, tables: dict[str, Table]) -> None:
    """Notes each warning at the cell that it is about."""
    products, capacity = tables["products"], tables["capacity"]
    stuck = Counter(
        (lot.product, problem.unscheduled[lot.name])
        for lot in problem.lots
        if not (lot.hold or lot.in_fab) and lot.name in problem.unscheduled
    )
    for (product, reason), lots in stuck.most_common(limits.WARNINGS_OF_A_KIND):
        message = f"{count(lots, 'lot')} of {product} cannot be scheduled. {reason}"
        products.warn(products.row_of[product], products.label, message)
    allowed = {tester for steps in problem.passes.values() for step in steps for tester in step.testers}
    headed = set(tables["dedication"].columns if "dedication" in tables else ())
    for tester in problem.testers:
        if tester not in allowed and headed.isdisjoint((tester, problem.tester_groups.get(tester))):
            lack = "has no column in dedication" if "dedication" in tables else "is listed for no pass"
            message = f"{tester} {lack}, so nothing is planned on it."
            capacity.warn(capacity.row_of[tester], capacity.label, message)
    for message in unknown_orders(problem):
        tables["lots"].warn(tables["lots"].header, tables["lots"].columns.get("order", tables["lots"].label), message)
    if not problem.lots:
        source = tables.get("demand") or tables.get("lots") or products
        source.warn(source.header, source.label, "There are no lots, so there is nothing to schedule.")


_PLANT = ("capacity", "products", "testers", "dedication", "test_times", "changeovers")
_INSTEAD = {"pins": "lot_pins", "previous_plan": "previous_schedule"}


@dataclass
class LotInputs(ReadTables):
    """What was read for the lot model, and where from."""

    model: ClassVar[Model] = "lot"
    _problem: LotProblem | None = None

    @property
    def problem(self) -> LotProblem:
        """Raises InputError if there are faults."""
        if self._problem is None:
            raise InputError(self.faults)
        return self._problem


def read_lot_problem(book: Book, overrides: Overrides = None) -> LotProblem:
    """A workbook's problem under the lot model, whatever its setting `model`. Raises InputError with all faults."""
    return read_lot_inputs(book, overrides).problem


def lot_problem_from_frames(tables: Mapping[str, Any]) -> LotProblem:
    """Reads a DataFrame for each table. Raises InputError."""
    return read_lot_problem(book_of_frames(tables, "lot"))


def read_lot_inputs(book: Book, overrides: Overrides = None) -> LotInputs:
    """`overrides` are settings, as "NAME=VALUE" texts or a dict, that beat those of the workbook."""
    reading = Reading(book, "lot")
    inputs = LotInputs(book, reading.tables, reading.faults, reading.warnings)
    inputs.columns_read, inputs.found = reading.columns_read, reading.found
    try:
        refuse_newer_format(book)
        inputs.settings_given = given_settings(reading, overrides)
        known = _read_tables(reading, _settings(reading, inputs.settings_given))
        if known.is_complete:
            inputs.later = known.later
        elif known.horizon is None and (fault := _only_questions(reading)):
            reading.faults[:] = [fault]
        if known.is_complete and not reading.faults:
            problem = served(with_progress(with_take_offs(_problem_of(known)), reading))
            _refuse_no_crew(problem, reading)
            warn_about(problem, reading.tables)
            refuse_shared_cards(reading.tables, _on_counted_cards(problem, known))
            if not reading.faults:
                inputs._problem = replace(problem, warnings=tuple(map(str, reading.warnings)))
    except InputError as error:  # past a limit, or a sheet that cannot be loaded
        reading.faults += error.errors
    return inputs


def _only_questions(reading: Reading) -> Fault | None:
    """A workbook whose first exports raised questions has nothing else yet, so its empty tables need no mending."""
    capacity = open_table(Reading(reading.book, "lot"), "capacity")
    if capacity is None or len(capacity.rows) > 1 or not (asked := MappingTable(reading).table) or not asked.rows:
        return None
    message = "This workbook has no floor yet. Answer the questions here, and then press Shift from exports."
    return Fault(asked.address(asked.header, asked.label), message)


def _on_counted_cards(problem: LotProblem, known: Known) -> set[str]:
    """The types of card that the lots need, and that the table `cards` does not list."""
    needed = {step.card_type for product in {lot.product for lot in problem.lots} for step in problem.passes[product]}
    return needed - {problem.cards[card].type for card in known.fields["card_states"]}


def _settings(reading: Reading, given: dict[str, Any]) -> Settings:
    given, usual = given | {"model": "lots"}, Settings.of(model="lots")
    for name in ("late_cost", "unmet_cost"):
        if name in given and given[name] is None:
            given[name] = getattr(usual, name)
            message = f"The lot model forbids nothing by a cost, so {name} takes its default, {given[name]:,}."
            reading.warn(setting_address(reading, name), message)
    if given.get("frozen_periods"):
        message = "The lot model does not use frozen_periods. Set frozen_hours instead."
        reading.warn(setting_address(reading, "frozen_periods"), message)
    return Settings.of(**given)


def _read_tables(reading: Reading, settings: Settings) -> Known:
    """Each table needs some of those before it."""
    known = Known(reading, fields={"settings": settings})
    _read(known, *_PLANT)
    known.fields |= read_clock(known)
    _read(known, "passes", "cards")
    _read_lots(known)
    _read(known, "lot_notes")
    if known.horizon:
        warn_if_now_is_outside(known)
    if is_there(reading.book, "orders"):
        _read(known, "orders")
    _read(known, "lot_pins", "downtime", "crew", "mounted", "previous_schedule", "served_orders")
    _read(known, "released_results", "promises")
    _read(known, *(spec.name for spec in tables_of("lot") if spec.record and not spec.reader))
    refuse_doubtful_figures(known)
    _warn_about_unused(reading)
    name_strays(reading, "lot")
    return known


def _read(known: Known, *names: str) -> None:
    specs = {spec.name: spec for spec in tables_of("lot")}
    for name in names:
        if reader := reader_of(specs[name]):
            known.fields |= reader(specs[name], known)


def _read_lots(known: Known) -> None:
    """Demand stands in for a list of lots that is missing or has no rows."""
    reading, faults = known.reading, len(known.reading.faults)
    if is_there(reading.book, "lots"):
        _read(known, "lots")
    lots, has_demand = known.fields.get("lots"), is_there(reading.book, "demand")
    if lots is not None or len(reading.faults) > faults:
        known.fields["lots"] = lots or ()
        if lots and has_demand:
            table = reading.tables["lots"]
            table.warn(table.header, table.label, "These lots are scheduled, so demand and arrivals are not used.")
    elif has_demand:
        known.fields |= {"lots": lots_of_demand(known), "lot_columns": ()}
    else:
        known.fields["lots"] = ()
        advice = "Give a range, an Excel Table or a sheet that name, with the headers lot and product."
        reading.fault(None, f"The table lots is missing, and so is demand, which could stand in for it. {advice}")


def _warn_about_unused(reading: Reading) -> None:
    for name, instead in _INSTEAD.items():
        with suppress(InputError):  # the lot model does not refuse what it does not use
            table = open_declared(Reading(reading.book), name)
            if table and table.rows:
                message = f"The lot model does not use {name}. Its own table is {instead}."
                reading.warn(table.address(table.rows[0], table.label), message)


def _problem_of(known: Known) -> LotProblem:
    given = {field.name: known.fields[field.name] for field in fields(LotProblem) if field.name in known.fields}
    stock, size = stock_wafers(known) if given.get("orders") else {}, known.fields["settings"].lot_size
    given["tested_stock"] = {name: n / size if n % size else n // size for name, n in stock.items() if n}
    periods = known.horizon.periods if known.horizon else ()
    return LotProblem(testers=known.testers.names, products=known.products.names, periods=periods, **given)


def _refuse_no_crew(problem: LotProblem, reading: Reading) -> None:
    if (problem.crew or problem.settings.setup_crew == 0) and not FloorCalendar(problem).people(0, WEEK).any():
        crew = reading.tables["crew"] if problem.crew else None
        cell = crew.address(crew.rows[0], crew.columns["people"]) if crew else setting_address(reading, "setup_crew")
        reading.fault(cell, "The crew is 0 at all times, so no card could be changed. Give it people at some time.")
