"""The settings that a sweep can vary. The ribbon lists them, so nothing slow is imported here."""

from xlplan.model.settings import SPECS

# lot_size and time_limit are numbers too, but change neither the rules nor the cost of a plan.
SWEEPABLE = tuple(
    name for name, spec in SPECS.items() if spec.kind in ("amount", "count", "temperature") and name != "lot_size"
)
