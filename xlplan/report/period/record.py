"""What the last solve left on a hidden sheet: when it ran, on which inputs, and the plan that it found."""

import hashlib
import json
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime
from typing import Any

import numpy as np

from xlplan.book.cells import Book, Value
from xlplan.book.page import Page
from xlplan.book.placement import STORED, our_pages
from xlplan.model.period.plan import Cell, Plan
from xlplan.model.period.problem import Problem
from xlplan.model.period.result import Result

KEY = STORED + "record"
SOLVE_FACTS = ("status", "bound", "solver", "solver_reason", "seconds", "stopped", "warnings")
CHUNK = 4000  # characters in a cell, well below what Excel takes


@dataclass(frozen=True)
class Record:
    made: str
    inputs: str  # fingerprints
    grid: str
    start: str  # the header of period 1
    overrides: list[str]  # the settings given with --set
    facts: dict[str, Any]  # of the Result
    plan: Plan
    failed: str = ""  # when a later solve found no valid plan

    @classmethod
    def of(cls, result: Result, made: str, overrides: list[str]) -> "Record":
        facts = {name: getattr(result, name) for name in SOLVE_FACTS}
        return cls(
            made, inputs_fingerprint(result.problem), "", str(result.problem.periods[0]), overrides, facts, result.plan
        )

    def with_grid(self, rows: list[list[Value]]) -> "Record":
        return replace(self, grid=grid_fingerprint(rows))

    def plan_for(self, problem: Problem) -> Plan | None:
        """None once the horizon has moved, since the plan's period numbers then mean other days."""
        return self.plan if str(problem.periods[0]) == self.start else None

    def page(self) -> Page:
        page = Page(KEY, "xlplan record", hidden=True)
        page.put(1, 1, "xlplan keeps the solver's last plan here. Do not edit this sheet.")
        text = json.dumps(vars(self), separators=(",", ":"))
        for row, start in enumerate(range(0, len(text), CHUNK), 2):
            page.put(row, 1, f"|{text[start : start + CHUNK]}|")  # the bars keep spaces and signs at either end
        return page


def read_record(book: Book) -> Record | None:
    """None if there is none, or it was tampered with."""
    area = our_pages(book).get(KEY)
    if area is None:
        return None
    cells = book.sheets[area.sheet].cells
    try:
        stored = json.loads("".join(str(cells.get((row, 1), ""))[1:-1] for row in range(2, area.bottom + 1)))
        stored["plan"] = tuple(Cell(*cell) for cell in stored["plan"])
        stored["facts"] = {name: stored["facts"][name] for name in SOLVE_FACTS}
        stored["facts"]["warnings"] = tuple(stored["facts"]["warnings"])
        return Record(**{field.name: stored[field.name] for field in fields(Record) if field.name in stored})
    except (ValueError, KeyError, TypeError):
        return None


def now() -> str:
    return f"{datetime.now():%Y-%m-%d %H:%M}"


def inputs_fingerprint(problem: Problem) -> str:
    """Of what a plan's cost and validity depend on, so not of the workbook's layout, the solver or its time."""
    parts = {field.name: getattr(problem, field.name) for field in fields(problem) if field.name != "warnings"}
    settings = asdict(problem.settings)
    parts["settings"] = {name: settings[name] for name in settings.keys() - {"solver", "time_limit", "lot_size"}}
    parts["pins"], parts["previous_plan"] = (
        sorted(map(_plain, rows)) for rows in (problem.pins, problem.previous_plan)
    )
    return _digest(list(parts.values()))


def grid_fingerprint(rows: list[list[Value]]) -> str:
    """Of the grid below its header. Stores differ in how they round the header's dates."""
    return _digest(rows[1:])


def _digest(value: object) -> str:
    return hashlib.sha256(_plain(value).encode()).hexdigest()[:32]


def _plain(value: object) -> str:
    if isinstance(value, np.ndarray):
        return hashlib.sha256((value + 0.0).astype("<f8").tobytes()).hexdigest()
    if isinstance(value, dict):
        return _plain(sorted(map(_plain, value.items())))
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_plain, value))}]"
    if isinstance(value, int | float):
        return f"{value:.15g}"
    return json.dumps("" if value is None else str(value))
