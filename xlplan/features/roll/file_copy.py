"""The copy of a file that a roll keeps."""

from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request
from xlplan.features.options import Options
from xlplan.stores.atomic import free_path, replace_file


def with_copy(request: Request[Options], outcome: Outcome) -> Outcome:
    """If the outcome will replace the file that was read, keeps that file and says where."""
    source, output = request.source, request.output
    if source and output and output.exists() and output.samefile(source):
        copy = free_path(source.with_stem(f"{source.stem}-before-roll"))
        try:
            replace_file(copy, source.read_bytes())
        except OSError as error:
            raise InputError(f"Nothing was changed, as {copy} could not be written: {error.strerror}.") from None
        outcome.data["copy"] = str(copy)
        outcome.message += f"\nThe file as it was is kept as {copy}"
    return outcome
