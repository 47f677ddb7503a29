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
from xlplan.report.period.changes import Move, moves
from xlplan.tables.clean import clean_tables, setting_cell
from xlplan.tables.flows import FLOWS
from xlplan.tables.names import natural_order

Fact = tuple[str, str, str]  # table, row, column
_LISTS = ("pins", "previous_plan")
_BLANK_IS_0 = (*FLOWS, "dedication")


class Difference(NamedTuple):
    """A side that has no value is None."""

    table: str
    row: str
    column: str
    a: Value
    b: Value


@dataclass(frozen=True)
class Comparison:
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
        a, b = (dict(_facts(side)) for side in (self.a, self.b))
        tables = list(dict.fromkeys(table for table, _, _ in a | b))
        facts = sorted(a | b, key=lambda fact: (tables.index(fact[0]), *map(natural_order, fact[1:])))
        found = [Difference(*fact, _value(a, fact), _value(b, fact)) for fact in facts if a.get(fact) != b.get(fact)]
        lone = {kind: {row.row for row in found if row.table == kind} for kind in ("tester", "product", "period")}
        return [row for row in found if row.table in lone or not _follows_from(row, lone)]


def _follows_from(row: Difference, lone: dict[str, set[str]]) -> bool:
    """Lots are always listed, since they are what the plans differ by."""
    if row.table in (*FLOWS, "settings"):
        return False
    of_testers = row.table in ("capacity", "mounted", *_LISTS)
    columns = "period" if of_testers else "product" if row.table == "changeovers" else "tester"
    return row.row in lone["tester" if of_testers else "product"] or row.column in lone[columns]


def _value(facts: dict[Fact, Value], fact: Fact) -> Value:
    return facts.get(fact, 0 if fact[0] in _BLANK_IS_0 else None)


def _facts(side: Scenario) -> Iterator[tuple[Fact, Value]]:
    problem = side.problem
    for kind, labels in (("tester", problem.testers), ("product", problem.products), ("period", problem.periods)):
        yield from (((kind, _label(label), ""), "present") for label in labels)
    yield from ((("settings", name, ""), setting_cell(name, value)) for name, value in asdict(problem.settings).items())
    tables = clean_tables(problem) | {flow: side.tables[flow] for flow in FLOWS if flow in side.tables}
    del tables["settings"]
    for name, (header, *rows) in tables.items():
        for label, *values in rows:
            if name in _LISTS:
                period, product, lots = values
                text = f"{product}, lots: {'free' if lots is None else lots}" if product else "empty"
                yield (name, str(label), _label(period)), text
            else:
                filled = (
                    (column, value) for column, value in zip(header[1:], values, strict=True) if value is not None
                )
                yield from (((name, str(label), _label(column)), value) for column, value in filled)


def _label(value: Value) -> str:
    return value if isinstance(value, str) else shown(value)
