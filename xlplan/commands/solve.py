"""Plan a workbook, and write it with the result sheets added."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, add_solve_options, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser)
    add_solve_options(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.solve.action import solve

    return run_action(solve, args, replace_edits=True)  # a script cannot be asked; the edits are kept
