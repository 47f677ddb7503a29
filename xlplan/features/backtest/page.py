"""History and plan side by side, as in the paper's Table 7."""

from collections.abc import Sequence
from dataclasses import replace

from xlplan.book.builder import Column, Entry, Figure, PageBuilder
from xlplan.book.page import Page
from xlplan.book.styles import ALERT, DECIMAL, TEXT, WHOLE
from xlplan.features.backtest.backtest import Backtest, Side
from xlplan.features.backtest.savings import Savings
from xlplan.features.common.pages import frame_table, notes, skipped_rows, solver_notes, start_page
from xlplan.features.history.log import LotLog
from xlplan.model.calendar import period_name
from xlplan.report.period.late import late_rows
from xlplan.text import count, listed, number

MOST_LATE_LINES = 20
MEASURES = {
    "lots": Column("Lots tested", WHOLE),
    "setups": Column("Setups", WHOLE),
    "runs_per_setup": Column("Runs per setup (R/S)", DECIMAL),
    "lots_per_setup": Column("Plain lots per setup", DECIMAL),
    "setup_minutes": Column("Setup minutes", WHOLE),
    "late_lots": Column("Late lots", WHOLE),
}
TESTERS: dict[str, Column | str] = {
    "tester": "Tester",
    "history_setups": "Setups, history",
    "plan_setups": "Setups, plan",
    "history_lots": "Lots, history",
    "plan_lots": "Lots, plan",
    "history_runs_per_setup": Column("R/S, history", DECIMAL),
    "plan_runs_per_setup": Column("R/S, plan", DECIMAL),
}


def findings(test: Backtest) -> list[str]:
    """The outcome in a few sentences, the bad news included."""
    if test.plan is None or test.savings is None or test.result.verdict is None:
        return ["There is no plan to compare with history.", *test.result.reasons]
    history, plan, saved = test.history.runs, test.plan.runs, test.savings
    minutes = count(abs(saved.minutes), "setup minute")
    effect = (
        f"costs {minutes}" if saved.minutes < 0 else f"saves {minutes}" if test.serves_as_well else f"is {minutes} less"
    )
    lines = [
        f"Over {count(test.days, 'day')}, history ran {count(history.setups, 'setup')} and the plan needs "
        f"{plan.setups:,}. That {effect}."
    ]
    if test.worse_in:
        lines.append(f"The plan is worse than history in: {listed(MEASURES[name].header for name in test.worse_in)}.")
    if missing := history.lots - plan.lots:
        lines.append(f"The plan leaves {count(missing, 'lot')} untested, so the two sides did not do the same work.")
    if (late := test.plan.late_lots - test.history.late_lots) > 0:
        lines.append(f"The plan leaves {count(late, 'lot')} late that history tested in time, so no saving is claimed.")
    if overtime := sum(row.minutes for row in test.result.verdict.overtime):
        lines.append(
            f"The plan uses {number(round(overtime))} minutes of overtime, which are not taken off the saving."
        )
    return lines


def backtest_page(test: Backtest, log: LotLog, alerts: Sequence[str]) -> Page:
    """The Backtest sheet."""
    page = start_page("backtest", "Backtest", "Backtest: history against the plan", alerts)
    for place, line in enumerate(findings(test)):
        page.text(line, ALERT if place and test.worse_in else TEXT)
    if test.plan and test.savings:
        page.table(["Measure", "History", "Plan", "Difference", "The plan is"], comparison_rows(test, test.plan))
        savings_section(page, test.savings, test.serves_as_well)
        page.heading("By tester")
        page.chart("column", "Setups by tester", frame_table(page, test.testers, TESTERS), series=2)
    notes(page, "What was assumed", test.assumptions)
    if late := late_rows(test.result):
        page.heading("Why the plan is late")
        for row in late[:MOST_LATE_LINES]:
            due = period_name(test.result.problem, row.period)
            page.text(f"{count(row.lots, 'lot')} of {row.product}, due in {due}. {row.reason}")
        if rest := sum(row.lots for row in late[MOST_LATE_LINES:]):
            page.note(f"And {count(rest, 'more lot')}. The command's --json lists them all.")
    solver_notes(page, [test.result])
    notes(page, "Warnings", log.warnings)
    skipped_rows(page, log.skipped)
    return replace(page.finish(), landscape=False)  # upright, it prints on one page


def comparison_rows(test: Backtest, plan: Side) -> list[list[Entry]]:
    """A row for each measure: both sides, their difference, and a word for it."""
    old, new = test.history.figures(), plan.figures()
    rows: list[list[Entry]] = []
    for name, (label, shown) in MEASURES.items():
        change = new[name] - old[name]
        word = "WORSE" if name in test.worse_in else "better" if abs(change) > 1e-9 else "the same"
        signed = Figure(change, f"+{shown};-{shown};{shown}")
        rows.append([label, Figure(old[name], shown), Figure(new[name], shown), signed, word])
    return rows


def savings_section(page: PageBuilder, saved: Savings, is_real: bool) -> None:
    """Adds what the difference is worth, or why that is not worked out."""
    page.heading("What the difference is worth")
    if not is_real:
        page.text("Not worked out: setups that are spared by testing lots late, or not at all, are no saving.")
        return
    for label, figure in saved.rows():
        page.fact(label, Figure(figure, "0.00%" if "Share" in label else DECIMAL if "days" in label else WHOLE))
    page.note("A negative figure is a loss. A year's figures assume that these days are typical of all 365.")
    if saved.money is None:
        page.note("Give the cost of a tester hour to see the saving in money.")
