"""The sheets that Check my plan and Check inputs write."""

from collections.abc import Sequence

from xlplan.book import styles
from xlplan.book.addresses import letters, quoted
from xlplan.book.boxes import parse_reference
from xlplan.book.builder import Entry, Figure, Link, PageBuilder
from xlplan.book.cells import Area, Book
from xlplan.book.page import Page
from xlplan.errors import Fault
from xlplan.model.period.verdict import Verdict
from xlplan.report.period.grid import broken_cells, grid_place
from xlplan.report.period.record import now
from xlplan.report.period.view import COST_LABELS, View
from xlplan.text import count, number

PLAN_CHECK, INPUT_CHECK = "plan_check", "input_check"


def plan_check_page(view: View, verdict: Verdict, solvers: Verdict | None, grid_sheet: str) -> Page:
    """`solvers` is the solver's plan, priced on the same inputs."""
    builder = view.builder(PLAN_CHECK, "Plan check")
    builder.text(
        f"{view.status} {comparison(verdict, solvers)}".strip(), styles.LEAD if verdict.valid else styles.ALERT
    )
    yours, theirs = (judged_by(view, priced) for priced in (verdict, solvers))
    builder.table(
        ["Figure", "Your plan", "Solver's plan", "Difference"],
        [(label, yours[label], theirs[label], difference(yours[label], theirs[label])) for label in yours],
    )
    builder.heading("Broken rules")
    for rule, cells in zip(verdict.violations, broken_cells(view, verdict), strict=True):
        if cells:
            row, column = grid_place(view, *cells[0])
            builder.link(Link(f"{letters(column)}{row}: {rule.message}", Area(grid_sheet, row, column, row, column)))
        else:
            builder.text(rule.message)
    if verdict.valid:
        builder.note("None.")
    return builder.finish()


def comparison(verdict: Verdict, solvers: Verdict | None) -> str:
    if solvers is None:
        return ""
    if not solvers.valid:
        return "The solver's plan does not fit these inputs."
    more = verdict.cost - solvers.cost
    amount = "the same as" if abs(more) < 0.005 else f"{number(abs(more))} {'more' if more > 0 else 'less'} than"
    return f"It costs {amount} the solver's plan ({number(solvers.cost)})."


def judged_by(view: View, verdict: Verdict | None) -> dict[str, Figure]:
    """The figures that are set beside another plan's."""
    cost, *others = view.figures(verdict).items()
    parts = [
        (f"    {label}", Figure(verdict.costs[part] if verdict else None, styles.WHOLE))
        for part, label in COST_LABELS.items()
    ]
    broken = Figure(len(verdict.violations) if verdict else None, styles.WHOLE)
    return dict([("Broken rules", broken), cost, *parts, *others])


def difference(yours: Figure, theirs: Figure) -> Figure | None:
    if isinstance(yours.value, int | float) and isinstance(theirs.value, int | float):
        return Figure(round(yours.value - theirs.value, 6), f'+{yours.number_format};-{yours.number_format};""')
    return None


def input_check_page(book: Book, faults: Sequence[Fault], warnings: Sequence[Fault]) -> Page:
    builder = PageBuilder(INPUT_CHECK, "Input check", "Input check")
    builder.text(f"Checked {now()}.", styles.STAMP)
    builder.text(findings(len(faults), len(warnings)), styles.ALERT if faults else styles.LEAD)
    rows = [
        (kind, _cell_link(book, fault.cell), fault.message)
        for kind, found in (("Fault", faults), ("Warning", warnings))
        for fault in found
    ]
    builder.table(["Kind", "Cell", "What was found, and what to do"], rows, empty="Nothing to mend.", freeze=True)
    return builder.finish()


def findings(faults: int, warnings: int) -> str:
    also = f", and {count(warnings, 'warning')}" if warnings else ""
    return f"The inputs have {count(faults, 'fault')} to mend{also}." if faults else f"The inputs have no faults{also}."


def _cell_link(book: Book, cell: str | None) -> Entry:
    sheet, _, address = (cell or "").rpartition("!")
    area = parse_reference(f"{quoted(sheet) if sheet in book.sheets else sheet}!{address}")
    return Link(cell, area) if cell and area and area.sheet in book.sheets else cell
