"""List what differs from the released plan, and what that does to cost, setups and late lots."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser, default="none")


def run(args: Namespace) -> Outcome:
    from xlplan.features.release.action import changes

    return run_action(changes, args, default_output=None)
