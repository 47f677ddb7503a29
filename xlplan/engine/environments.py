"""Gurobi's environments. Opening one asks for the licence, so they are kept and lent to one thread at a time."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

QUICK_OPENING = 0.25  # seconds. If the first took longer a server is behind it, and jobs take turns with that one
IDLE_SECONDS = 60  # then they are closed, since each may hold a token that a colleague is waiting for


class Environments:
    """The environments of this process."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._idle: list[Any] = []
        self._lent = 0
        self._may_open_more = False
        self._closing: threading.Timer | None = None

    def borrow(self) -> Any:
        """An idle environment, or a new one."""
        with self._changed:
            self._changed.wait_for(lambda: self._idle or not self._lent or self._may_open_more)
            self._lent += 1
            if self._idle:
                return self._idle.pop()
        try:
            return self._open()
        except BaseException:
            self.give_back(None)
            raise

    def give_back(self, env: Any) -> None:
        """Ends a loan. None if it had nothing to lend."""
        with self._changed:
            self._lent -= 1
            if env is not None:
                self._idle.append(env)
            self._changed.notify_all()
            if self._closing:
                self._closing.cancel()
            self._closing = threading.Timer(IDLE_SECONDS, self.close_idle)
            self._closing.daemon = True
            self._closing.start()

    def close_idle(self) -> None:
        """Gives their tokens back."""
        with self._changed:
            idle, self._idle = self._idle, []
        for env in idle:
            env.dispose()

    def _open(self) -> Any:
        import gurobipy

        began = time.monotonic()
        env = gurobipy.Env(params={"OutputFlag": 0})
        self._may_open_more = time.monotonic() - began < QUICK_OPENING
        return env


_environments = Environments()


@contextmanager
def environment() -> Iterator[Any]:
    """An environment that no other thread is using."""
    lender = _environments
    env = lender.borrow()
    try:
        yield env
    finally:
        lender.give_back(env)
