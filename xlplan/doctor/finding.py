"""What the doctor looks at, and what it finds."""

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Status = Literal["ok", "not needed", "warning", "problem"]  # a problem stops something from working

REINSTALL = "Install xlplan again, with the command that you first used."


class Finding(NamedTuple):
    """What a check found, and what to do about it."""

    status: Status
    detail: str
    remedy: str = ""


@dataclass(frozen=True)
class Computer:
    """The installation that is examined."""

    platform: str = field(default_factory=lambda: sys.platform)
    python: str = field(default_factory=lambda: sys.executable)
    environment: Mapping[str, str] = field(default_factory=lambda: os.environ)
    workbook: str | None = None  # a path or a URL
    config: Mapping[str, str] = field(default_factory=dict)  # the workbook's xlwings.conf sheet, by upper-case key
    vba_version: str | None = None  # of xlwings, in the workbook's macros
    announce: Callable[[str], None] | None = None  # with it, a check may take long, and says so first

    @property
    def windows(self) -> bool:
        return self.platform == "win32"

    @property
    def mac(self) -> bool:
        return self.platform == "darwin"
