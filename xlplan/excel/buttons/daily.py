"""The buttons of a planner's morning."""

from typing import Any

from xlplan.book.cells import Book
from xlplan.excel.button import Ask, Button


def _history_needs_a_date(_: dict[str, Any], book: Book) -> bool:
    from xlplan.features.roll.sources import has_history
    from xlplan.tables.capacity import read_capacity
    from xlplan.tables.reading import Reading

    horizon = read_capacity(Reading(book))[1]
    return horizon is not None and not horizon.starts and has_history(book)


_ROLL = (
    Ask("periods", "How many periods are over?", "whole", 1),
    Ask(
        "start",
        "To go by the history: on which day did period 1 start, as YYYY-MM-DD? Leave it blank to go by the plan.",
        optional=True,
        when=_history_needs_a_date,
    ),
)
_NEXT = Ask("periods", "For how many of the next periods?", "whole", 3)


def _button(id: str, label: str, icon: str, action: str, tooltip: str, **more: Any) -> Button:
    return Button(id, label, icon, tooltip, "Every morning", f"xlplan.features.{action}", **more)


BUTTONS = (
    _button(
        "roll",
        "Roll forward",
        "GoToNewRecord",
        "roll.action:roll",
        "Move the horizon on, and carry over stock, waiting lots, cards, pins and the released plan.",
        asks=_ROLL,
        large=True,
    ),
    _button(
        "release",
        "Release",
        "FileCheckIn",
        "release.action:release",
        "Make the grid, with your edits, the plan that later solves start from and keep to.",
        large=True,
    ),
    _button(
        "roll_fresh",
        "Roll for export",
        "ImportTextFile",
        "roll.action:roll",
        "Move the horizon on, but carry only cards, pins and the released plan. You then paste today's lots.",
        asks=_ROLL,
        options=(("fresh", True),),
    ),
    _button(
        "mark_down",
        "Mark down",
        "DeclineInvitation",
        "pins.action:mark_down",
        "Give the selected testers no capacity in the selected periods. Select them in the grid or on Capacity.",
    ),
    _button(
        "changes",
        "Changes",
        "ReviewHighlightChanges",
        "release.action:changes",
        "List what differs from the released plan, and what that does to cost, setups and late lots.",
    ),
    _button(
        "pin", "Pin", "Lock", "pins.action:pin", "Keep the selected cells of the grid as they are, with their lots."
    ),
    _button(
        "pin_product",
        "Pin product",
        "LockCell",
        "pins.action:pin",
        "Keep the products of the selected cells of the grid, and leave their lots to the solver.",
        options=(("product_only", True),),
    ),
    _button(
        "unpin", "Unpin", "ClearFormats", "pins.action:unpin", "Remove the pins of the selected cells of the grid."
    ),
    _button(
        "tester_lists",
        "Tester lists",
        "FilePrintPreview",
        "lists.action:tester_lists",
        "Make a page for each tester: which card to mount, which temperature, how many lots.",
        asks=(_NEXT,),
    ),
    _button(
        "export_lists",
        "Export lists",
        "ExportTextFile",
        "lists.action:tester_lists",
        "Save the tester lists as a CSV file.",
        asks=(_NEXT, Ask("csv", "Save the lists as", "save", "tester-lists.csv")),
    ),
)
