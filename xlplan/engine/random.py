"""Random numbers that live in the chain, so that a run does not depend on its thread."""

import numpy as np

from xlplan.engine.jit import inlined
from xlplan.engine.period.search.chain import Chain

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIXER = np.uint64(0xD6E8FEB86659FD93)
_HALF = np.uint64(32)


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> _HALF)) * _MIXER
    bits = (bits ^ (bits >> _HALF)) * _MIXER
    return bits ^ (bits >> _HALF)


@inlined
def below(chain: Chain, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    status = chain.status[0]
    status["random"] += _GOLDEN
    return np.int64(((scramble(status["random"]) >> _HALF) * np.uint64(count)) >> _HALF)  # type: ignore[return-value]


@inlined
def chance(chain: Chain, percent: int) -> bool:
    return below(chain, 100) < percent


@inlined
def uniform(chain: Chain) -> float:
    return (below(chain, 1 << 30) + 0.5) / (1 << 30)
