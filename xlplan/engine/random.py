"""Random numbers for compiled code.

The generator is the "random" field, of type u8, in the first record of `status`. Each run has its own, so a run does
not depend on its thread.
"""

from collections import namedtuple
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlplan.engine.jit import inlined

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIXER = np.uint64(0xD6E8FEB86659FD93)
_HALF = np.uint64(32)


def weight_table(**weights: int) -> Any:
    """Cumulative weights by name, and their `total`, as a constant that compiled code can read.

    Draw `below(status, table.total)`. The outcome is the first name whose value is above the draw.
    """
    table: Any = namedtuple("table", [*weights, "total"])  # type: ignore[misc]
    return table._make([*accumulate(weights.values()), sum(weights.values())])


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    """A hash that spreads every bit over all 64."""
    bits = (bits ^ (bits >> _HALF)) * _MIXER
    bits = (bits ^ (bits >> _HALF)) * _MIXER
    return bits ^ (bits >> _HALF)


@inlined
def below(status: NDArray[Any], count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    record = status[0]
    record["random"] += _GOLDEN
    return np.int64(((scramble(record["random"]) >> _HALF) * np.uint64(count)) >> _HALF)  # type: ignore[return-value]


@inlined
def chance(status: NDArray[Any], percent: int) -> bool:
    """True so many times in a hundred."""
    return below(status, 100) < percent


@inlined
def uniform(status: NDArray[Any]) -> float:
    """A number between 0 and 1, and never either."""
    return (below(status, 1 << 30) + 0.5) / (1 << 30)
