"""What a new workbook's input sheets are filled with."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

from xlplan.assets import asset_folder
from xlplan.book.cells import Book, Value
from xlplan.book.placement import is_invented
from xlplan.errors import InputError
from xlplan.model.settings import PRESETS, Model, Settings
from xlplan.tables import limits
from xlplan.tables.catalog import TABLES
from xlplan.tables.clean import Rows
from xlplan.tables.declaration import TableSpec
from xlplan.tables.periods import length_on_record
from xlplan.tables.read import read_inputs
from xlplan.template.copying import copied_tables
from xlplan.template.copying_own import with_own_columns

USUAL_DAY_MINUTES = 1224
# Typed into a new lot workbook, since the defaults must leave an older one as it was.
# The figures were chosen on a simulated factory: see benchmarks/factory.py.
NEW_LOT_SETTINGS: dict[str, Value] = {
    "odd_rows": "set aside",
    "setup_cost": 1,
    "card_change_cost": 2600,
    "waiting_cost": 750,
    "hot_waiting_cost": 7000,
    "idle_cost": 8600,
    "late_cost": 14000,
    "miss_cost": 6500,
    "safety_cost": 4000,
    "change_cost": 2,
    "next_lot_cost": 1300,
    "reorder_cost": 2,
    "postpone_cost": 8,
    "arrival_margin_hours": 9,
    "temperature_cost": 0,
    "idle_hours": 96,
    "focus_hours": 48,
    "drift_hours": 10,
}


@dataclass(frozen=True)
class Content:
    """Tables by range name, each with its header row and label column."""

    tables: dict[str, Rows]
    settings: dict[str, Value] = field(default_factory=dict)
    invented: bool = False
    warnings: tuple[str, ...] = ()  # about the workbook that it was copied from
    period_length: str | None = None  # if that workbook records one
    typed: tuple[str, ...] = ()  # the tables that are the planner's own, or ask for answers

    @property
    def model(self) -> Model:
        """The model that its settings choose."""
        return PRESETS[str(self.settings.get("model", Settings.model))]

    def under(self, preset: str | None) -> "Content":
        """With this value for the setting `model`, if one is given, and what a new workbook of that model sets."""
        usual = NEW_LOT_SETTINGS if preset == "lots" else {}
        return replace(self, settings=usual | self.settings | {"model": preset}) if preset else self

    def table(self, sheet: TableSpec) -> Rows:
        """The sheet's table, or an empty one with the right labels."""
        if sheet.name in self.tables:
            return self.tables[sheet.name]
        capacity, products = self.tables["capacity"], self.tables["products"]
        return _blank(sheet, [row[0] for row in capacity[1:]], [row[0] for row in products[1:]], capacity[0][1:])


def sample(preset: str | None = None) -> Content:
    """An invented module of the paper's size, or for the lot model a loaded floor of 14 testers."""
    return _invented("lots" if preset == "lots" else "sample").under(preset)


def small_sample(preset: str | None = None) -> Content:
    """A few invented days on three testers. The period model of them fits the licence that comes with gurobipy."""
    return _invented("lots-small" if preset == "lots" else "small").under(preset)


def empty(testers: int, products: int, periods: int, start: date | None = None) -> Content:
    """Labelled sheets to fill in, with a usual day's capacity. Periods are days from `start`, or else numbered."""
    sizes = (
        ("testers", testers, limits.TESTERS),
        ("products", products, limits.PRODUCTS),
        ("periods", periods, limits.PERIODS),
    )
    for what, count, most in sizes:
        if not 1 <= count <= most:
            raise InputError(f"The number of {what} must be from 1 to {most:,}, not {count:,}.")
    labels = _numbered("T", testers), _numbered("P", products), _periods(periods, start)
    tables = {name: _blank(TABLES[name], *labels) for name in ("capacity", "products")}
    for row in tables["capacity"][1:]:
        row[1:] = [USUAL_DAY_MINUTES] * periods
    return Content(tables)


def inputs_of(book: Book, preset: str | None = None) -> Content:
    """A workbook's inputs and history, as values in the clean layout. Raises InputError if the inputs have faults."""
    tables, settings, warnings = copied_tables(book, preset)
    if PRESETS[str(settings.get("model", Settings.model))] == "period":
        tables, uncopied = with_own_columns(tables, read_inputs(book, {"model": preset} if preset else None))
        warnings = (*warnings, *uncopied)
    return Content(tables, settings, is_invented(book), warnings, length_on_record(book), tuple(tables))


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{max(2, len(str(count)))}}" for number in range(1, count + 1)]


def _periods(count: int, start: date | None) -> Sequence[Value]:
    if start is None:
        return range(1, count + 1)
    if not 1901 <= start.year <= 9000:
        raise InputError(f"The start date {start} is outside the years 1901 to 9000.")
    return [datetime.combine(start, time()) + timedelta(days=day) for day in range(count)]


def _blank(sheet: TableSpec, testers: Sequence[Value], products: Sequence[Value], periods: Sequence[Value]) -> Rows:
    labels = {"tester": testers, "product": products, "period": periods}
    header: list[Value] = list(labels[sheet.across]) if sheet.across else [column.name for column in sheet.columns]
    if sheet.rows is None:
        return [header]
    corner = sheet.corner or sheet.rows
    return [[corner, *header], *([label, *[None] * len(header)] for label in labels[sheet.rows])]


def _invented(folder: str) -> Content:
    tables = {}
    for path in sorted((asset_folder("workbook") / folder).glob("*.csv")):
        lines = path.read_text(encoding="utf-8").splitlines()
        tables[path.stem] = [[_typed(text) for text in row] for row in csv.reader(lines)]
    return Content(tables, invented=True)


def _typed(text: str) -> Value:
    for parse in (int, datetime.fromisoformat):
        try:
            return parse(text)
        except ValueError:
            continue
    return text or None
