"""Write a printable list for each tester: which card to mount, which temperature, how many lots."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, run_action, whole
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser, default="FILE itself, or none with --csv")
    parser.add_argument("--periods", type=whole, metavar="N", help="how many of the next periods; default: 3")
    parser.add_argument("--csv", metavar="LISTS.csv", help="export the lists to this file")
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")


def run(args: Namespace) -> Outcome:
    from xlplan.features.lists.action import tester_lists

    return run_action(tester_lists, args, default_output=None if args.csv else "")
