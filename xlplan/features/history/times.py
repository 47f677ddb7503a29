"""Lot times from history: the median minutes per wafer, times the wafers in a lot."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlplan.errors import InputError
from xlplan.features.history.log import LotLog
from xlplan.tables.names import key


def lot_times(log: LotLog, lot_size: int = 25, by_tester: bool = False) -> pd.DataFrame:
    """Per product, or per product and tester: `test_minutes`, the lots behind it and their spread."""
    if lot_size < 1:
        raise InputError(f"lot_size must be at least 1, not {lot_size}.")
    lots, labels = log.lots, ["product", "tester"] if by_tester else ["product"]
    minutes = (lots["end"] - lots["start"]).dt.total_seconds() / 60 / lots["wafers"] * lot_size
    groups = minutes.groupby([lots[label] for label in labels], observed=True)
    quantiles = groups.quantile(np.linspace(0, 1, 5)).to_numpy().reshape(-1, 5)  # in one pass, as each sorts all lots
    shortest, lower, median, upper, longest = quantiles.T
    figures = {
        "test_minutes": median,
        "lots": groups.size(),
        "lower_quartile": lower,
        "upper_quartile": upper,
        "shortest": shortest,
        "longest": longest,
    }
    return pd.DataFrame(figures).round(9).reset_index().astype(dict.fromkeys(labels, str))


def lot_minutes_of(log: LotLog, product: str, tester: str | None = None, lot_size: int = 25) -> float:
    lots = log.lots
    for label, name in {"product": product, "tester": tester}.items():
        if name is not None:
            lots = lots[lots[label].isin([known for known in lots[label].cat.categories if key(known) == key(name)])]
    if lots.empty:
        raise InputError(f"The history has no lot of {product}" + (f" on {tester}." if tester else "."))
    return float(lot_times(replace(log, lots=lots), lot_size)["test_minutes"].iloc[0])
