"""Writes the MIP of a workbook."""

from collections.abc import Sequence
from pathlib import Path

from xlplan.engine.lot.exact import export as lot_export
from xlplan.engine.mip.linear import LinearModel
from xlplan.engine.mip.text import model_text
from xlplan.engine.period.export import whole_model
from xlplan.features.base import Outcome, Request
from xlplan.features.export import ExportOptions
from xlplan.stores.atomic import check_writable, replace_file
from xlplan.tables.lot.read import read_lot_problem
from xlplan.tables.read import read_problem
from xlplan.text import warning_lines


def export(request: Request[ExportOptions]) -> Outcome:
    """Writes the whole period model, with all its machine sets."""
    problem = read_problem(request.book, request.options.set)
    check_writable(request.options.model)
    return _saved(whole_model(problem), request.options.model, problem.warnings)


def export_lots(request: Request[ExportOptions]) -> Outcome:
    """Writes the whole lot model, with all its independent sets."""
    problem = read_lot_problem(request.book, request.options.set)
    check_writable(request.options.model)
    return _saved(lot_export.whole_model(problem), request.options.model, problem.warnings)


def _saved(model: LinearModel, path: Path, warnings: Sequence[str]) -> Outcome:
    replace_file(path, model_text(model, path).encode("ascii"))
    message = "\n".join([*warning_lines(warnings), f"Saved {path}"])
    return Outcome(message, {"output": str(path), "warnings": list(warnings)})
