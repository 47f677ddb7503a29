"""Make a file that plans the workbooks beside it on a double-click, with no macros."""

import stat
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlplan.errors import NeedsConsent
from xlplan.features.base import Outcome
from xlplan.launcher.script import script_for
from xlplan.stores.atomic import check_writable, replace_file


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, nargs="?", default=Path(), metavar="FOLDER", help="where the workbooks are; default: here"
    )
    parser.add_argument("--force", action="store_true", help="replace a launcher that is already there")


def run(args: Namespace) -> Outcome:
    script = script_for(sys.platform, sys.executable)
    path = args.folder.resolve() / script.file_name
    check_writable(path)
    if path.exists() and path.read_bytes() != script.content and not args.force:
        raise NeedsConsent(f"{path} is already there. Replace it?", "force")
    replace_file(path, script.content)
    path.chmod(path.stat().st_mode | stat.S_IXUSR)
    message = f"Made {path}\nDouble-click it to plan a saved workbook in that folder."
    return Outcome(message, {"output": str(path)})
