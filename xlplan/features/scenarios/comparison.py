"""What differs between two scenarios or workbooks."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import NamedTuple

from xlplan.book.cells import Value
from xlplan.book.values import shown
from xlplan.features.scenarios.scenario import Scenario
from xlplan.model.period.checker import check
from xlplan.model.period.verdict import Verdict
from xlplan.model.plant import Plant
from xlplan.report.period.changes import Move, moves
from xlplan.tables.catalog import FLOWS, TABLES
from xlplan.tables.clean import Rows, clean_tables, setting_cell
from xlplan.tables.names import natural_order
from xlplan.tables.period.fixed_cells import PLAN_FIELDS

Fact = tuple[str, str, str]  # table, row, column


class Difference(NamedTuple):
    """A side that has no value is None."""

    table: str
    row: str
    column: str
    a: Value
    b: Value


@dataclass(frozen=True)
class Comparison:
    """Two scenarios, and how their inputs and plans differ."""

    a: Scenario
    b: Scenario

    @cached_property
    def verdicts(self) -> list[Verdict | None]:
        """Each plan is priced on its own inputs."""
        return [check(side.problem, side.shown.plan) if side.shown else None for side in (self.a, self.b)]

    @cached_property
    def moves(self) -> list[Move]:
        """In the periods that both have, numbered as in `b`."""
        if not (self.a.shown and self.b.shown):
            return []
        numbers = {period: number for number, period in enumerate(self.b.problem.periods, 1)}
        both = {number: numbers[period] for number, period in enumerate(self.a.problem.periods, 1) if period in numbers}
        return moves(self.a.shown.plan, self.b.shown.plan, both)

    @cached_property
    def inputs(self) -> list[Difference]:
        """A tester, product or period that only one side has is listed once, not with each of its figures."""
        return what_differs(*(dict(_facts(side)) for side in (self.a, self.b)))


def what_differs(a: dict[Fact, Value], b: dict[Fact, Value]) -> list[Difference]:
    """Table by table, without what only follows from a tester, product or period that one side lacks."""
    tables = list(dict.fromkeys(table for table, _, _ in a | b))
    facts = sorted(
        (fact for fact in a | b if a.get(fact) != b.get(fact)),
        key=lambda fact: (tables.index(fact[0]), *map(natural_order, fact[1:])),
    )
    found = [Difference(*fact, _value(a, fact), _value(b, fact)) for fact in facts]
    lone = {kind: {row.row for row in found if row.table == kind} for kind in ("tester", "product", "period")}
    return [row for row in found if row.table in lone or not _follows_from(row, lone)]


def _follows_from(row: Difference, lone: dict[str, set[str]]) -> bool:
    """Lots are always listed, since they are what the plans differ by."""
    spec = TABLES[row.table]
    if spec.may_be_list or spec.rows == "setting":
        return False
    return row.row in lone.get(spec.label, ()) or row.column in lone[spec.across or "period"]


def _value(facts: dict[Fact, Value], fact: Fact) -> Value:
    return facts.get(fact, 0 if fact[0] in TABLES and TABLES[fact[0]].blank_is_zero else None)


def _facts(side: Scenario) -> Iterator[tuple[Fact, Value]]:
    problem = side.problem
    yield from plant_facts(problem)
    yield from ((("settings", name, ""), setting_cell(name, value)) for name, value in asdict(problem.settings).items())
    tables = clean_tables(problem) | {flow: side.tables[flow] for flow in FLOWS if flow in side.tables}
    del tables["settings"]
    for name, (header, *rows) in tables.items():
        yield from (_list_facts if TABLES[name].is_list else grid_facts)(name, header, rows)


def plant_facts(problem: Plant) -> Iterator[tuple[Fact, Value]]:
    """Which testers, products and periods there are."""
    for kind, labels in (("tester", problem.testers), ("product", problem.products), ("period", problem.periods)):
        yield from (((kind, label_of(label), ""), "present") for label in labels)


def grid_facts(name: str, header: list[Value], rows: Rows) -> Iterator[tuple[Fact, Value]]:
    """The filled cells of a table that has one row for each label."""
    for label, *values in rows:
        filled = ((column, value) for column, value in zip(header[1:], values, strict=True) if value is not None)
        yield from (((name, str(label), label_of(column)), value) for column, value in filled)


def _list_facts(name: str, header: list[Value], rows: Rows) -> Iterator[tuple[Fact, Value]]:
    """One text for all rows that have the same label and period."""
    texts: dict[Fact, list[str]] = {}
    for label, *values in rows:
        entry = dict(zip(header[1:], values, strict=True))
        period = entry.pop("period", "")
        if tuple(header) == PLAN_FIELDS:
            lots = "free" if entry["lots"] is None else entry["lots"]
            text = f"{entry['product']}, lots: {lots}" if entry["product"] else "empty"
        else:
            text = ", ".join(f"{column}: {label_of(value)}" for column, value in entry.items() if value is not None)
        texts.setdefault((name, str(label), label_of(period)), []).append(text or "present")
    return ((fact, "; ".join(sorted(found))) for fact, found in texts.items())


def label_of(value: Value) -> str:
    """A row's or a column's label as text."""
    return value if isinstance(value, str) else shown(value)
