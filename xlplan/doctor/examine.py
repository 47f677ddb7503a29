"""Runs every check, and reports the findings as text, as JSON and as a sheet."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from xlplan.book import styles
from xlplan.book.builder import PageBuilder
from xlplan.book.cells import Book
from xlplan.book.page import Page
from xlplan.doctor import bridge, interpreter, paths, solvers, windows
from xlplan.doctor.finding import REINSTALL, Computer, Finding
from xlplan.features.base import Outcome

CHECKS: dict[str, Callable[[Computer], list[Finding]]] = {
    "Python": interpreter.python,
    "Packages": interpreter.packages,
    "Excel's Python": interpreter.excels_python,
    "Store Python": windows.store_python,
    "Defender": windows.defender,
    "xlwings loads": windows.libraries,
    "xlwings versions": bridge.versions,
    "xlwings DLL": bridge.dll,
    "AppleScript": bridge.applescript,
    "OneDrive": paths.onedrive,
    "Paths": paths.characters,
    "Gurobi licence": solvers.gurobi,
    "HiGHS": solvers.highs,
    "Compiled search": solvers.compiled_search,
}


class Row(NamedTuple):
    """A finding, with the name of its check."""

    check: str
    status: str
    detail: str
    remedy: str


def with_workbook(computer: Computer, book: Book) -> Computer:
    """Adds what the workbook's sheet of xlwings settings says."""
    cells = book.sheets["xlwings.conf"].cells if "xlwings.conf" in book.sheets else {}
    keys = {row: str(key).upper() for (row, column), key in cells.items() if column == 1}
    return replace(computer, config={key: str(cells.get((row, 2), "")) for row, key in keys.items()})


def examine(computer: Computer) -> list[Row]:
    """Runs every check."""
    return [Row(name, *finding) for name, check in CHECKS.items() for finding in _findings(check, computer)]


def _findings(check: Callable[[Computer], list[Finding]], computer: Computer) -> list[Finding]:
    """A broken install is what the doctor is for, so no check may end the visit."""
    try:
        return check(computer)
    except Exception as error:
        remedy = f"{REINSTALL} If a file was blocked or removed, ask IT to allow xlplan's folder."
        return [Finding("problem", f"It failed with {type(error).__name__}: {error}", remedy)]


def outcome_of(rows: list[Row], brief: bool = False) -> Outcome:
    """A `brief` message has only what needs attention, problems first."""
    problems = [row for row in rows if row.status == "problem"]
    shown = [*problems, *(row for row in rows if row.status == "warning")] if brief else rows
    lines = [_verdict(rows), ""]
    for row in shown:
        lead = f"{row.check}: " if brief else f"{row.status:<10}  {row.check:<16}  "
        lines.append(lead + row.detail)
        if row.remedy:
            lines.append(("" if brief else " " * len(lead)) + row.remedy)
    data = {"status": "problem" if problems else "ok", "checks": [row._asdict() for row in rows]}
    return Outcome("\n".join(lines).strip(), data, exit_status=1 if problems else 0)


def page_of(rows: list[Row]) -> Page:
    """The Diagnosis sheet."""
    builder = PageBuilder("diagnosis", "Diagnosis", "Diagnosis")
    builder.text(_verdict(rows))
    box = builder.table(["Check", "Result", "What was found", "What to do"], rows)
    for line, row in enumerate(rows, box.top + 1):
        if row.status in ("problem", "warning"):
            colour = styles.ALERT.colour if row.status == "problem" else "9C5700"
            builder.page.styles[line, 2] = replace(builder.page.styles[line, 2], bold=True, colour=colour)
    return builder.finish()


def _verdict(rows: list[Row]) -> str:
    problems = sum(row.status == "problem" for row in rows)
    if problems:
        return f"xlplan found {problems} problem{'s' if problems > 1 else ''} to mend."
    return "xlplan found nothing that stops it from working."
