"""Pinning cells, and marking testers down."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlplan.errors import InputError
from xlplan.features.declaration import IN_PLACE, Button, Command, Feature
from xlplan.features.options import (
    EditOptions,
    positive,
    repeated,
    switch,
    value,
)


@dataclass(frozen=True, kw_only=True)
class CellOptions(EditOptions):
    """Which cells of the grid a command is about. A button takes the selected ones."""

    tester: Sequence[str] = repeated("NAME", "may be repeated; default: all")
    period: Sequence[str] = repeated("P", "such as 3, 3-5, a date or DATE..DATE; may be repeated; default: all")

    def check_usage(self) -> None:
        if not (self.tester or self.period):
            raise InputError("Say which cells, with --tester, --period or both.")


@dataclass(frozen=True, kw_only=True)
class PinOptions(CellOptions):
    """What a pin holds."""

    product_only: bool = switch("leave the lots to the solver")


@dataclass(frozen=True, kw_only=True)
class DownOptions(CellOptions):
    """For how long the testers are down."""

    hours: float | None = value(None, "H", "take only so many hours off each period; default: all", type=positive)


_DOWN = Button(
    "mark_down",
    "Mark down",
    "DeclineInvitation",
    "Give the selected testers no capacity in the selected periods. Select them in the grid or on Capacity.",
    "Every morning",
    4,
)
_PIN = Button(
    "pin", "Pin", "Lock", "Keep the selected cells of the grid as they are, with their lots.", "Every morning", 6
)
_PIN_PRODUCT = Button(
    "pin_product",
    "Pin product",
    "LockCell",
    "Keep the products of the selected cells of the grid, and leave their lots to the solver.",
    "Every morning",
    7,
    options={"product_only": True},
)
_UNPIN = Button(
    "unpin", "Unpin", "ClearFormats", "Remove the pins of the selected cells of the grid.", "Every morning", 8
)
FEATURES = (
    Feature(
        PinOptions,
        f"{__name__}.action:pin",
        Command("pin", "Pin cells as the grid has them, so that a solve leaves them.", IN_PLACE),
        (_PIN, _PIN_PRODUCT),
    ),
    Feature(
        CellOptions, f"{__name__}.action:unpin", Command("unpin", "Remove the pins of cells.", IN_PLACE), (_UNPIN,)
    ),
    Feature(
        DownOptions,
        f"{__name__}.action:mark_down",
        Command("down", "Mark testers as down for some periods.", IN_PLACE),
        (_DOWN,),
    ),
)
