"""A Problem as the tables of a clean workbook: the inverse of reading."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from xlplan.book.cells import Value
from xlplan.model.period.problem import Problem
from xlplan.model.settings import SPECS, Settings
from xlplan.tables.period.fixed_cells import PLAN_FIELDS
from xlplan.tables.products import FIELDS

Rows = list[list[Value]]


def clean_tables(problem: Problem) -> dict[str, Rows]:
    """The rows of each table, header first. Optional tables with nothing in them are left out, except `settings`."""
    products, testers, periods = problem.products, problem.testers, problem.periods
    figures = zip(*(getattr(problem, name).tolist() for name in FIELDS), strict=True)
    tables: dict[str, Rows] = {
        "capacity": _grid("tester", testers, periods, problem.capacity.tolist()),
        "demand": _grid("product", products, periods, _blank_zeros(problem.demand)),
        "arrivals": _grid("product", products, periods, _blank_zeros(problem.arrivals)),
        "temperatures": _grid("product", products, ["temperature"], problem.temperatures[:, None].tolist()),
        "products": _grid("product", products, list(FIELDS), figures),
        "dedication": _grid("product", products, testers, _blank_zeros(problem.dedication)),
        "settings": [["setting", "value"], *_settings(problem.settings)],
    }
    for name, across, minutes in (
        ("test_times", testers, problem.test_times),
        ("changeovers", products, problem.changeovers),
    ):
        if minutes:
            tables[name] = _grid("product", products, across, ([minutes.get((p, n)) for n in across] for p in products))
    if problem.mounted:
        tables["mounted"] = _grid("tester", list(problem.mounted), ["product"], zip(problem.mounted.values()))
    for name, cells in (("pins", problem.pins), ("previous_plan", problem.previous_plan)):
        if cells:
            entries = ((periods[cell.period - 1], cell.product, cell.lots) for cell in cells)
            tables[name] = _grid("tester", [cell.tester for cell in cells], PLAN_FIELDS[1:], entries)
    return tables


def setting_cell(name: str, value: Any) -> Value:
    """A setting's value as a planner types it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return SPECS[name].none_word if value is None else value


def _settings(settings: Settings) -> Rows:
    """The preset, and what differs from it."""
    preset = asdict(Settings.of(model=settings.model))
    given = {name: value for name, value in asdict(settings).items() if name == "model" or value != preset[name]}
    return [[name, setting_cell(name, value)] for name, value in given.items()]


def _grid(corner: str, labels: Sequence[str], header: Sequence[Value], rows: Iterable[Iterable[Value]]) -> Rows:
    return [[corner, *header], *([label, *row] for label, row in zip(labels, rows, strict=True))]


def _blank_zeros(array: Any) -> Rows:
    return [[int(value) or None for value in row] for row in array.tolist()]
