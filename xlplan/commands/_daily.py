"""What the commands that edit a workbook's inputs share."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._shared import add_file, add_output, run_action
from xlplan.errors import InputError
from xlplan.features.base import Action, Outcome


def add_editing(parser: ArgumentParser) -> None:
    add_file(parser)
    add_output(parser, default="FILE itself")
    parser.add_argument("--overwrite", action="store_true", help="replace formulas that are in the way by values")


def add_cells(parser: ArgumentParser) -> None:
    add_editing(parser)
    parser.add_argument("--tester", action="append", metavar="NAME", help="may be repeated; default: all")
    parser.add_argument(
        "--period",
        action="append",
        metavar="P",
        help="such as 3, 3-5, a date or DATE..DATE; may be repeated; default: all",
    )


def run_in_place(action: Action, args: Namespace) -> Outcome:
    return run_action(action, args, default_output="", replace_edits=True)  # a script cannot be asked; edits are kept


def run_on_cells(action: Action, args: Namespace) -> Outcome:
    if not (args.tester or args.period):
        raise InputError("Say which cells, with --tester, --period or both.")
    return run_in_place(action, args)
