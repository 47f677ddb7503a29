"""Reads edited inputs back before they are written, so that no command leaves a workbook that says something else."""

from xlplan.book.cells import Book
from xlplan.errors import Fault, InputError
from xlplan.model.period.problem import Problem
from xlplan.tables.clean import Rows, clean_tables
from xlplan.tables.read import read_inputs

DECIMALS = 3  # figures are compared to so many, since one in another unit is written with four


def readable_problem(edited: Book) -> Problem:
    """The problem of a book with its edits applied. Raises InputError, which says that nothing was changed."""
    inputs = read_inputs(edited)
    if inputs.faults:
        raise InputError([Fault(None, "Nothing was changed, as the workbook would then be refused:"), *inputs.faults])
    return inputs.problem


def refuse_if_misread(found: Problem, meant: Problem) -> None:
    """An odd layout, such as a name that is a formula, may not take an edit as it was meant."""
    found_tables, meant_tables = clean_tables(found), clean_tables(meant)
    for name in {**meant_tables, **found_tables}:
        if _rounded(found_tables.get(name, [])) != _rounded(meant_tables.get(name, [])):
            advice = "Give it a plain range as its name, or make it an Excel Table, and try again."
            raise InputError(
                f"Nothing was changed, as the table {name} would not be read back as it was written. {advice}"
            )


def _rounded(rows: Rows) -> Rows:
    return [[round(cell, DECIMALS) if isinstance(cell, float) else cell for cell in row] for row in rows]
