"""The summary, as a sheet and as a few lines of text."""

from xlplan.book import styles
from xlplan.book.builder import Column, Figure, PageBuilder
from xlplan.book.page import Box, Page
from xlplan.model.period.verdict import Verdict
from xlplan.report.figures import SOLVERS, share
from xlplan.report.period.view import COST_LABELS, View
from xlplan.text import SHOWN_FIRST, count, first_of, number, warning_lines

RATES_NOTE = (
    "Costs follow the rates in the settings. Where you have set none, they are xlplan's starting values and not the"
    " paper's, which gives no rates."
)
TESTERS_BESIDE = 16  # with more, the chart of their load needs the whole width


def summary_page(view: View) -> Page:
    """The figures and costs are always in the same cells, so that a formula can point at them."""
    result = view.result
    builder = view.builder("summary", "Summary", "Wafer-test plan")
    notice = f" See {count(len(result.warnings), 'warning')} below." if result.warnings else ""
    valid = result.verdict and result.verdict.valid
    builder.text("\n• ".join([view.status + notice, *first_of(result.reasons)]), styles.LEAD if valid else styles.ALERT)
    figures = _figures(builder, view)
    costs = _costs(builder, result.verdict)
    if result.verdict:
        few = len(view.problem.testers) <= TESTERS_BESIDE
        upper, lower = figures._replace(left=4), Box(costs.top - 1, 4, costs.bottom + 1, 4)
        builder.chart("bar", "Cost by part", costs, frame=lower if few else upper)
        _testers(builder, view, result.verdict, upper if few else builder.room_for_chart())
    all_reasons = result.reasons if len(result.reasons) > SHOWN_FIRST else ()
    for heading, lines in (("All reasons", all_reasons), ("Warnings", result.warnings)):
        if lines:
            builder.heading(heading)
        for line in lines:
            builder.text(line)
    builder.row += 1
    for note in filter(None, (result.solver_reason, RATES_NOTE)):
        builder.note(note)
    return builder.finish()


def _figures(builder: PageBuilder, view: View) -> Box:
    result = view.result
    builder.heading("Key figures")
    top = builder.row
    for label, figure in view.figures(result.verdict).items():
        builder.fact(label, figure, name="runs_per_setup" if "R/S" in label else None)
    unproven = "not proven" if result.verdict else None
    builder.fact("Proven lower bound", unproven if result.bound is None else Figure(result.bound, styles.WHOLE))
    builder.fact("Proven gap", unproven if result.gap is None else Figure(result.gap, styles.PERCENT))
    builder.fact("MIP solver", SOLVERS.get(result.solver, result.solver) if view.solved else None)
    builder.fact("Seconds", Figure(result.seconds if view.solved else None, "0.0"))
    builder.fact("Model", view.problem.settings.model)
    return Box(top - 1, 1, builder.row - 1, 2)


def _costs(builder: PageBuilder, verdict: Verdict | None) -> Box:
    builder.heading("Cost by part")
    columns = [Column("Part"), Column("Cost", styles.WHOLE), Column("Share", styles.PERCENT)]
    if verdict is None:
        return builder.table(
            columns, [[label, None, None] for label in COST_LABELS.values()], total=["Total", None, None]
        )
    rows = [(COST_LABELS[part], cost, share(cost, verdict.cost)) for part, cost in verdict.costs.items()]
    return builder.table(columns, rows, total=("Total", verdict.cost, None))


def _testers(builder: PageBuilder, view: View, verdict: Verdict, frame: Box) -> None:
    problem, runs = view.problem, verdict.runs
    used, capacity = verdict.minutes_used.sum(axis=1).tolist(), problem.capacity.sum(axis=1).tolist()
    rows = [
        (
            tester,
            share(busy, most),
            busy,
            most,
            runs.tester_lots.get(tester, 0),
            runs.tester_setups.get(tester, 0),
            runs.of_tester(tester),
        )
        for tester, busy, most in zip(problem.testers, used, capacity, strict=True)
    ]
    counts = (Column(header, styles.WHOLE) for header in ("Minutes", "Capacity", "Lots", "Setups"))
    columns = [Column("Tester"), Column("Load", "0%"), *counts, Column("R/S", styles.DECIMAL)]
    total = (
        "All",
        share(sum(used), sum(capacity)),
        sum(used),
        sum(capacity),
        runs.lots,
        runs.setups,
        runs.runs_per_setup,
    )
    builder.heading("Testers")
    builder.chart("column", "Load per tester", builder.table(columns, rows, total=total), frame=frame)


def summary_text(view: View, just_solved: bool = True) -> str:
    """The summary for a message box or the command line."""
    result, verdict = view.result, view.result.verdict
    lines = [view.status, *first_of(result.reasons)]
    if verdict:
        figures = {label: figure.value for label, figure in view.figures(verdict).items()}
        parts = ", ".join(f"{COST_LABELS[part].lower()} {number(cost)}" for part, cost in verdict.costs.items() if cost)
        lines += [
            f"Cost {number(verdict.cost)} ({parts})." if parts else f"Cost {number(verdict.cost)}.",
            f"{count(verdict.lots, 'lot')}, {count(verdict.setups, 'setup')}, R/S {verdict.runs_per_setup:.2f},"
            f" {figures['Use of capacity'] or 0:.0%} of capacity used.",
            f"Late lots: {figures['Late lots']}. Lots to rush: {figures['Lots to rush']}."
            f" Overtime minutes: {figures['Overtime minutes']:,.0f}.",
        ]
        if view.problem.previous_plan:
            lines.append(f"Cells with another product than in the released plan: {len(verdict.changed_cells):,}.")
    if just_solved:
        solver = f", with {SOLVERS[result.solver]} as the MIP solver" if result.solver else ""
        lines.append(f"The solve took {result.seconds:.1f} s{solver}. {result.solver_reason}".strip())
    return "\n".join([*lines, *warning_lines(result.warnings)])
