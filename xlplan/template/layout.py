"""The words and entry rules of a new workbook, read from workbook/."""

import tomllib
from functools import cache
from typing import Any

from xlplan.assets import asset_folder


@cache
def description(name: str) -> dict[str, Any]:
    """The contents of one of its TOML files."""
    return tomllib.loads((asset_folder("workbook") / f"{name}.toml").read_text(encoding="utf-8"))
