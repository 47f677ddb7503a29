"""What every reader of files needs: plain messages for unreadable ones, and a bound on memory."""

import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from xlplan.book.cells import Cells, Look, Sheet, Value
from xlplan.errors import InputError
from xlplan.tables import limits

Columns = dict[int, dict[int, Value]]
Formulas = dict[int, dict[int, str]]
Looks = dict[int, dict[int, Look]]
Contents = tuple[Columns, Formulas, Looks]
COUNT_FIRST = 16 * 2**20  # a larger part is counted before it is parsed, to refuse it quickly
REMEMBERED = 50_000  # values that cells share, instead of each holding a copy
_HEADER_ROWS = 1
_DAMAGE: tuple[type[Exception], ...] = (
    *(zipfile.BadZipFile, zlib.error, struct.error, EOFError, NotImplementedError, ExpatError),
    *(SyntaxError, LookupError, ValueError, OverflowError),  # bad XML is a SyntaxError
)


def read_bytes(path: Path, may_be_empty: bool = False) -> bytes:
    """A file's contents, or an InputError that says why it cannot be read."""
    try:
        _refuse_large(path)
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        advice = "Close it in other programs, and check that you may open it."
        raise InputError(f"{path} cannot be read ({error.strerror}). {advice}") from None
    if not data and not may_be_empty:
        raise InputError(f"{path.name} is empty (0 bytes). Save or download it again.")
    return data


def _refuse_large(path: Path) -> None:
    if path.stat().st_size > limits.FILE_BYTES:
        limit = f"{limits.FILE_BYTES // 2**20} MB"
        raise InputError(f"{path.name} is larger than {limit}, which is the limit. Remove what planning doesn't need.")


def password_error(name: str) -> InputError:
    """The error for a password-protected file."""
    return InputError(f"{name} is password-protected. Open it in Excel, and save a copy without the password.")


@contextmanager
def damage_reported(name: str, *more: type[Exception]) -> Iterator[None]:
    """Turns a parser's errors into an InputError that calls the file damaged."""
    damage = (*_DAMAGE, *more)
    try:
        yield
    except InputError:
        raise
    except damage as error:
        advice = "Copy or download it again, or try Open and Repair in Excel."
        raise InputError(f"{name} is damaged or truncated, and cannot be read. {advice}") from error


class SizeCounter:
    """Counts the filled cells of one book as its sheets load, and refuses before they outgrow memory."""

    def __init__(self) -> None:
        self.cells = 0

    def add_cells(self, sheet: str, cells: int, rows: int = 0) -> None:
        limits.refuse_past(limits.HISTORY_ROWS, rows - _HEADER_ROWS, f"rows on {sheet}")
        limits.refuse_past(limits.FILLED_CELLS, self.cells + cells, f"filled cells, counting those on {sheet}")
        self.cells += cells

    def add_text(self, size: int) -> None:
        limits.refuse_past(limits.TEXT_BYTES, size, "bytes of distinct texts")


class _Loader:
    def __init__(self, name: str, load: Callable[[], Contents]) -> None:
        self.name, self.load = name, load

    @cached_property
    def loaded(self) -> Contents:
        with damage_reported(self.name):
            return self.load()

    def part(self, index: int) -> Any:
        return self.loaded[index]


def lazy_sheet(file_name: str, load: Callable[[], Contents], has_looks: bool = True) -> Sheet:
    """A sheet whose values, formulas and looks load together, when one of them is first used."""
    loader = _Loader(file_name, load)
    cells, formulas, looks = (Cells[Any](partial(loader.part, index)) for index in range(3))
    return Sheet(cells, formulas, looks=looks, has_looks=has_looks)
