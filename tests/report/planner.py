"""A planner with a workbook file. Inputs are written, and results read back, by openpyxl, which xlplan does not use."""

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

from tests.cases import problem_of
from tests.requests import act
from xlplan.features.common.requests import problem_of as read_request
from xlplan.features.common.saving import Destination
from xlplan.features.solve.action import publish
from xlplan.model.period.checker import check
from xlplan.model.period.plan import Cell
from xlplan.model.period.reasons.late import late_reasons
from xlplan.model.period.result import Result
from xlplan.stores.load import load_book
from xlplan.tables.clean import clean_tables

# Three setups of 100 each, and every lot on its due date.
PLAN = (
    Cell("T1", 1, "A", 2),
    Cell("T1", 2, "A", 0),
    Cell("T1", 3, "A", 1),
    Cell("T1", 4, "B", 3),
    Cell("T2", 2, "C", 4),
)


def small_problem(**changes):
    return problem_of({"A": [2, 0, 1, 0], "B": [0, 0, 0, 3], "C": [0, 4, 0, 0]}, ("T1", "T2"), **changes)


def write_inputs(path, problem):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in clean_tables(problem).items():
        sheet = workbook.create_sheet(name.title())
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        area = f"{sheet.title}!$A$1:${get_column_letter(len(rows[0]))}${len(rows)}"
        workbook.defined_names[name] = DefinedName(name, attr_text=area)
    workbook.save(path)
    return path


def result_of(problem, plan, **facts):
    verdict = check(problem, plan)
    facts = {"status": "feasible", "solver": "highs", "late_lots": late_reasons(problem, plan, verdict), **facts}
    return Result(problem, plan=plan, verdict=verdict, **facts)


def solved_as(plan, **facts):
    """Solve, with the solver's answer given."""
    return lambda request: publish(request, result_of(read_request(request), plan, **facts))


class Planner:
    def __init__(self, path, problem=None):
        self.path = write_inputs(path, problem) if problem else path

    def run(self, action, **options):
        destination = Destination(self.path)
        book = load_book(self.path)
        destination.check()
        outcome = act(action, book, **options)
        destination.save(book, outcome)
        return outcome

    def solve(self, plan=PLAN, **facts):
        return self.run(solved_as(plan, **facts), replace_edits=True)

    @property
    def book(self):
        return load_book(self.path)

    @property
    def workbook(self):
        return openpyxl.load_workbook(self.path)

    def cells(self, name):
        workbook = self.workbook
        ((sheet, area),) = workbook.defined_names[name].destinations
        found = workbook[sheet][area.replace("$", "")]
        return found if isinstance(found, tuple) else ((found,),)

    def values(self, name):
        return [[cell.value for cell in row] for row in self.cells(name)]

    def rows(self, sheet):
        """The filled cells of each filled row."""
        rows = ([value for value in row if value is not None] for row in self.workbook[sheet].values)
        return [row for row in rows if row]

    def text(self, sheet):
        return "\n".join(" ".join(map(str, row)) for row in self.rows(sheet))

    def type(self, sheet, **cells):
        workbook = self.workbook
        for address, value in cells.items():
            workbook[sheet][address] = value
        workbook.save(self.path)
