"""An action is a function from a Request to an Outcome. It touches no workbook itself, so the command line and a
ribbon button run the same code and differ only in where the Book comes from and where the Outcome goes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from xlplan.book.cells import Area, Book, Edit

if TYPE_CHECKING:
    from xlplan.book.page import Page
    from xlplan.model.progress import Progress


@dataclass
class Request:
    book: Book
    options: dict[str, Any] = field(default_factory=dict)  # JSON values, named like the command's flags
    selection: tuple[Area, ...] = ()  # the selected cells, for buttons that act on them
    progress: "Callable[[Progress], None] | None" = None
    stop: Callable[[], bool] | None = None  # true once the user has asked to stop


@dataclass
class Outcome:
    message: str  # a few plain lines, for the terminal or a message box
    data: dict[str, Any] = field(default_factory=dict)  # what --json prints
    pages: "list[Page]" = field(default_factory=list)  # result sheets to write
    edits: list[Edit] = field(default_factory=list)  # changes to input sheets, applied before the pages
    exit_status: int = 0


Action: TypeAlias = Callable[[Request], Outcome]
