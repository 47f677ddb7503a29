"""What most commands have in common: their arguments, and running an action on a file."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from xlplan.book.cells import Book
from xlplan.commands._console import ProgressBar, stop_on_ctrl_c
from xlplan.features.base import Action, Outcome, Request

_NOT_OPTIONS = ("run", "json", "file", "output")


def add_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a workbook, or a folder with one CSV file per table")


def add_output(parser: ArgumentParser, default: str = "FILE-plan beside it") -> None:
    parser.add_argument(
        "--output", "-o", type=Path, metavar="OUT", help=f"the workbook to write, which may be FILE; default: {default}"
    )


def add_set(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="override a setting; may be repeated"
    )


def add_solve_options(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=positive, metavar="SECONDS", help="for all optimising; default: 10")
    parser.add_argument("--solver", choices=("auto", "gurobi", "highs"), type=str.lower, help="the MIP solver")
    parser.add_argument("--seed", type=whole, default=0, metavar="N", help="of the search; default: 0")
    parser.add_argument("--effort", type=positive, metavar="N", help="a repeatable amount of work, in place of time")
    add_set(parser)


def positive(text: str) -> float:
    return _number(text, float, lambda value: 0 < value < math.inf, "a number above 0")


def whole(text: str) -> int:
    return _number(text, int, lambda value: value >= 0, "a whole number from 0 up")


def _number(text: str, kind: type, fits: Callable[[Any], bool], wanted: str) -> Any:
    try:
        if fits(value := kind(text)):
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not {wanted}")


def run_action(
    action: Action,
    args: Namespace,
    default_output: str | None = "-plan",
    load: Callable[[Path], Book] | None = None,
    **options: Any,
) -> Outcome:
    """Runs an action on `args.file`, with the other arguments and `options` as its options, and saves the outcome.

    Without --output, `default_output` is added to the file's name: "" saves in place, and None saves nothing.
    """
    from xlplan.features.common.saving import Destination
    from xlplan.stores.load import load_book

    output = getattr(args, "output", None)
    writes = output is not None or default_output is not None
    destination = Destination(args.file, output, default_output or "") if writes else None
    book = (load or load_book)(args.file)
    if destination:
        destination.check()
    given = {name: value for name, value in vars(args).items() if name not in _NOT_OPTIONS and value is not None}
    with stop_on_ctrl_c() as stop:
        with closing(ProgressBar()) as bar:
            outcome = action(Request(book, given | options, progress=bar, stop=stop))
        if destination and (outcome.pages or outcome.edits):
            destination.save(book, outcome)
    return outcome
