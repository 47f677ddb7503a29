"""Make the sample workbook, which holds invented data, and plan it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlplan.commands._console import announce
from xlplan.commands._shared import add_solve_options, run_action
from xlplan.errors import InputError
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        "-o",
        type=Path,
        metavar="OUT",
        help="a new .xlsx file; default: xlplan-demo.xlsx, or a numbered one",
    )
    add_solve_options(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.engine.warmup import warm_up
    from xlplan.features.solve.action import solve
    from xlplan.stores.atomic import check_writable, free_path, replace_file
    from xlplan.template.build import build_workbook
    from xlplan.template.content import sample

    path = args.output or free_path(Path("xlplan-demo.xlsx").absolute())
    if path.exists() or path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} must be the name of a new .xlsx file. The demo never overwrites one.")
    check_writable(path)
    warm_up(announce)
    replace_file(path, build_workbook(sample()))
    try:
        outcome = run_action(solve, Namespace(**vars(args) | {"file": path, "output": path}))
    except InputError:
        path.unlink()
        raise
    outcome.message = f"The sample is a module of the paper's size. Its data is invented.\n{outcome.message}"
    return outcome
