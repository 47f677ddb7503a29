"""Tells Excel which Python to start. vba/XlplanSetup.bas is the other side."""

import locale
import os
import shutil
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from xlplan.book.cells import Value

ADDIN_PROJECT = "xlplan"  # xlwings names an add-in's settings sheet and file after this
PER_USER_FOLDERS = ("LOCALAPPDATA", "APPDATA", "USERPROFILE")
STORE_PYTHON = (
    "This is the Microsoft Store's Python, whose new files under AppData Excel cannot see. "
    "Workbooks that this xlplan makes or upgrades work round that, but the add-in cannot be installed."
)


def xlwings_version() -> str:
    """The version of the installed xlwings."""
    return version("xlwings")


def xlwings_folder() -> Path:
    """Found without importing xlwings, which is slow, and on a Mac calls Excel at exit."""
    spec = find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("xlwings is not installed")
    return Path(spec.origin).parent


def interpreter_key() -> str:
    """The xlwings setting that names Python on this platform."""
    return "INTERPRETER_MAC" if sys.platform == "darwin" else "INTERPRETER_WIN"


def is_store_python() -> bool:
    """Windows puts the files that such a Python makes under AppData into a private folder. A venv inherits that."""
    return "\\windowsapps\\pythonsoftwarefoundation." in sys.base_prefix.casefold()


def job_folder_for_store_python() -> Path:
    """It is outside AppData. vba/XlplanFiles.bas keeps the jobs here if the folder exists."""
    return Path.home() / f".{ADDIN_PROJECT}" / "jobs"


def interpreter() -> str:
    """This Python. On Windows a per-user folder is named by its variable, so that the path suits a colleague too."""
    # pythonw.exe is what serves the worksheet functions, and has no standard error for xlwings to show.
    path = sys.executable.replace("pythonw.exe", "python.exe")
    if is_store_python() and sys.prefix != sys.base_prefix:
        path = os.path.realpath(path)  # where the venv's files really went
    for variable in PER_USER_FOLDERS if sys.platform == "win32" else ():
        folder = os.environ.get(variable, "").rstrip("\\")
        if folder and path.casefold().startswith(folder.casefold() + "\\"):
            return f"%{variable}%{path[len(folder) :]}"
    return path


def settings() -> dict[str, Value]:
    """The rows of the settings sheet. A blank one keeps the user's own xlwings settings from redirecting ours."""
    mine = interpreter()
    on_mac = sys.platform == "darwin"
    return {
        "Interpreter_Win": None if on_mac else mine,
        "Interpreter_Mac": mine if on_mac else None,
        "PYTHONPATH": None,
        "Conda Path": None,
        "Conda Env": None,
        "UDF Modules": "xlplan.excel.udfs",
        "Debug UDFs": False,
        "Use UDF Server": False,
        "Show Console": False,
        # Otherwise xlwings fails on the URL of a OneDrive workbook, and a stray .py beside a workbook could be run.
        "ADD_WORKBOOK_TO_PYTHONPATH": "false",
    }


def user_config_file() -> Path:
    """The file with the user's settings for the add-in."""
    folder = "Library/Containers/com.microsoft.Excel/Data" if sys.platform == "darwin" else f".{ADDIN_PROJECT}"
    return Path.home() / folder / f"{ADDIN_PROJECT}.conf"


def applescript_file() -> Path:
    """Without it, RunPython cannot leave Excel's sandbox on a Mac."""
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel" / f"xlwings-{xlwings_version()}.applescript"


def register_python() -> list[str]:
    """Records this Python as this user's own, for workbooks that name another's. Returns warnings."""
    config = user_config_file()
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        # VBA reads text in the machine's own code page.
        config.write_text(f'"{interpreter_key()}","{interpreter()}"\n', encoding=locale.getencoding())
        if is_store_python():
            job_folder_for_store_python().mkdir(parents=True, exist_ok=True)
        if sys.platform == "darwin":
            applescript_file().parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(xlwings_folder() / applescript_file().name, applescript_file())
    except (OSError, UnicodeError) as error:
        return [f"This Python could not be recorded for Excel ({error}). Run `xlplan doctor`."]
    if sys.platform == "darwin" and " " in interpreter():
        return ["Excel for Mac cannot start a Python that has a space in its path. Install xlplan in another folder."]
    return [STORE_PYTHON] if is_store_python() else []
