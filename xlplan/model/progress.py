"""How a solve of either model stands, and how it ended."""

from typing import Literal, NamedTuple

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """How a running solve stands. `share` is the part of its time or effort that is used, from 0 to 1."""

    seconds: float
    share: float
    cost: float | None = None
    bound: float | None = None
    note: str = ""

    @property
    def gap(self) -> float | None:
        return proven_gap(self.cost, self.bound)


def proven_gap(cost: float | None, bound: float | None) -> float | None:
    """The share of the cost that a better plan could save at most."""
    if cost is None or bound is None:
        return None
    return max(0.0, cost - bound) / cost if cost > 0 else 0.0
