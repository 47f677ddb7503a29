"""Make the plan in the grid, with your edits, the one that later solves start from and keep to."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._daily import add_editing, run_in_place
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_editing(parser)
    parser.add_argument("--anyway", action="store_true", help="release a plan that breaks rules")


def run(args: Namespace) -> Outcome:
    from xlplan.features.release.action import release

    return run_in_place(release, args)
