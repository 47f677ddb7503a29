"""The one-time compile. Each model has its own, which `load_kernels` in its `kernels` module sets off."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module

from xlplan.engine.cache import COMPILED_FROM, model_folder

NOTICE = "Compiling the search. This happens once and takes about half a minute."
DAMAGED = "The compiled search was damaged. Compiling it again takes about half a minute."
MODELS = tuple(COMPILED_FROM)
_STAMP = "compiled"
_loaded: set[str] = set()


def is_compiled(models: Iterable[str] = MODELS) -> bool:
    """Whether the compiled code of all these models is on disk."""
    return all(folder is not None and (folder / _STAMP).exists() for folder in map(model_folder, models))


def warm_up(announce: Callable[[str], None] | None = None, models: Iterable[str] = MODELS) -> None:
    """Compiles these models' engines, saying so first, or loads what an earlier run compiled."""
    wanted = [model for model in models if model not in _loaded]
    if announce and not is_compiled(wanted):
        announce(NOTICE)
    for model in wanted:
        load_kernels = import_module(f"xlplan.engine.{model}.kernels").load_kernels
        try:
            load_kernels()
        except Exception:  # numba lets through whatever unpickling a damaged file raises
            if not _discard_compiled(model):
                raise
            if announce:
                announce(DAMAGED)
            load_kernels()
        _loaded.add(model)
        if folder := model_folder(model):
            with suppress(OSError):
                (folder / _STAMP).touch()


def _discard_compiled(model: str) -> bool:
    """Whether there was anything to discard."""
    folder = model_folder(model)
    files = [*folder.rglob("*.nb[ic]"), *folder.glob(_STAMP)] if folder else []
    for file in files:
        with suppress(OSError):
            file.unlink()
    return bool(files)
