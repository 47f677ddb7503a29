"""A first look: the sample, planned."""

from dataclasses import dataclass
from pathlib import Path

from xlplan.features.declaration import Command, Feature
from xlplan.features.options import (
    SolveOptions,
    value,
)


@dataclass(frozen=True, kw_only=True)
class DemoOptions(SolveOptions):
    """Where the sample goes."""

    output: Path | None = value(
        None, "OUT", "a new .xlsx file; default: xlplan-demo.xlsx, or a numbered one", type=Path, flag="--output -o"
    )


_COMMAND = Command("demo", "Make the sample workbook, which holds invented data, and plan it.", file=None)
FEATURES = (Feature(DemoOptions, f"{__name__}.action:demo", _COMMAND),)
