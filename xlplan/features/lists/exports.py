"""Lists as CSV files."""

from collections.abc import Sequence
from pathlib import Path

from xlplan.errors import InputError, NeedsConsent
from xlplan.stores.atomic import check_writable
from xlplan.text import listed


def check_exports(paths: Sequence[Path], replace: bool) -> None:
    """Raises unless all can be written, so that one list is never newer than another."""
    for path in paths:
        if path.suffix.lower() != ".csv":
            raise InputError(f"{path} must end in .csv.")
    if (there := [str(path) for path in paths if path.exists()]) and not replace:
        question = "exists. Replace it?" if len(there) == 1 else "exist. Replace them?"
        raise NeedsConsent(f"{listed(there)} {question}", "force")
    for path in paths:
        check_writable(path)
