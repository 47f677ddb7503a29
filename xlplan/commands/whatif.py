"""Rank what would help: one more probe card, one more release, or more minutes on a tester."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, add_solve_options, positive, run_action, whole
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--minutes", type=positive, metavar="N", help="more minutes a period to try; default: 120")
    parser.add_argument("--ideas", type=whole, metavar="N", help="how many changes to try; default: 18")
    add_output(parser, "none")
    add_solve_options(parser)
    parser.epilog = "Here the time limit is 40 seconds by default."


def run(args: Namespace) -> Outcome:
    from xlplan.features.whatif.action import whatif

    return run_action(whatif, args, None)
