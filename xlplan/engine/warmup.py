"""The one-time compile."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from xlplan.engine.cache import cache_folder

NOTICE = "Compiling the search. This happens once and takes about half a minute."
_STAMP = "compiled"


def is_compiled() -> bool:
    folder = cache_folder()
    return folder is not None and (folder / _STAMP).exists()


def warm_up(announce: Callable[[str], None] | None = None) -> None:
    """Compiles the engine, saying so first, or loads what an earlier run compiled."""
    if announce and not _load.cache_info().currsize and not is_compiled():
        announce(NOTICE)
    _load()


@cache
def _load() -> None:
    from xlplan.engine.period.kernels import load_kernels

    load_kernels()
    if folder := cache_folder():
        with suppress(OSError):
            (folder / _STAMP).touch()
