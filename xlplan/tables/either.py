"""Reads a workbook for whichever model it is planned by."""

from xlplan.book.cells import Book
from xlplan.tables.choice import model_of
from xlplan.tables.lot.read import LotInputs, read_lot_inputs
from xlplan.tables.read import Inputs, read_inputs
from xlplan.tables.settings import Overrides


def read_either_inputs(book: Book, overrides: Overrides = None) -> Inputs | LotInputs:
    """The inputs of the model that the workbook is planned by."""
    return read_lot_inputs(book, overrides) if model_of(book, overrides) == "lot" else read_inputs(book, overrides)
