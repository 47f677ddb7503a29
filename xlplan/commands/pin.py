"""Pin cells as the grid has them, so that a solve leaves them."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._daily import add_cells, run_on_cells
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_cells(parser)
    parser.add_argument("--product-only", action="store_true", help="leave the lots to the solver")


def run(args: Namespace) -> Outcome:
    from xlplan.features.pins.action import pin

    return run_on_cells(pin, args)
