"""What a floor has to show after some weeks."""

from statistics import fmean
from typing import NamedTuple

from xlplan.model.lot.wording import HOUR
from xlplan.simulation.floor import Floor


class Figures(NamedTuple):
    """A lot that is overdue and not yet out counts as late, for as long as it has been."""

    late_lots: float
    card_changes: float
    cycle_hours: float  # from a lot's arrival, or the first minute, to its end: the mean of the lots that are out
    late_hours: float
    setups: float
    lots_out: float


def figures_of(floor: Floor) -> Figures:
    """Up to the floor's present minute."""
    work, cycles, late = floor.work, [], []
    for number, job in enumerate(work.jobs):
        if job.wait_after is not None:
            continue
        if number in floor.ends:
            cycles.append(floor.ends[number] - max(floor.arrived[job.lot.name], work.problem.now))
        if job.lot.due is not None and floor.ends.get(number, floor.now + 1) > job.lot.due:
            late.append(floor.ends.get(number, floor.now) - job.lot.due)
    return Figures(
        len(late), floor.card_changes, fmean(cycles or [0]) / HOUR, sum(late) / HOUR, floor.setups, len(cycles)
    )
