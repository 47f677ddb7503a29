"""Plan the lots in history, and compare the plan with what was run."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._history import add_history_source, run_on_history
from xlplan.commands._shared import add_solve_options, positive, whole
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_history_source(parser, "none")
    parser.add_argument("--hourly-rate", type=positive, metavar="MONEY", help="what a tester hour costs")
    parser.add_argument(
        "--waited", type=whole, metavar="N", help="periods that a lot with no `arrived` is taken to have waited"
    )
    add_solve_options(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.backtest.action import run_backtest

    return run_on_history(run_backtest, args, None)
