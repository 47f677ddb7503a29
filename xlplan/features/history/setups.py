"""The setups that were really run, by the paper's count."""

import pandas as pd

from xlplan.features.history.log import LotLog
from xlplan.model.clock import Clock
from xlplan.model.period.runs import Runs


def setups_run(log: LotLog, clock: Clock) -> pd.DataFrame:
    """A tester's first lot, each change of product, and each lot after a whole idle period.

    The columns are tester, product, and `old`: the product before, or NaN if the tester stood empty.
    """
    lots = log.lots.assign(last_period=clock.period_of_end(log.lots["end"]))
    testers = lots.groupby("tester", observed=True)
    busy_until = testers["last_period"].cummax().groupby(lots["tester"], observed=True).shift()
    old = testers["product"].shift().where(busy_until + 1 >= clock.period_of(lots["start"]))
    return lots.assign(old=old).loc[old != lots["product"], ["tester", "product", "old"]]


class _RunsOffGrid(Runs):
    """History may have several setups in one period, so they have no cells."""

    @property
    def setups(self) -> int:
        return sum(self.tester_setups.values())


def runs_of(log: LotLog, setups: pd.DataFrame) -> Runs:
    lots, counts = (
        {str(tester): int(rows) for tester, rows in table.groupby("tester", observed=True).size().items()}
        for table in (log.lots, setups)
    )
    return _RunsOffGrid(lots, counts, frozenset())
