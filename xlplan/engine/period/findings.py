"""What a job is, and what it brings back."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from xlplan.engine.mip.choice import Choice
from xlplan.engine.period.bound.lagrangian import Proof
from xlplan.engine.period.instance import Solution


class Findings(NamedTuple):
    solution: Solution | None = None
    bound: float = 0.0  # on every valid plan of the set; infinite if there is none
    proof: Proof | None = None
    ran_on: Choice | None = None  # the MIP solver, if one ran


Tell: TypeAlias = Callable[[Findings], None]


class Job(NamedTuple):
    """`run` works on any thread and changes nothing in its campaign. It may tell of findings on the way."""

    kind: str
    seconds: float  # an estimate that is the same on every machine
    run: Callable[[Tell], Findings]
    parent: Solution | None = None  # the plan that it changes a part of
