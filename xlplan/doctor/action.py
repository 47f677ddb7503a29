"""The doctor command and the Diagnose button."""

from contextlib import suppress
from dataclasses import replace

from xlplan.doctor import DiagnoseOptions, DoctorOptions
from xlplan.doctor.bridge import vba_version
from xlplan.doctor.examine import examine, outcome_of, page_of, with_workbook
from xlplan.doctor.finding import Computer
from xlplan.excel import wiring
from xlplan.features.base import Outcome, Request


def doctor(request: Request[DoctorOptions]) -> Outcome:
    """The command, which also compiles the search."""
    options = request.options
    computer = Computer(announce=request.announce)
    # After a first install, this lets a colleague's workbook find this user's Python.
    if (computer.windows or computer.mac) and not wiring.user_config_file().exists():
        with suppress(ImportError):  # a missing xlwings is among the findings
            for warning in wiring.register_python():
                request.announce(warning)
    if options.file:
        from xlplan.stores.load import load_book

        computer = with_workbook(computer, load_book(options.file))
        computer = replace(computer, workbook=str(options.file.absolute()), vba_version=vba_version(options.file))
    return outcome_of(examine(computer))


def diagnose(request: Request[DiagnoseOptions]) -> Outcome:
    """The button. It compiles nothing, because Excel waits for it."""
    options, book = request.options, request.book
    computer = Computer(workbook=options.workbook or None, vba_version=options.xlwings_version)
    rows = examine(with_workbook(computer, book))
    outcome = outcome_of(rows, brief=True)
    # With the add-in, the active workbook may be any at all, and must not get a sheet of ours.
    if any(name.name.casefold() in ("xlplan_format", "capacity") for name in book.names):
        outcome.pages = [page_of(rows)]
    return outcome
