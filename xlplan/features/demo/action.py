"""Makes the sample workbook and plans it."""

from pathlib import Path

from xlplan.engine.warmup import warm_up
from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request
from xlplan.features.common.running import run_on_file
from xlplan.features.demo import DemoOptions
from xlplan.features.solve import SOLVE
from xlplan.stores.atomic import check_writable, free_path, replace_file
from xlplan.template.build import build_workbook
from xlplan.template.content import sample


def demo(request: Request[DemoOptions]) -> Outcome:
    """It never overwrites a file."""
    options = request.options
    path = options.output or free_path(Path("xlplan-demo.xlsx").absolute())
    if path.exists() or path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} must be the name of a new .xlsx file. The demo never overwrites one.")
    check_writable(path)
    warm_up(request.announce)
    replace_file(path, build_workbook(sample(options.model)))
    try:
        outcome = run_on_file(SOLVE, request, path, path)
    except InputError:
        path.unlink()
        raise
    size = (
        "a loaded floor of 14 testers, over three weeks" if options.model == "lots" else "a module of the paper's size"
    )
    outcome.message = f"The sample is {size}. Its data is invented.\n{outcome.message}"
    return outcome
