"""What the user's Gurobi licence allows. A licence server may be slow or silent, so it is asked once, on a thread."""

import threading
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache
from typing import Literal, NamedTuple

from xlplan.engine.environments import environment

FREE_SIZE = 2000  # variables, and constraints
PATIENCE = 1.0  # seconds from the question, after which a solve that can do without Gurobi starts without it

_asking = threading.Lock()


class Licence(NamedTuple):
    """The kind of Gurobi licence that was found, and a sentence about it."""

    kind: Literal["full", "restricted", "unusable", "missing"]
    description: str


class _Question(NamedTuple):
    answer: Future[Licence]
    asked_at: float


def gurobi_licence() -> Licence:
    """The licence, however long its server takes."""
    return _question().answer.result()


def has_answered(patience: float | None = None) -> bool:
    """Waits until the licence is known, or until the question is `patience` seconds old."""
    answer, asked_at = _question()
    deadline = asked_at + (PATIENCE if patience is None else patience)
    return bool(wait([answer], max(deadline - time.monotonic(), 0)).done)


def _question() -> _Question:
    with _asking:
        return _ask()


@cache
def _ask() -> _Question:
    with suppress(ImportError):
        import gurobipy  # noqa: F401  (here, so that loading it does not count against the patience)
    answer: Future[Licence] = Future()
    # A daemon, or a silent server would keep the process from ending.
    threading.Thread(target=lambda: answer.set_result(_examine()), name="xlplan-licence", daemon=True).start()
    return _Question(answer, time.monotonic())


def _examine() -> Licence:
    """Gurobi does not say whether a licence limits size, so this offers it a model that is just too large."""
    try:
        import gurobipy
    except ImportError as error:
        return Licence("missing", f"gurobipy could not be loaded ({error})")
    try:
        with environment() as env, gurobipy.Model(env=env) as model:
            model.addVars(FREE_SIZE + 1)
            model.optimize()
    except Exception as error:
        if getattr(error, "errno", None) == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            return Licence(
                "restricted",
                f"Gurobi's free licence takes {FREE_SIZE:,} variables and constraints and is not for production use",
            )
        return Licence("unusable", f"Gurobi's licence is missing, expired or out of reach ({error})")
    return Licence("full", "Gurobi's licence has no size limit")
