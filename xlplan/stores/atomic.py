"""Replaces a file all at once or not at all."""

import os
import re
import shutil
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from xlplan.errors import InputError

FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]')
WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9¹²³]|LPT[1-9¹²³]) *(\..*)?", re.IGNORECASE)


def check_writable(path: Path) -> None:
    """Says now, before any long work, why `replace_file` would fail. Changes nothing."""
    try:
        obstacle = _forbidden(path.name) or _obstacle(path.resolve())
    except OSError as error:
        obstacle = f"{error.strerror}. Close it if it is open in Excel, or choose another place"
    if obstacle:
        raise InputError(f"{path} cannot be written: {obstacle}.")


def _forbidden(name: str) -> str | None:
    """Trying such a name would not show it: a colon opens a hidden stream, and a device takes anything."""
    if sys.platform != "win32":
        return None
    if found := FORBIDDEN_ON_WINDOWS.search(name):
        return f"Windows allows no {found[0]!r} in a file's name"
    if found := WINDOWS_DEVICE.fullmatch(name):
        return f"Windows keeps the name {found[1]} for a device"
    return None


def _obstacle(path: Path) -> str | None:
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    if path.exists():
        if not path.is_file():
            return "it is not a file"
        if not path.stat().st_mode & stat.S_IWUSR:
            return "it is read-only"
        path.open("r+b").close()
        # Only Windows locks an open workbook. Elsewhere Excel and LibreOffice leave a marker beside it.
        for marker in (f"~${path.name}", f".~lock.{path.name}#"):
            if os.path.exists(path.with_name(marker)):
                return f"it is open in a spreadsheet program. Close it, or delete {marker} if that was left behind"
    with _draft(path, as_long=True) as draft:
        draft.write_bytes(b"xlplan")
    return None


def replace_file(path: Path, data: bytes, last_check: Callable[[], None] | None = None) -> None:
    """Writes beside the file and then renames, so a kill or a full disk leaves the old one whole.

    `last_check` runs just before the renaming, and may raise to prevent it.
    """
    path = path.resolve()
    with _draft(path) as draft:
        with draft.open("xb") as stream:
            if path.exists():
                shutil.copymode(path, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if last_check:
            last_check()
        os.replace(draft, path)


def free_path(path: Path) -> Path:
    """`path`, or the first of its numbered variants that does not exist."""
    numbered = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(other for other in numbered if not os.path.lexists(other))


@contextmanager
def _draft(path: Path, as_long: bool = False) -> Iterator[Path]:
    """`as_long` tries out the length of the file's own name, which Windows limits together with its folder's."""
    name = f".xlplan-{os.urandom(6).hex()}.tmp"
    draft = path.with_name(name + path.name[len(name) :] if as_long else name)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
