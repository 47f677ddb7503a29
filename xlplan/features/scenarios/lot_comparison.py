"""What differs between two scenarios or workbooks of the lot model."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from xlplan.book.cells import Value
from xlplan.features.scenarios.comparison import Difference, Fact, grid_facts, label_of, plant_facts, what_differs
from xlplan.features.scenarios.lot_scenario import LotScenario
from xlplan.model.lot.checker import check
from xlplan.model.lot.outcomes import LATE, NOT_SCHEDULED, LotOutcome, Outcomes
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.verdict import LotVerdict
from xlplan.tables.catalog import TABLES
from xlplan.tables.clean import Rows, setting_cell
from xlplan.tables.lot.clean import lot_tables
from xlplan.tables.names import display

# The columns that tell a list's rows apart, where the first alone does not.
_KEYS = {
    "passes": ("product", "pass"),
    "downtime": ("resource", "from"),
    "crew": ("from", "to", "weekdays"),
    "lot_pins": ("lot", "pass"),
    "previous_schedule": ("lot", "pass"),
    "mapping": ("kind", "found", "list"),
}
_TROUBLES = (LATE, NOT_SCHEDULED)


class LotChange(NamedTuple):
    """A lot that is late or not scheduled on one side only. A side that lacks the lot is None."""

    lot: str
    product: str
    status_a: str | None
    status_b: str
    end_a: datetime | None
    end_b: datetime | None
    due: datetime | None  # in b


class PassMove(NamedTuple):
    """A pass that both sides schedule, on another tester or at another time."""

    lot: str
    pass_number: int
    tester_a: str
    tester_b: str
    start_a: datetime
    start_b: datetime


@dataclass(frozen=True)
class LotComparison:
    """Two scenarios, and how their inputs and schedules differ."""

    a: LotScenario
    b: LotScenario

    @cached_property
    def verdicts(self) -> list[LotVerdict | None]:
        """Each schedule is priced on its own inputs."""
        return [check(side.problem, side.shown) if side.shown else None for side in (self.a, self.b)]

    @cached_property
    def inputs(self) -> list[Difference]:
        """A row that only one side has is listed once, not with each of its cells."""
        a, b = (dict(_facts(side.problem)) | dict(_mapping_facts(side)) for side in (self.a, self.b))
        return _differences(a, b)

    @cached_property
    def moves(self) -> list[PassMove]:
        """Those on another tester come first, and then the greatest shifts in time."""
        a, b = self.verdicts
        if not (a and b):
            return []
        before, when_a, when_b = {row.key: row for row in a.rows}, self.a.problem.moment, self.b.problem.moment
        both = (
            PassMove(*row.key, old.tester, row.tester, when_a(old.start), when_b(row.start))
            for row in b.rows
            if (old := before.get(row.key))
        )
        moves = (move for move in both if (move.tester_a, move.start_a) != (move.tester_b, move.start_b))
        return sorted(moves, key=lambda move: (move.tester_a == move.tester_b, -abs(move.start_b - move.start_a)))

    @property
    def worse(self) -> list[LotChange]:
        """The lots that have become late, or are no longer scheduled."""
        return [lot for lot in self._changes if lot.status_b in _TROUBLES]

    @property
    def better(self) -> list[LotChange]:
        """The lots that are no longer so."""
        return [lot for lot in self._changes if lot.status_b not in _TROUBLES and lot.status_a in _TROUBLES]

    @cached_property
    def _changes(self) -> list[LotChange]:
        a, b = self.verdicts
        if not (a and b):
            return []
        before = {lot.lot: lot for lot in Outcomes(self.a.problem, a).lots}
        changes = (_change(before.get(lot.lot), lot) for lot in Outcomes(self.b.problem, b).lots)
        return [change for change in changes if change.status_a != change.status_b]


def _change(a: LotOutcome | None, b: LotOutcome) -> LotChange:
    return LotChange(b.lot, b.product, a.status if a else None, b.status, a.end if a else None, b.end, b.due)


def differences(a: LotProblem, b: LotProblem, own_columns: bool = True) -> list[Difference]:
    """What two problems differ in, with or without the planner's own columns."""
    if not own_columns:
        a, b = (replace(problem, lot_columns=(), order_columns=()) for problem in (a, b))
    return _differences(dict(_facts(a)), dict(_facts(b)))


def _differences(a: dict[Fact, Value], b: dict[Fact, Value]) -> list[Difference]:
    found = what_differs(a, b)
    lone = {row[:2] for row in found if not row.column}
    return [row for row in found if not row.column or row[:2] not in lone]


def _facts(problem: LotProblem) -> Iterator[tuple[Fact, Value]]:
    yield from plant_facts(problem)
    for name, value in asdict(problem.settings).items():
        yield ("settings", name, ""), problem.moment(problem.now) if name == "now" else setting_cell(name, value)
    tables = lot_tables(problem)
    del tables["settings"]
    for name, (header, *rows) in tables.items():
        yield from (_list_facts if TABLES[name].is_list else grid_facts)(name, header, rows)


def _mapping_facts(side: LotScenario) -> Iterator[tuple[Fact, Value]]:
    """The rows that give a meaning."""
    if (table := side.inputs.tables.get("mapping")) and "means" in table.columns:
        fields = [field for field in (*_KEYS["mapping"], "means") if field in table.columns]
        rows = ([table.value(row, table.columns[field]) for field in fields] for row in table.rows)
        yield from _list_facts("mapping", [*fields], [row for row in rows if row[-1] is not None])


def _list_facts(name: str, header: list[Value], rows: Rows) -> Iterator[tuple[Fact, Value]]:
    keys = [place for place, column in enumerate(header) if column in _KEYS.get(name, header[:1])]
    seen = set()
    for row in rows:
        label = ", ".join(label_of(row[place]) for place in keys if row[place] is not None)
        while label in seen:
            label += ", again"
        seen.add(label)
        yield (name, label, ""), "present"
        for place, (column, value) in enumerate(zip(header, row, strict=False)):
            if value is not None and place not in keys:
                yield (name, label, display(column)), value
