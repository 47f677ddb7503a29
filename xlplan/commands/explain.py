"""Say why lots are late, what to rush, and where overtime is needed."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, add_solve_options, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser, "none")
    add_solve_options(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.explain.action import run_explain

    return run_action(run_explain, args, None)
