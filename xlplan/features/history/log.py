"""The lots that were really tested."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlplan.errors import Fault, InputError
from xlplan.tables.names import Roster, key, natural_order


@dataclass(frozen=True, eq=False, repr=False)
class LotLog:
    """`lots` has the columns tester, product, start, end, wafers and arrived (NaT if unknown), in order of start."""

    lots: pd.DataFrame
    skipped: tuple[Fault, ...] = ()  # one for each row that is left out
    warnings: tuple[str, ...] = ()
    invented: bool = False  # it is the sample's
    unfinished: tuple[tuple[str, str, datetime], ...] = ()  # tester, product and start of skipped rows with no end
    lot_keys: "pd.Series[int] | None" = None  # by the index of `lots`: equal in the rows of one lot, 0 without a name
    passes: "pd.Series[str] | None" = None  # likewise, as typed, if the history has that column

    def left_out(self) -> dict[str, Any]:
        """What the JSON of a command says about the reading."""
        rows = [asdict(fault) for fault in self.skipped]
        return {"skipped": len(rows), "skipped_rows": rows, "warnings": list(self.warnings)}

    def between(self, first_day: date | None, last_day: date | None) -> "LotLog":
        """The lots that started on those days, both included."""
        lots = self.lots
        if first_day:
            lots = lots[lots["start"] >= datetime.combine(first_day, time())]
        if last_day:
            lots = lots[lots["start"] - timedelta(days=1) < datetime.combine(last_day, time())]
        if lots.empty:
            starts = self.lots["start"]
            known = f"it runs from {starts.min():%Y-%m-%d} to {starts.max():%Y-%m-%d}"
            raise InputError(f"No lot in the history started on the chosen days: {known}.")
        return replace(self, lots=lots)

    def spelled_as(self, testers: Iterable[str], products: Iterable[str]) -> "LotLog":
        """With the names as a workbook spells them, where it has them."""
        columns, rosters = {}, []
        for label, names in {"tester": testers, "product": products}.items():
            roster, column = Roster(label, "the workbook", names), self.lots[label].cat
            columns[label] = named(column.codes.to_numpy(), [roster.find(name) or name for name in column.categories])
            rosters.append(roster)
        unfinished = tuple(
            (rosters[0].find(tester) or tester, rosters[1].find(product) or product, start)
            for tester, product, start in self.unfinished
        )
        return replace(self, lots=self.lots.assign(**columns), unfinished=unfinished)


def named(codes: NDArray[Any], spellings: list[str]) -> "pd.Categorical[str]":
    """Names in natural order from codes for their spellings, of which the first stands for all. "" is missing."""
    first = {key(spelling): spelling for spelling in reversed(spellings) if spelling}
    names = sorted(first.values(), key=natural_order)
    places = {key(name): place for place, name in enumerate(names)}
    recoded = np.array([places.get(key(spelling), -1) for spelling in spellings], dtype=np.int32)
    return pd.Categorical.from_codes(recoded[codes], pd.Index(names))
