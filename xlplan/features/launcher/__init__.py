"""Making a launcher, for places where macros are blocked. xlplan.launcher is what it starts."""

from dataclasses import dataclass
from pathlib import Path

from xlplan.features.declaration import Command, Feature
from xlplan.features.options import (
    Options,
    positional,
    switch,
)


@dataclass(frozen=True, kw_only=True)
class LauncherOptions(Options):
    """Where the launcher goes."""

    folder: Path = positional("FOLDER", "where the workbooks are; default: here", type=Path, default=Path())
    force: bool = switch("replace a launcher that is already there")


_COMMAND = Command(
    "launcher", "Make a file that plans the workbooks beside it on a double-click, with no macros.", file=None
)
FEATURES = (Feature(LauncherOptions, f"{__name__}.action:launcher", _COMMAND),)
