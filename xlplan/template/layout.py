"""The description of the input sheets, read from workbook/."""

import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from xlplan.assets import asset_folder

Axis = Literal["testers", "products", "periods"]


@dataclass(frozen=True)
class Field:
    """A column with a fixed heading. `entry` names what may be typed in it."""

    name: str
    entry: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class InputSheet:
    name: str
    sheet: str
    title: str
    note: str
    invented_note: str = ""
    optional: bool = False
    rows: Axis | None = None
    columns: Axis | None = None
    corner: str = ""
    entry: str = ""
    fields: tuple[Field, ...] = ()
    spare_rows: int = 0  # blank rows inside a list's named range, to type in


@cache
def description(name: str) -> dict[str, Any]:
    return tomllib.loads((asset_folder("workbook") / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def input_sheets() -> dict[str, InputSheet]:
    return {
        name: InputSheet(name, **{**sheet, "fields": tuple(Field(**field) for field in sheet.get("fields", ()))})
        for name, sheet in description("inputs").items()
    }
