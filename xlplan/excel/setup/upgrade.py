"""Gives a workbook the current macros and ribbon."""

from pathlib import Path

from xlplan.errors import InputError
from xlplan.excel import wiring
from xlplan.excel.package.upgrade import upgraded
from xlplan.excel.setup import UpgradeOptions
from xlplan.features.base import Outcome, Request
from xlplan.stores.atomic import check_writable, free_path, replace_file


def upgrade(request: Request[UpgradeOptions]) -> Outcome:
    """A workbook that is up to date is left alone."""
    options = request.options
    source: Path = options.file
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
