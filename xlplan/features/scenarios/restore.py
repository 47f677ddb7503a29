"""Writes a scenario back into the input tables, in the layout that they have."""

from collections.abc import Iterable

from xlplan.book.cells import Book, Edit, Formula, SetCells, Value
from xlplan.features.common.list_editor import ListEditor
from xlplan.features.common.shift import Shift
from xlplan.features.scenarios.scenario import LostFormula, Scenario
from xlplan.model.settings import SPECS
from xlplan.tables.clean import Rows, setting_cell
from xlplan.tables.flows import FLOWS
from xlplan.tables.names import key
from xlplan.tables.period.fixed_cells import PLAN_FIELDS
from xlplan.tables.periods import Horizon
from xlplan.tables.read import Inputs

_FIGURES = ("capacity", "products", "temperatures", "dedication")
_OPTIONAL = ("probe_cards", "test_times", "changeovers", "mounted", "pins", "previous_plan")


def put_back(inputs: Inputs, scenario: Scenario) -> ListEditor:
    editor, problem = ListEditor(inputs), scenario.inputs.problem
    for name in _FIGURES:
        editor.rewrite(name, scenario.tables[name])
    shift = Shift(Horizon(problem.periods), passed=0)
    for flow in (flow for flow in FLOWS if flow in scenario.tables):
        editor.set_lots(flow, problem.products, shift.lots_ahead(scenario.inputs, flow), shift)
    for name in _OPTIONAL:
        if name in scenario.tables or name in inputs.tables:
            editor.rewrite(name, _optional_table(name, scenario, inputs))
    for name in SPECS:
        given = inputs.settings_given
        typed = setting_cell(name, given[name]) if name in given else None
        unreadable = name not in given and "settings" in inputs.tables and name in inputs.tables["settings"].row_of
        if unreadable or typed != scenario.settings.get(name):
            editor.set("settings", name, {"value": scenario.settings.get(name)})
    return editor


def _optional_table(name: str, scenario: Scenario, inputs: Inputs) -> Rows:
    """A table that the scenario leaves blank keeps its labels, to be filled in."""
    problem = scenario.inputs.problem
    if name == "mounted":
        labelled = inputs.tables[name].row_of if name in inputs.tables else {}
        testers = (tester for tester in problem.testers if tester in problem.mounted or tester in labelled)
        return _table(["tester", "product"], ([tester, problem.mounted.get(tester)] for tester in testers))
    if name in scenario.tables:
        return scenario.tables[name]
    if name in ("pins", "previous_plan"):
        return [list(PLAN_FIELDS)]
    table = inputs.tables[name]
    known = {"test_times": problem.testers, "changeovers": problem.products}.get(name, table.columns)
    header: list[Value] = [column for column in table.columns if column in known]
    products = (product for product in problem.products if product in table.row_of)
    return _table(["product", *header], ([product, *[None] * len(header)] for product in products))


def _table(header: list[Value], rows: Iterable[list[Value]]) -> Rows:
    return [header, *rows]


def lost_formulas(book: Book, edits: Iterable[Edit]) -> list[LostFormula]:
    lost = []
    for edit in (edit for edit in edits if isinstance(edit, SetCells) and edit.sheet in book.sheets):
        sheet = book.sheets[edit.sheet]
        places = ((edit.top + down, edit.left + n) for down, row in enumerate(edit.rows) for n in range(len(row)))
        for place in (place for place in places if place in sheet.formulas):
            lost.append(LostFormula(edit.sheet, *place, sheet.formulas[place], key(sheet.cells.get(place))))
    return lost


def formulas_back(book: Book, formulas: Iterable[LostFormula]) -> list[SetCells]:
    """Only where the restored cell has the value that the formula had, since rows may have moved meanwhile."""
    return [
        SetCells(sheet, row, column, [[Formula(text)]])
        for sheet, row, column, text, value in formulas
        if sheet in book.sheets and key(book.sheets[sheet].cells.get((row, column))) == value
    ]
