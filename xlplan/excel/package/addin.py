"""The add-in, and the folder from which Excel loads it."""

import os
import sys
from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from xlplan.excel.package.project import ADDIN_FILE
from xlplan.excel.package.workbook import add_config_sheet, with_macros
from xlplan.template.build import CREATED

MAC_STARTUP = "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"


def addin_package() -> bytes:
    """The bytes of the add-in file."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "xlplan", "comments": "Plans a wafer-test floor.", "created": CREATED})
        add_config_sheet(workbook, addin=True)
    return with_macros(file.getvalue(), addin=True)


def addin_file(folder: Path | None = None) -> Path:
    """By default in this user's own start-up folder, which needs no admin rights and which Excel trusts."""
    if folder is None and sys.platform == "darwin":
        folder = Path.home() / MAC_STARTUP
    elif folder is None:
        folder = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming", "Microsoft", "Excel", "XLSTART")
    return folder / ADDIN_FILE
