"""Remove the pins of cells."""

from argparse import ArgumentParser, Namespace

from xlplan.commands._daily import add_cells, run_on_cells
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_cells(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.features.pins.action import unpin

    return run_on_cells(unpin, args)
