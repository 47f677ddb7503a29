"""Writes a launcher into a folder."""

import stat
import sys

from xlplan.errors import NeedsConsent
from xlplan.features.base import Outcome, Request
from xlplan.features.launcher import LauncherOptions
from xlplan.features.launcher.script import script_for
from xlplan.stores.atomic import check_writable, replace_file


def launcher(request: Request[LauncherOptions]) -> Outcome:
    """The launcher starts this Python."""
    options = request.options
    script = script_for(sys.platform, sys.executable)
    path = options.folder.resolve() / script.file_name
    check_writable(path)
    if path.exists() and path.read_bytes() != script.content and not options.force:
        raise NeedsConsent(f"{path} is already there. Replace it?", "force")
    replace_file(path, script.content)
    path.chmod(path.stat().st_mode | stat.S_IXUSR)
    message = f"Made {path}\nDouble-click it to plan a saved workbook in that folder."
    return Outcome(message, {"output": str(path)})
