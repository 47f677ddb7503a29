"""The buttons for making a workbook and planning in it."""

from typing import Any

from xlplan.book.cells import Book
from xlplan.excel.button import STOP, Ask, Button

SAMPLE, SMALL, EMPTY, COPY = "sample", "small sample", "empty sheets", "this workbook's inputs"


def _is_empty(options: dict[str, Any], _: Book) -> bool:
    return bool(options["content"] == EMPTY)


BUTTONS = (
    Button(
        "new",
        "New workbook",
        "FileNew",
        "Make a planning workbook: with sample data, with empty sheets, or with the inputs of this one.",
        "Workbook",
        "xlplan.excel.new.action:new_from_button",
        asks=(
            Ask("content", "What should the workbook hold?", "choice", SAMPLE, (SAMPLE, SMALL, EMPTY, COPY)),
            Ask("file", "Save the new workbook as", "save", "plan.xlsm"),
            Ask("testers", "How many testers?", "whole", 10, when=_is_empty),
            Ask("products", "How many products?", "whole", 20, when=_is_empty),
            Ask("periods", "How many days?", "whole", 21, when=_is_empty),
            Ask("start", "The first day, as YYYY-MM-DD. Leave it blank to number them.", optional=True, when=_is_empty),
        ),
        large=True,
        needs_workbook=False,
        opens="file",
    ),
    Button(
        "check_inputs",
        "Check inputs",
        "ErrorChecking",
        "List every fault in the input sheets, each linked to its cell.",
        "Plan",
        "xlplan.features.check.action:check_inputs",
        large=True,
    ),
    Button(
        "solve",
        "Solve",
        "MacroPlay",
        "Plan in the background while you go on working. The status bar shows time, cost and gap.",
        "Plan",
        "xlplan.features.solve.action:compute",
        background=True,
        publish="xlplan.features.solve.action:publish",
        large=True,
    ),
    Button(STOP, "Stop", "CancelRequest", "Stop now and keep the best plan so far.", "Plan", action="", large=True),
    Button(
        "check_plan",
        "Check my plan",
        "AcceptInvitation",
        "Price the grid as you have edited it, beside the solver's plan, and mark every broken rule.",
        "Plan",
        "xlplan.features.check.action:check",
        large=True,
    ),
    Button(
        "clear_results",
        "Clear results",
        "Clear",
        "Empty the result sheets. Your inputs stay, and a copy of your edits to the grid is kept.",
        "Plan",
        "xlplan.features.clear.action:clear_results",
    ),
    Button(
        "restore_edits",
        "Restore my edits",
        "Undo",
        "Bring back the edited grid that Solve or Clear results last replaced.",
        "Plan",
        "xlplan.features.clear.action:restore_edits",
    ),
    Button(
        "diagnose",
        "Diagnose",
        "Help",
        "Check Python, xlwings, the solver licence and this workbook's place, and say how to mend each.",
        "Help",
        "xlplan.doctor.action:diagnose",
        large=True,
        needs_workbook=False,
        facts=True,
    ),
)
