"""The scale of a set's temperatures, from the costs of one of its schedules."""

from typing import NamedTuple

import numpy as np

from xlplan.engine.lot.instance import Instance, Records

# A priority far above the lowest is meant as a rule. It would only make the search too hot for all other lots.
MOST_PRIORITY_RATIO = 10
TEST_SHARE = 0.1  # of a test's minutes: how far a typical move shifts the passes after it, beyond a setup


class Scale(NamedTuple):
    """What one decision is typically worth, and what a minute of a tester's time is."""

    unit: float
    minute_price: float


def scale_of(instance: Instance, slots: Records) -> Scale:
    """A decision is worth a setup, and what the time that it takes costs the late lots after it."""
    floor = instance.floor[0]
    slots, nodes = slots[: floor["passes"]], instance.nodes[: floor["passes"]]
    lowest = nodes["priority"].min(where=nodes["priority"] > 0, initial=np.inf)
    priority = np.minimum(nodes["priority"], MOST_PRIORITY_RATIO * max(lowest, 1.0))
    over = np.where(nodes["after"] < 0, slots["end"] - nodes["due"], -np.inf)
    test_minutes = float(np.mean(slots["end"] - slots["start"]))
    late, at_risk = priority[over > 0].sum(), priority[over > -floor["safety_minutes"]].sum()
    tight = priority[over > -test_minutes].sum()
    rates = late * floor["late"] + (at_risk - late) * floor["safety"] + len(slots) * floor["waiting"]
    minute_price = rates / (2 * len(instance.testers))  # half of a tester's lots come after a given minute
    setups = max(np.count_nonzero(slots["setup_minutes"] + slots["setup_cost"]), 1)
    minutes = slots["setup_minutes"].sum(dtype=float) / setups + TEST_SHARE * test_minutes
    nearly_late = (tight - late) * floor["late"] / (2 * len(instance.testers))
    unit = (
        slots["setup_cost"].sum() / setups + (minute_price + nearly_late) * minutes + floor["miss"] * late / len(slots)
    )
    return Scale(float(unit) or 1.0, float(minute_price))
