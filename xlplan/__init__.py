"""Plans a semiconductor wafer-test floor. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, because a ribbon button starts a fresh Python and waits for every import.
_HOMES = {
    "InputError": "xlplan.errors",
    "Problem": "xlplan.model.period.problem",
    "Result": "xlplan.model.period.result",
    "check": "xlplan.api",
    "read": "xlplan.api",
    "solve": "xlplan.api",
    "read_history": "xlplan.features.history.reading",
    "summarise_history": "xlplan.features.history.summary",
    "backtest": "xlplan.features.backtest.backtest",
    "savings": "xlplan.features.backtest.savings",
    "sweep": "xlplan.features.sweep.runs",
    "describe_sets": "xlplan.features.sets.machine_sets",
    "change_periods": "xlplan.features.periods.change",
    "explain": "xlplan.features.explain.explanation",
    "what_would_help": "xlplan.features.whatif.ranking",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'xlplan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
