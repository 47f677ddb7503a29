"""A first look: the sample, planned."""

from dataclasses import dataclass
from pathlib import Path

from xlplan.features.declaration import Command, Feature
from xlplan.features.options import (
    SolveOptions,
    preset,
    value,
)


@dataclass(frozen=True, kw_only=True)
class DemoOptions(SolveOptions):
    """Where the sample goes, and which model it is for."""

    model: str | None = preset("lots schedules named lots on a clock; default: practical")
    output: Path | None = value(
        None, "OUT", "a new .xlsx file; default: xlplan-demo.xlsx, or a numbered one", type=Path, flag="--output -o"
    )


_COMMAND = Command("demo", "Make the sample workbook, which holds invented data, and plan it.", file=None)
FEATURES = (Feature(DemoOptions, f"{__name__}.action:demo", _COMMAND),)
