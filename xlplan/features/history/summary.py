"""What a history shows: lot times, and the setups and R/S that were really run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from xlplan.features.common.frames import records
from xlplan.features.history import ENOUGH_LOTS
from xlplan.features.history.log import LotLog
from xlplan.features.history.setups import runs_of, setups_run
from xlplan.features.history.times import lot_times
from xlplan.model.clock import Clock
from xlplan.model.period.runs import Runs


@dataclass(frozen=True, eq=False)
class HistorySummary:
    products: pd.DataFrame  # product, test_minutes, lots, lower_quartile, upper_quartile, shortest, longest
    test_times: pd.DataFrame  # the same by product and tester, where there are enough lots
    runs: Runs
    clock: Clock
    lot_size: int
    enough_lots: int
    log: LotLog

    @property
    def testers(self) -> pd.DataFrame:
        runs = self.runs
        rows = [(name, lots, runs.tester_setups[name], runs.of_tester(name)) for name, lots in runs.tester_lots.items()]
        return pd.DataFrame(rows, columns=["tester", "lots", "setups", "runs_per_setup"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "test_minutes": {row["product"]: row["test_minutes"] for row in records(self.products)},
            **{name: getattr(self.runs, name) for name in ("lots", "setups", "runs_per_setup", "lots_per_setup")},
            **{name: records(getattr(self, name)) for name in ("products", "test_times", "testers")},
            "lot_size": self.lot_size,
            **self.log.left_out(),
        }


def summarise_history(
    log: LotLog,
    lot_size: int = 25,
    *,
    enough_lots: int = ENOUGH_LOTS,
    periods: Sequence[object] = (),
    period_hours: float | None = None,
) -> HistorySummary:
    """Idle periods are like the dated `periods` of a problem. Otherwise they are days, or `period_hours` long."""
    clock = Clock.of(periods, period_hours)
    by_tester = lot_times(log, lot_size, by_tester=True)
    return HistorySummary(
        products=lot_times(log, lot_size),
        test_times=by_tester[by_tester["lots"] >= enough_lots].reset_index(drop=True),
        runs=runs_of(log, setups_run(log, clock)),
        clock=clock,
        lot_size=lot_size,
        enough_lots=enough_lots,
        log=log,
    )
