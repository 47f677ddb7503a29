"""Solve for several values of one setting, which share the time limit."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, add_solve_options, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--setting", metavar="NAME", help="a numeric setting; default: setup_cost")
    parser.add_argument("--values", metavar="A,B,...", help="default: a few around the workbook's own")
    add_output(parser, "none")
    add_solve_options(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.sweep.action import run_sweep

    return run_action(run_sweep, args, None)
