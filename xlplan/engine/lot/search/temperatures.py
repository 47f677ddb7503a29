"""The scale of a set's temperatures, from the costs of one of its schedules."""

import numpy as np

from xlplan.engine.lot.instance import Instance
from xlplan.engine.lot.search.chain import Solution


def cost_unit(instance: Instance, solution: Solution) -> float:
    """What one decision is typically worth: a setup, and the delay of a lot by one pass."""
    floor = instance.floor[0]
    slots, nodes = solution.slots[: floor["passes"]], instance.nodes[: floor["passes"]]
    setups = slots["setup_cost"][slots["setup_cost"] > 0]
    minutes = float(np.mean(slots["end"] - slots["start"]))
    late = nodes["priority"][(slots["end"] > nodes["due"]) & (nodes["priority"] > 0)]
    priority = min(np.median(late), 5 * late.min()) if late.size else 0.0
    delay = priority * (floor["miss"] + floor["late"] * minutes) * late.size / len(slots)
    return float((setups.mean() if setups.size else 0.0) + delay + floor["waiting"] * minutes) or 1.0
