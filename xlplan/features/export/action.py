"""Writes the MIP of a workbook."""

from xlplan.engine.mip.text import model_text
from xlplan.engine.period.export import whole_model
from xlplan.features.base import Outcome, Request
from xlplan.features.export import ExportOptions
from xlplan.stores.atomic import check_writable, replace_file
from xlplan.tables.read import read_problem
from xlplan.text import warning_lines


def export(request: Request[ExportOptions]) -> Outcome:
    """Writes the whole model, with all its machine sets."""
    options = request.options
    problem = read_problem(request.book, options.set)
    check_writable(options.model)
    replace_file(options.model, model_text(whole_model(problem), options.model).encode("ascii"))
    message = "\n".join([*warning_lines(problem.warnings), f"Saved {options.model}"])
    return Outcome(message, {"output": str(options.model), "warnings": list(problem.warnings)})
