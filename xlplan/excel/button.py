"""What a ribbon button is. The ribbon, the VBA and the job protocol know buttons only through these types."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from xlplan.book.cells import Book

Group = Literal["Workbook", "Plan", "Every morning", "Scenarios", "Analyse", "Help"]  # in the ribbon's order
Kind = Literal["text", "number", "whole", "numbers", "choice", "yes_no", "open", "save"]

STOP = "stop"  # the one button that the VBA serves alone


@dataclass(frozen=True)
class Ask:
    """A value to ask the user for. The answer becomes `options[option]`.

    `numbers` gives a list, `yes_no` a bool, and `open` and `save` a path. The `default` of those two is a file name,
    whose suffix picks the file type. `save` asks before it replaces a file, and then sets the option `force`.
    """

    option: str
    prompt: str
    kind: Kind = "text"
    default: Any = None  # a value, or a function of the Book
    choices: Sequence[str] | Callable[[Book], Sequence[str]] = ()
    if_no_choices: str = "There is nothing to choose from yet."
    optional: bool = False  # a blank answer leaves the option out
    when: Callable[[dict[str, Any], Book], bool] | None = None  # of the earlier answers


@dataclass(frozen=True)
class Button:
    """Functions are named as "module:function", so that a press imports only its own.

    A background action runs in a worker while Excel stays in use, so the workbook may have changed when it ends.
    With `publish`, the action returns any picklable value, and `publish(request, value)` makes the Outcome from the
    workbook as it is then. Without it, an Outcome with edits is refused if the inputs have changed.
    """

    id: str  # kept for ever: saved workbooks send it
    label: str
    icon: str  # an imageMso name
    tooltip: str
    group: Group
    action: str
    background: bool = False
    publish: str | None = None
    asks: tuple[Ask, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()  # fixed options
    large: bool = False
    needs_workbook: bool = True  # if not, the add-in makes a blank one when none is open
    facts: bool = False  # adds the options `workbook` (its path or URL) and `xlwings_version` (that of its VBA)
    opens: str | None = None  # the option that names a workbook to open afterwards
