"""Check the inputs and, if there is a plan, price and check it."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, add_set, run_action
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--plan", metavar="PLAN.csv", help="a plan to check in place of the workbook's grid")
    add_output(parser, default="nothing is written")
    add_set(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.check.action import check

    writes = args.output is not None
    return run_action(check, args, default_output=None, replace_edits=True, dry_run=not writes, report_inputs=writes)
