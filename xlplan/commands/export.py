"""Write the workbook's MIP as an LP or MPS file, with readable names."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlplan.commands._shared import add_file, add_set
from xlplan.errors import InputError
from xlplan.features.base import Outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("model", type=Path, metavar="OUT", help="the file to write, ending in .lp or .mps")
    add_set(parser)


def run(args: Namespace) -> Outcome:
    from xlplan.engine.mip.text import model_text
    from xlplan.engine.period.export import whole_model
    from xlplan.stores.atomic import check_writable, replace_file
    from xlplan.stores.load import load_book
    from xlplan.tables.read import read_problem
    from xlplan.text import warning_lines

    if args.model.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{args.model} must end in .lp or .mps.")
    problem = read_problem(load_book(args.file), args.set)
    check_writable(args.model)
    replace_file(args.model, model_text(whole_model(problem), args.model).encode("ascii"))
    message = "\n".join([*warning_lines(problem.warnings), f"Saved {args.model}"])
    return Outcome(message, {"output": str(args.model), "warnings": list(problem.warnings)})
