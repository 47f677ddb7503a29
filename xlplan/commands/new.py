"""Make a workbook with the ribbon, wired to this Python. By default it holds the sample."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from xlplan.commands._console import announce
from xlplan.commands._shared import whole
from xlplan.errors import InputError
from xlplan.features.base import Outcome

if TYPE_CHECKING:
    from xlplan.template.content import Content


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.xlsm", help="the workbook to make")
    holds = parser.add_mutually_exclusive_group()
    holds.add_argument("--small", action="store_true", help="a small sample that fits Gurobi's free licence")
    holds.add_argument(
        "--empty", type=whole, nargs=3, metavar=("TESTERS", "PRODUCTS", "PERIODS"), help="empty sheets of these sizes"
    )
    holds.add_argument("--from", type=Path, dest="source", metavar="WORKBOOK", help="the inputs of another workbook")
    parser.add_argument("--start", metavar="YYYY-MM-DD", help="with --empty: the first day; default: numbered periods")
    parser.add_argument("--force", action="store_true", help="replace FILE if it is already there")


def run(args: Namespace) -> Outcome:
    from xlplan.engine.warmup import warm_up
    from xlplan.excel.new.action import make_workbook

    if args.start and not args.empty:
        raise InputError("--start goes with --empty.")
    if args.source and args.source.exists() and args.file.exists() and args.source.samefile(args.file):
        raise InputError("--from takes only the inputs, so FILE must be another file. Did you mean `xlplan upgrade`?")
    outcome = make_workbook(args.file, lambda: _content(args), args.force)
    warm_up(announce)
    return outcome


def _content(args: Namespace) -> "Content":
    from xlplan.excel.new.action import first_day
    from xlplan.stores.load import load_book
    from xlplan.template import content

    if args.source:
        return content.inputs_of(load_book(args.source))
    if args.empty:
        testers, products, periods = args.empty
        return content.empty(testers, products, periods, first_day(args.start))
    return content.small_sample() if args.small else content.sample()
