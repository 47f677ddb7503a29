"""The lots, setups and R/S of a plan list."""

from dataclasses import dataclass
from pathlib import Path

from xlplan.features.declaration import Command, Feature
from xlplan.features.options import (
    Options,
    positional,
)


@dataclass(frozen=True, kw_only=True)
class KpiOptions(Options):
    """Where the plan list is."""

    file: Path = positional("PLAN.csv", "with the columns tester, period, product and lots", type=Path)


_COMMAND = Command("kpi", "Count the lots, setups and runs per setup of a plan list alone.", file=None)
FEATURES = (Feature(KpiOptions, f"{__name__}.action:kpi", _COMMAND),)
