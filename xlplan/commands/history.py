"""Lot times, setups and R/S from the lots that were really tested."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._history import add_history_source, run_on_history
from xlplan.commands._shared import add_set, whole
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_history_source(parser, "none, or FILE-times with --fill")
    parser.add_argument("--enough-lots", type=whole, metavar="N", help="for a time per tester; default: 5")
    parser.add_argument("--fill", action="store_true", help="write the times into products and test_times")
    parser.add_argument("--overwrite", action="store_true", help="let --fill replace formulas")
    add_set(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.history.action import history

    return run_on_history(history, args, "-times" if args.fill else None, replace_times=True)
