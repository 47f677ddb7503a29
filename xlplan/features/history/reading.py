"""Reads a history. A row that cannot be used is skipped and listed; a date with two readings stops the reading."""

import os
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlplan.book.cells import Book, Value
from xlplan.book.dates import (
    DateOrder,
    are_half_swapped,
    date_order,
    day_first_evidence,
    is_open_end,
    parse_moment,
    swapped,
)
from xlplan.book.invented import is_invented
from xlplan.book.values import Ambiguous, BadValue, is_broken, is_nothing, shown
from xlplan.errors import Fault, InputError
from xlplan.features.history.clock_columns import DAY_SECONDS, seconds_of_day
from xlplan.features.history.log import LotLog, named
from xlplan.features.history.raw import RawHistory, raw_of_book, raw_of_csv
from xlplan.model.arrays import Flags
from xlplan.stores.csv_in import is_text_export
from xlplan.stores.load import load_book
from xlplan.tables.frames import block_of, book_of_blocks
from xlplan.tables.names import display
from xlplan.tables.numbers import padding_mark, parse_number
from xlplan.tables.standing import is_cancelled
from xlplan.text import count

FAULTS_SHOWN = 10
ROWS_GLANCED_AT = 20_000
_USUAL_YEARS = np.datetime64("1950"), np.datetime64("2099")


def read_history(source: "str | os.PathLike[str] | pd.DataFrame", day_first: bool | None = None) -> LotLog:
    """From a workbook's `history`, a CSV export or a DataFrame. `day_first` settles dates such as 03/04/2027."""
    if isinstance(source, pd.DataFrame):
        return history_of_book(book_of_blocks({"history": block_of(source)}), day_first)
    if is_text_export(Path(source)):
        return _RowFilter(raw_of_csv(Path(source)), day_first).log()
    return history_of_book(load_book(source), day_first)


def history_of_book(book: Book, day_first: bool | None = None) -> LotLog:
    """The tested lots in a workbook's history table."""
    return _RowFilter(raw_of_book(book), day_first).log()


def leaves_date_order_open(source: Path | Book) -> bool:
    """Whether to ask if the day comes first. Only the top of a file is read, and faults are left for later."""
    try:
        days = (raw_of_book(source) if isinstance(source, Book) else raw_of_csv(source, ROWS_GLANCED_AT)).days
    except InputError:
        return False
    return date_order(days) is None and any(map(_is_ambiguous, days))


def _date_order(raw: RawHistory, stated: bool | None) -> DateOrder:
    """Against the dates' own evidence, a stated order would skip some rows and misread the rest."""
    if stated is None and date_order(raw.days) == "year":
        return "year"
    shown_by_dates = day_first_evidence(raw.days)
    if stated is None or shown_by_dates in (None, stated):
        return shown_by_dates if stated is None else stated
    witness = next(day for day in raw.days if day_first_evidence([day]) is not None)
    said, seen = ("day", "month") if stated else ("month", "day")
    raise InputError(f"The {said} was said to come first, but the history has {shown(witness)}, where the {seen} does.")


def _is_ambiguous(day: Value) -> bool:
    try:
        parse_moment(day)
    except BadValue as bad:
        return isinstance(bad, Ambiguous)
    return False


