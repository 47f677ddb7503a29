"""The buttons that study history, settings, machine sets and possible changes."""

from pathlib import Path
from typing import Any

from xlplan.book.cells import Book
from xlplan.excel.button import Ask, Button
from xlplan.model.settings import SWEEPABLE

SHEET, EXPORT = "this workbook", "a CSV export"
LENGTHS = ("day", "half-day", "shift")


def _is_export(options: dict[str, Any], _: Book) -> bool:
    return bool(options["source"] == EXPORT)


def _has_ambiguous_dates(options: dict[str, Any], book: Book) -> bool:
    from xlplan.features.history.reading import leaves_date_order_open
    from xlplan.stores.csv_in import CSV_SUFFIXES

    if not _is_export(options, book):
        return leaves_date_order_open(book)
    path = Path(options["history"])
    return path.suffix.lower() in CSV_SUFFIXES and leaves_date_order_open(path)


def _may_lack_arrivals(options: dict[str, Any], book: Book) -> bool:
    from xlplan.tables.layout import open_list
    from xlplan.tables.reading import Reading

    if _is_export(options, book):
        return True
    table = open_list(Reading(book), "history", ["tester", "arrived"])
    return table is None or not all(table.down(table.columns["arrived"]))


def _is_numbered(_: dict[str, Any], book: Book) -> bool:
    from xlplan.features.periods.record import is_numbered

    return is_numbered(book)


def _present_length(book: Book) -> str:
    from xlplan.features.periods.record import recorded_length

    return recorded_length(book) or "day"


_SOURCE = (
    Ask("source", "Where is the history?", "choice", SHEET, (SHEET, EXPORT)),
    Ask("history", "Open the export", "open", "history.csv", when=_is_export),
    Ask(
        "dates",
        "How are the history's dates written? 03/04/2027 is 3 April if day-first, and 4 March if month-first.",
        "choice",
        choices=("day-first", "month-first"),
        when=_has_ambiguous_dates,
    ),
)

BUTTONS = (
    Button(
        "history",
        "History",
        "ReviewTrackChanges",
        "Work out lot times, setups and R/S from the lots that were really tested.",
        "Analyse",
        "xlplan.features.history.action:history",
        background=True,
        asks=_SOURCE,
    ),
    Button(
        "use_lot_times",
        "Use lot times",
        "FillDown",
        "Fill Products and Test times with the lot times from history. The old ones are listed.",
        "Analyse",
        "xlplan.features.history.action:history",
        background=True,
        asks=_SOURCE,
        options=(("fill", True),),
    ),
    Button(
        "backtest",
        "Backtest",
        "ReviewCompareTwoVersions",
        "Plan the lots in history, and set the plan beside what was really run.",
        "Analyse",
        "xlplan.features.backtest.action:run_backtest",
        background=True,
        asks=(
            *_SOURCE,
            Ask(
                "first_day", "The first day to replay, as YYYY-MM-DD. Leave it blank for all of history.", optional=True
            ),
            Ask(
                "last_day",
                "The last day to replay, if any.",
                optional=True,
                when=lambda options, _: "first_day" in options,
            ),
            Ask("waited", "How many periods did a lot with no 'arrived' wait?", "whole", 0, when=_may_lack_arrivals),
            Ask("hourly_rate", "What does a tester hour cost? Leave it blank to skip money.", "number", optional=True),
        ),
    ),
    Button(
        "sweep",
        "Sensitivity",
        "ChartTypeLineInsertGallery",
        "Solve for several values of one setting, and chart cost and setups.",
        "Analyse",
        "xlplan.features.sweep.action:run_sweep",
        background=True,
        asks=(
            Ask("setting", "Which setting?", "choice", "setup_cost", SWEEPABLE),
            Ask("values", "Which values, such as 1; 10; 100? Leave it blank for a few around yours.", optional=True),
        ),
    ),
    Button(
        "machine_sets",
        "Machine sets",
        "ObjectsGroup",
        "Show which testers and products belong together, their load, and what depends on one tester or card.",
        "Analyse",
        "xlplan.features.sets.action:sets",
    ),
    Button(
        "period_length",
        "Period length",
        "DateAndTimeInsert",
        "Turn this workbook's periods into days, half days or shifts.",
        "Analyse",
        "xlplan.features.periods.action:periods",
        asks=(
            Ask("current", "How long is a period now?", "choice", _present_length, LENGTHS, when=_is_numbered),
            Ask("to", "How long should a period be?", "choice", "half-day", LENGTHS),
        ),
    ),
    Button(
        "explain",
        "Reasons",
        "Help",
        "Say why each late lot is late, which lots to rush, and where overtime is needed.",
        "Analyse",
        "xlplan.features.explain.action:run_explain",
        background=True,
    ),
    Button(
        "what_would_help",
        "What would help",
        "WhatIfAnalysisMenu",
        "Try one more probe card, one more release and more minutes, and rank the savings. Takes under a minute.",
        "Analyse",
        "xlplan.features.whatif.action:whatif",
        background=True,
    ),
)
