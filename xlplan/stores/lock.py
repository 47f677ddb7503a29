"""Lets the commands that write one file take turns, so that each reads what the one before has saved."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import monotonic

from platformdirs import user_cache_path

from xlplan.errors import InputError

LONGEST_WAIT = 300  # seconds
LOOK_EVERY = 0.5


@contextmanager
def turn_to_write(path: Path, announce: Callable[[str], None], stop: Callable[[], bool] | None) -> Iterator[None]:
    """Waits until no other command of this user works on the file. The system frees the lock of one that is killed.

    The lock is not beside the file, where it would be left lying. Other writers are noticed when the file is saved.
    """
    from filelock import FileLock, Timeout

    name = hashlib.sha256(os.fsencode(os.path.realpath(path).casefold())).hexdigest()[:16]
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # with nowhere to keep a lock, that check is still made
            folder = user_cache_path("xlplan", ensure_exists=True) / "locks"
            folder.mkdir(exist_ok=True)
            lock, began, announced = FileLock(folder / name, timeout=LOOK_EVERY), monotonic(), False
            while not lock.is_locked:
                try:
                    held.enter_context(lock)
                except Timeout:
                    if monotonic() - began > LONGEST_WAIT or (stop and stop()):
                        raise InputError(f"Another xlplan command is working on {path}. Nothing was changed.") from None
                    if not announced:
                        announce(f"Waiting for another xlplan command that is working on {path}.")
                    announced = True
        yield