class _RowFilter:
    def __init__(self, raw: RawHistory, day_first: bool | None) -> None:
        self.raw, self.book = raw, raw.table.reading.book
        self.day_first = _date_order(raw, day_first)
        self.kept = ~self._blank("tester", "product", "start", "end", "wafers")
        self.skipped: dict[int, Fault] = {}
        self.warnings = list(raw.warnings)
        self.half_swapped = are_half_swapped(raw.days)
        self.lots = pd.DataFrame(
            {
                **{field: self._names(field) for field in ("tester", "product")},
                **{field: self._moments(field) for field in raw.moments},
                "wafers": raw.plain["wafers"].parsed(_wafers, np.int64, unreadable=0),
            }
        )

    def log(self) -> LotLog:
        lots = self.lots
        self._refuse_bare_dates()
        self._explain_dates()
        if "status" in self.raw.plain:
            called_off = pd.Series(self.raw.plain["status"].parsed(is_cancelled, bool))
            self._skip(called_off, "status", "The lot's status says that its test was called off.")
        for field in ("tester", "product", "start"):
            self._skip(lots[field].isna(), field)
        unfinished = self._unfinished()
        self._skip(lots["end"].isna(), "end")
        self._skip(lots["wafers"] == 0, "wafers")
        by_the_clock = lots["end"].copy()
        self._follow_the_clocks()
        self._skip(lots["end"] <= lots["start"], "end", "The lot does not end after its start.")
        self._skip(self._repeated(), "lot", "An earlier row has the same lot, tester, product and times.")
        skipped = tuple(fault for _, fault in sorted(self.skipped.items()))
        if not self.kept.any():
            nothing = Fault(None, "The history has no row that can be used. List one tested lot in each row.")
            raise InputError([nothing, *skipped[:FAULTS_SHOWN]])
        ordered = _in_order(lots[self.kept])
        overlaps = self._overlaps(ordered, by_the_clock)
        warnings = (*self.warnings, *self._unreadable_arrivals(), *overlaps)
        rows = ordered.index.to_numpy()
        return LotLog(
            ordered.reset_index(drop=True),
            skipped,
            tuple(map(str, warnings)),
            is_invented(self.book),
            unfinished,
            lot_keys=pd.Series(self.raw.lots[rows]),
            passes=pd.Series(self._names("pass")[rows]) if "pass" in self.raw.plain else None,
        )

    def _unfinished(self) -> tuple[tuple[str, str, datetime], ...]:
        """The lots whose end is blank or stands for no date, in order of start."""
        rows = np.flatnonzero(self.kept & self.lots["end"].isna()).tolist()
        ends = {index: self.raw.cell(index, "end") for index in rows}
        lots = self.lots.iloc[[index for index, end in ends.items() if is_nothing(end) or is_open_end(end)]]
        lots = lots.sort_values("start")
        return tuple(
            zip(lots["tester"], lots["product"], (start.to_pydatetime() for start in lots["start"]), strict=True)
        )

    def _moments(self, field: str) -> NDArray[np.datetime64]:
        """NaT also where a system wrote a date such as 31.12.9999 for none."""
        column = self.raw.moments[field]
        moments = column.parsed(self.day_first, self.book.date_1904)
        if self.half_swapped:
            real = column.days.parsed(lambda day: swapped(day) if isinstance(day, datetime) else None, moments.dtype)
            moments = np.where(np.isnat(real), moments, real)
        if field in self.raw.apart:
            clocks = self.raw.plain[f"{field} time"].parsed(seconds_of_day, "timedelta64[s]")
            moments = moments.astype("datetime64[D]") + clocks
        for index in np.flatnonzero((moments < _USUAL_YEARS[0]) | (moments > _USUAL_YEARS[1])).tolist():
            if is_open_end(moments[index].item()):
                moments[index] = np.datetime64("NaT")
        return moments

    def _refuse_bare_dates(self) -> None:
        """Lots would last 0 or 24 hours."""
        times = self.lots[["start", "end"]].dropna().to_numpy("datetime64[s]")
        at_midnight = len(times) > 0 and not (times.view(np.int64) % DAY_SECONDS).any()
        for field in ("start", "end"):
            if field not in self.raw.apart and (at_midnight or self.raw.moments[field].lacks_times):
                message = "These dates have no time of day, so no lot time follows. Export them with their times."
                raise InputError([Fault(self.raw.address(int(self.kept.argmax()), field), message)])

    def _explain_dates(self) -> None:
        if self.day_first == "year":
            self._warn(0, "start", "The dates are read with the year first, as only then are they near each other.")
        if self.half_swapped:
            why = "Excel has swapped them, as the dates that it left as text show."
            self._warn(0, "start", f"Day and month of the real dates are swapped back. {why}")

    def _follow_the_clocks(self) -> None:
        """Moves each end so that the lot lasts as long as it did, past midnight or a change of the clocks."""
        lots, apart = self.lots, self.raw.apart
        if "start" in apart and "end" in apart and apart["start"].day == apart["end"].day:
            lots.loc[lots["end"] < lots["start"], "end"] += pd.Timedelta(days=1)
        change = self.raw.moments["start"].offsets() - self.raw.moments["end"].offsets()
        rows = np.flatnonzero(self.kept & ~np.isnat(change) & (change != np.timedelta64(0)))
        if len(rows):
            lots.loc[lots.index[rows], "end"] += change[rows]
            message = f"The offset from UTC changes during {count(len(rows), 'lot')}. The time that passed is counted."
            self._warn(int(rows[0]), "end", message)

    def _warn(self, index: int, field: str, message: str) -> None:
        self.warnings.append(Fault(self.raw.address(index, field), message))

    def _repeated(self) -> pd.Series:
        names = pd.Series(self.raw.lots)
        suspects = self.kept & (names != 0) & names.duplicated(keep=False)
        rows = self.lots.loc[suspects, ["tester", "product", "start", "end"]].assign(lot=names[suspects])
        return rows.duplicated().reindex(self.lots.index, fill_value=False)

    def _blank(self, *fields: str) -> Flags:
        columns = [self.raw.plain.get(field) or self.raw.moments[field].days for field in fields]
        return np.logical_and.reduce([column.parsed(is_nothing, bool) for column in columns])

    def _names(self, field: str) -> "pd.Categorical[str]":
        column = self.raw.plain[field]
        return named(
            column.codes, ["" if is_broken(name) or is_nothing(name) else display(name) for name in column.values]
        )

    def _skip(self, unusable: pd.Series, field: str, why: str | None = None) -> None:
        for index in np.flatnonzero(unusable & self.kept).tolist():
            self.skipped[index] = Fault(self.raw.address(index, field), why or self._trouble(index, field))
        self.kept &= ~unusable.to_numpy()

    def _trouble(self, index: int, field: str) -> str:
        value = self.raw.cell(index, field)
        if is_nothing(value):
            return f"The row has no {field}."
        if field in self.raw.moments and is_open_end(value):
            running = " The lot may still be running." if field == "end" else ""
            return f"The row has no {field}: {shown(value)} stands for no date.{running}"
        parsers: dict[str, Callable[[Value], object]] = {"tester": display, "product": display, "wafers": _wafers}
        try:
            parsers.get(field, lambda moment: parse_moment(moment, self.day_first))(value)
            if field in self.raw.apart:
                seconds_of_day(self.raw.cell(index, f"{field} time"))
        except BadValue as bad:
            if isinstance(bad, Ambiguous) and field in self.raw.moments:
                advice = "On the command line, --dates day-first or --dates month-first settles it."
                raise InputError([Fault(self.raw.address(index, field), f"{bad} {advice}")]) from None
            return str(bad)
        return f"{shown(value)} cannot be read as the {field}."

    def _unreadable_arrivals(self) -> list[Fault]:
        rows = np.flatnonzero(self.kept & self.lots["arrived"].isna() & ~self._blank("arrived")).tolist()
        troubles = [self._trouble(index, "arrived") for index in rows]
        fate = f"'arrived' is taken as unknown in {count(len(rows), 'such row')}."
        return [Fault(self.raw.address(rows[0], "arrived"), f"{troubles[0]} {fate}")] if rows else []

    def _overlaps(self, ordered: pd.DataFrame, ends: pd.Series) -> list[Fault]:
        rows = ordered.index[ordered["start"] < ends[ordered.index].groupby(ordered["tester"], observed=True).shift()]
        message = (
            f"This lot starts before its tester's previous one ends, as do {len(rows):,} in all. They are counted."
        )
        return [Fault(self.raw.address(rows.min(), "start"), message)] if len(rows) else []


def _in_order(lots: pd.DataFrame) -> pd.DataFrame:
    """By start and then end. Two plain sorts are several times quicker than one by two columns."""
    return lots.sort_values("end", kind="stable").sort_values("start", kind="stable")


def _wafers(value: Value) -> float:
    if wafers := parse_number(value, "count", padding_mark([value])):
        return wafers
    raise BadValue("The lot has 0 wafers.")
