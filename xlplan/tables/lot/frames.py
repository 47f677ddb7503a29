"""The lot model's problem from DataFrames."""

from collections.abc import Mapping
from typing import Any

from xlplan.model.lot.problem import LotProblem
from xlplan.tables.frames import book_of_frames
from xlplan.tables.lot.read import read_lot_problem


def lot_problem_from_frames(tables: Mapping[str, Any]) -> LotProblem:
    """Reads a DataFrame for each table. Raises InputError."""
    return read_lot_problem(book_of_frames(tables, "lot"))
