"""Makes a macro workbook."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from xlplan.errors import InputError, NeedsConsent
from xlplan.excel import wiring
from xlplan.excel.buttons import core
from xlplan.excel.package.workbook import macro_workbook
from xlplan.features.base import Outcome, Request
from xlplan.stores.atomic import check_writable, replace_file
from xlplan.template import content


def make_workbook(path: Path, fill: Callable[[], content.Content], force: bool) -> Outcome:
    if path.suffix.lower() != ".xlsm":
        raise InputError(f"A workbook with macros must be named NAME.xlsm, which {path.name} is not.")
    check_writable(path)
    if path.exists() and not force:
        raise NeedsConsent(f"{path} is already there. Replace it?", "force")
    filling = fill()
    replace_file(path, macro_workbook(filling))
    warnings = [*filling.warnings, *wiring.register_python()]
    lines = [f"Made {path}", "Open it in Excel, enable its macros, and press Solve on the xlplan tab.", *warnings]
    return Outcome("\n".join(lines), {"output": str(path), "python": wiring.interpreter(), "warnings": warnings})


def first_day(text: str | None) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(f'The start date "{text}" is not a date such as 2027-01-04.') from None


def new_from_button(request: Request) -> Outcome:
    given = request.options
    fills: dict[str, Callable[[], content.Content]] = {
        core.SAMPLE: content.sample,
        core.SMALL: content.small_sample,
        core.EMPTY: lambda: content.empty(
            given["testers"], given["products"], given["periods"], first_day(given.get("start"))
        ),
        core.COPY: lambda: content.inputs_of(request.book),
    }
    return make_workbook(Path(given["file"]), fills[given["content"]], given.get("force", False))
