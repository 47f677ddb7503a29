"""Compare two workbooks: which inputs differ, the figures side by side, and the cells that moved."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlplan.commands._shared import run_action
from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="A", help="a workbook, or a folder with one CSV file per table")
    parser.add_argument("other", type=Path, metavar="B", help="the one to compare it with")
    parser.add_argument("--output", "-o", type=Path, metavar="OUT", help="also write A with the sheet Comparison added")


def run(args: Namespace) -> Outcome:
    from xlplan.book.invented import is_invented
    from xlplan.features.scenarios.action import compared, scenario_of_file

    def compare(request: Request) -> Outcome:
        return compared(
            scenario_of_file(args.file, request.book), scenario_of_file(args.other), is_invented(request.book)
        )

    if args.output and args.output.exists() and args.other.exists() and args.output.samefile(args.other):
        raise InputError(f"OUT is A with a sheet added, so it would replace {args.other}. Choose another name.")
    return run_action(compare, args, default_output=None)
