"""The two planning models. Each setting, table and feature says which of them it serves."""

from typing import Literal

Model = Literal["period", "lot"]
PERIOD_MODEL: tuple[Model, ...] = ("period",)
LOT_MODEL: tuple[Model, ...] = ("lot",)
BOTH_MODELS: tuple[Model, ...] = ("period", "lot")
