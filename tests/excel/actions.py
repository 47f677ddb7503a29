"""Actions and buttons that exist only to try the job protocol. A worker imports this module."""

import os
import subprocess
import sys
import time
from pathlib import Path

from xlplan.book.cells import SetCells
from xlplan.book.page import Page
from xlplan.errors import Fault, InputError, NeedsConsent
from xlplan.excel.button import Ask, Button
from xlplan.features.base import Outcome
from xlplan.model.progress import Progress


def echo(request):
    return Outcome(repr((request.options, request.selection)))


def until_stopped(request):
    """Reports progress and, with the option `helper`, starts a process and notes its id in that file."""
    if helper := request.options.get("helper"):
        Path(helper).write_text(str(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid))
    request.progress(Progress(1, 0.1, cost=12000, bound=9000))
    while not request.stop():
        time.sleep(0.01)
    edits = [SetCells("Demand", 5, 2, [[77]])] * request.options.get("edits", False)
    return Outcome(
        f"xlwings loaded: {'xlwings' in sys.modules}", pages=[Page("probe", "Probe", {(1, 1): "x"})], edits=edits
    )


def fail(request):
    match request.options["how"]:
        case "input":
            raise InputError(Fault(f"Demand!B{row}", "wrong") for row in range(1, 21))
        case "consent" if not request.options.get("sure"):
            raise NeedsConsent("Sure?", "sure")
        case "crash":
            os._exit(9)
        case "bug":
            raise ZeroDivisionError("planted")
    return Outcome("went ahead")


def _button(id, action, **more):
    return Button(id, id.title(), "Help", "For tests.", "Help", f"{__name__}:{action}", **more)


BUTTONS = (
    _button("slow", "until_stopped", background=True),
    _button("fail", "fail", background=True),
    _button("fail_at_once", "fail"),
    _button("echo", "echo"),
    _button(
        "asks",
        "echo",
        asks=(
            Ask(
                "sheet", "Which sheet?", "choice", lambda book: next(iter(book.sheets)), lambda book: list(book.sheets)
            ),
            Ask("rate", "What rate?", "number", 2.5),
            Ask("note", "A note?", optional=True),
            Ask("lots", "How many lots?", "whole", 3, when=lambda options, book: options["sheet"] == "Demand"),
        ),
    ),
    _button("export", "echo", asks=(Ask("file", "Save as", "save", "list.csv"),)),
    _button("nothing", "echo", asks=(Ask("name", "Which?", "choice", if_no_choices="No scenario yet."),)),
)
