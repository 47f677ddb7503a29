"""Refresh a workbook's VBA and ribbon, and wire it to this Python. Its data, and macros of your own, stay.

An .xlsm is changed in place, and a copy of it is kept. An .xlsx gets an .xlsm beside it.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlplan.errors import InputError
from xlplan.features.base import Outcome
from xlplan.stores.atomic import check_writable, free_path, replace_file


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an .xlsm or .xlsx workbook")


def run(args: Namespace) -> Outcome:
    from xlplan.excel import wiring
    from xlplan.excel.package.upgrade import upgraded

    source: Path = args.file
    if source.suffix.lower() not in (".xlsm", ".xlsx") or source.is_dir():
        raise InputError(f"{source.name} is no .xlsm or .xlsx workbook. `xlplan new --from` can take its inputs.")
    contents = upgraded(source)
    in_place = source.suffix.lower() == ".xlsm"
    path = source if in_place else free_path(source.with_suffix(".xlsm"))
    lines, copy = [f"{path} has the current macros and ribbon."], None
    if in_place and contents == source.read_bytes():
        lines.append("It was up to date, and is unchanged.")
    else:
        check_writable(path)
        if in_place:
            copy = free_path(source.with_stem(source.stem + "-before-upgrade"))
            replace_file(copy, source.read_bytes())
            lines.append(f"The workbook as it was is kept as {copy}")
        replace_file(path, contents)
    warnings = wiring.register_python()
    data = {"output": str(path), "copy": copy and str(copy), "python": wiring.interpreter(), "warnings": warnings}
    return Outcome("\n".join(lines + warnings), data)
