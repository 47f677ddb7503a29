"""Turn a workbook's periods into days, half days or shifts."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--to", required=True, metavar="LENGTH", help="day, half-day or shift (8 hours)")
    parser.add_argument("--from", dest="current", metavar="LENGTH", help="what numbered periods are now, if not days")
    parser.add_argument("--overwrite", action="store_true", help="replace formulas and other cells that are in the way")
    add_output(parser, "FILE-days, FILE-half-days or FILE-shifts beside it")


def run(args: Namespace) -> Outcome:
    from xlplan.features.periods.action import periods
    from xlplan.features.periods.grid import length_named

    return run_action(periods, args, f"-{length_named(args.to)}s", convert=True, replace_edits=True)
