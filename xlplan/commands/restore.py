"""Bring back the edited grid that a solve replaced."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser, default="FILE itself")


def run(args: Namespace) -> Outcome:
    from xlplan.features.clear.action import restore_edits

    return run_action(restore_edits, args, default_output="", replace_edits=True)
