"""The period model's problem from DataFrames."""

from collections.abc import Mapping
from typing import Any

from xlplan.model.period.problem import Problem
from xlplan.tables.frames import book_of_frames
from xlplan.tables.read import read_problem


def problem_from_frames(tables: Mapping[str, Any]) -> Problem:
    """Reads a DataFrame for each table. Raises InputError."""
    return read_problem(book_of_frames(tables, "period"))
