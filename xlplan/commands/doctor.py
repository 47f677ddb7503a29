"""Check this installation, compile the search if need be, and say how to mend what is wrong."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xlplan.commands._console import announce
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="also check this workbook's macros and place"
    )


def run(args: Namespace) -> Outcome:
    from xlplan.doctor.bridge import vba_version
    from xlplan.doctor.examine import examine, outcome_of, with_workbook
    from xlplan.doctor.finding import Computer
    from xlplan.excel import wiring

    computer = Computer(announce=announce)
    # After a first install, this lets a colleague's workbook find this user's Python.
    if (computer.windows or computer.mac) and not wiring.user_config_file().exists():
        with suppress(ImportError):  # a missing xlwings is among the findings
            for warning in wiring.register_python():
                announce(warning)
    if args.file:
        from xlplan.stores.load import load_book

        computer = with_workbook(computer, load_book(args.file))
        computer = replace(computer, workbook=str(args.file.absolute()), vba_version=vba_version(args.file))
    return outcome_of(examine(computer))
