"""What `history` and `backtest` share: their FILE may be a CSV export."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from xlplan.book.cells import Book
from xlplan.commands._shared import add_output, positive, run_action
from xlplan.errors import InputError
from xlplan.features.base import Action, Outcome


def add_history_source(parser: ArgumentParser, default_output: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a workbook with a history, or a CSV export of one")
    parser.add_argument("--history", metavar="CSV", help="read the history from this export instead of the workbook")
    parser.add_argument("--dates", choices=("day-first", "month-first"), help="settles dates such as 03/04/2027")
    parser.add_argument("--first-day", metavar="DATE", help="leave out lots that started before this day")
    parser.add_argument("--last-day", metavar="DATE", help="leave out lots that started after this day")
    parser.add_argument("--period-hours", type=positive, metavar="H", help="default: as the dates of capacity, or 24")
    add_output(parser, default_output)


def run_on_history(action: Action, args: Namespace, default_output: str | None, **options: Any) -> Outcome:
    from xlplan.stores.csv_in import CSV_SUFFIXES

    if args.file.suffix.lower() not in CSV_SUFFIXES:
        return run_action(action, args, default_output, **options)
    if args.history:
        raise InputError("With --history, FILE is the workbook that the history belongs to, not another CSV file.")
    return run_action(action, args, default_output, load=lambda _: Book(), history=str(args.file), **options)
