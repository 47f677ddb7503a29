"""Rewrites a workbook's inputs in days, half days or shifts."""

from dataclasses import replace

from xlplan.errors import NeedsConsent
from xlplan.features.base import Outcome, Request
from xlplan.features.clear.action import clear_results
from xlplan.features.common.frames import records
from xlplan.features.periods import PeriodsOptions
from xlplan.features.periods.change import PeriodChange, change_periods
from xlplan.features.periods.grid import Regrid
from xlplan.features.periods.page import periods_page
from xlplan.features.periods.record import recorded_length
from xlplan.tables.catalog import FLOWS, lists_by_period
from xlplan.tables.clean import clean_tables
from xlplan.tables.edits import Editor
from xlplan.tables.read import Inputs, read_inputs
from xlplan.text import count, warning_lines


def periods(request: Request[PeriodsOptions]) -> Outcome:
    """The result sheets are emptied too, since a grid in the old periods would be misread in the new ones."""
    options, inputs = request.options, read_inputs(request.book)
    change = change_periods(inputs.problem, options.to, options.current or recorded_length(request.book))
    old, new = count(inputs.problem.horizon, change.old_length), count(change.problem.horizon, change.new_length)
    if not options.convert:
        question = f"Turn the {old} of this workbook into {new}, and empty its result sheets?"
        raise NeedsConsent("\n".join([question, *warning_lines(change.warnings)]), "convert")
    edits = _editor(inputs, change).edits(options.overwrite)
    page, cleared = periods_page(inputs.problem, change), clear_results(request)
    warnings = [*change.warnings, *cleared.data["warnings"]]
    data = {
        "from": change.old_length,
        "to": change.new_length,
        "periods": change.problem.horizon,
        "settings": records(change.settings),
        "misfits": records(change.misfits),
        "warnings": warnings,
    }
    message = "\n".join([f"Turned {old} into {new}.", *warning_lines(warnings)])
    return Outcome(message, data, [page, *cleared.pages], edits)


def _editor(inputs: Inputs, change: PeriodChange) -> Editor:
    editor, problem = Editor(inputs), change.problem
    grid = Regrid(inputs.problem, change.old_length, change.new_length)
    editor.rewrite("capacity", clean_tables(problem)["capacity"])
    for name in FLOWS:
        lots, later = getattr(problem, name).copy(), []
        for product, period, amount in inputs.later[name]:
            if (header := grid.header_after(period)) in problem.periods:  # a last day that was cut short has grown
                lots[problem.product_index[product], -1] += amount
            else:
                later.append((product, header, amount))
        editor.rewrite(name, clean_tables(replace(problem, **{name: lots}))[name], later)
    for spec in lists_by_period():
        if getattr(inputs.problem, spec.name):
            editor.rewrite(spec.name, clean_tables(problem).get(spec.name, [list(spec.header)]))
    for setting, value in zip(change.settings["setting"], change.settings["after"], strict=True):
        editor.set("settings", setting, {"value": value})
    _keep_early_arrivals(editor, inputs)
    return editor


def _keep_early_arrivals(editor: Editor, inputs: Inputs) -> None:
    """Arrivals dated before the horizon are read as waiting lots, and have no place in the rewritten table."""
    table = inputs.tables["products"]
    for product, waiting in zip(inputs.problem.products, inputs.problem.waiting_lots, strict=True):
        column = table.columns.get("waiting_lots")
        if waiting != ((column and table.number(table.row_of[product], column, "count")) or 0):
            editor.set("products", product, {"waiting_lots": waiting})
