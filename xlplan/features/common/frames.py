"""DataFrames as plain Python values, for JSON and for result sheets."""

from typing import Any

import pandas as pd


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """One dict a row, with None for a missing value."""
    columns, plain = list(table.columns), table.astype(object).where(table.notna(), None)
    return [dict(zip(columns, row, strict=True)) for row in plain.to_numpy().tolist()]
