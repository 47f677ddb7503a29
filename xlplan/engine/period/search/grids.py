"""Plain facts about a grid of states."""

import numpy as np

from xlplan.engine.period.instance import Grid, Instance, releases_of
from xlplan.model.arrays import Flags


def marks(instance: Instance, states: Grid) -> Flags:
    """By release and period: whether the grid has that state there."""
    marked = np.zeros(instance.state_cost.shape, dtype=bool)
    marked[np.take_along_axis(instance.release, states, axis=1), np.arange(states.shape[1])] = True
    return marked


def permitted(instance: Instance, wanted: Grid | None = None) -> Grid:
    """The grid with every state that a cell cannot have replaced by its pin, or by empty."""
    states = np.full(instance.cells.shape, instance.empty)
    for tester, row in enumerate(states):
        releases = releases_of(instance, tester)
        choices = instance.release_state[releases, None]
        liking = (choices == instance.empty) + 2.0 * (wanted is not None and choices == wanted[tester])
        liking = np.where(np.isfinite(instance.state_cost[releases]), liking, -1)
        row[:] = choices[liking.argmax(axis=0), 0]
    return states


def shared_overtime(instance: Instance, states: Grid, lots: Grid) -> float:
    if not instance.shared_overtime:
        return 0.0
    before = np.column_stack([instance.mounted, states[:, :-1]])
    release = np.take_along_axis(instance.release, states, axis=1)
    minutes = instance.changes["minutes"][before, states] + lots * instance.lot_minutes[release]
    return float((minutes - instance.cells["capacity"]).max(initial=0))
