"""Show the closed machine sets, their load, and what depends on one tester or one card."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser, "none")


def run(args: Namespace) -> Outcome:
    from xlplan.features.sets.action import sets

    return run_action(sets, args, None)
