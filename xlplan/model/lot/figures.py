"""The figures by which a floor judges a schedule."""

from typing import NamedTuple

from xlplan.model.lot.calendar import FloorCalendar
from xlplan.model.lot.outcomes import FROM_STOCK, ON_TIME, order_status
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.verdict import LotVerdict
from xlplan.model.lot.wording import HOUR


class KeyFigures(NamedTuple):
    """A share is None where there is nothing to take it of."""

    cost: float
    on_time: float | None  # of the lots with a due time. One that is not scheduled is not on time
    late_lots: int
    late_hours: float
    orders_on_time: float | None  # and in full
    load: float | None  # all test and setup minutes, over the capacity from now to the end of the last period
    setups: int
    card_changes: int
    setup_hours: float
    runs_per_setup: float


def capacity_left(problem: LotProblem) -> dict[str, float]:
    """Each tester's minutes of work from now to the end of the last period, without its downtime."""
    end = problem.period_spans[-1][1]
    return {name: tester.work_between(problem.now, end) for name, tester in FloorCalendar(problem).testers.items()}


def key_figures(problem: LotProblem, verdict: LotVerdict) -> KeyFigures:
    """The figures of any schedule of the problem."""
    kept = [lot.name in verdict.ends and lot.name not in verdict.late for lot in problem.lots if lot.due is not None]
    served = [order_status(order, verdict) in (ON_TIME, FROM_STOCK) for order in problem.orders]
    capacity = sum(capacity_left(problem).values())
    return KeyFigures(
        cost=verdict.cost,
        on_time=sum(kept) / len(kept) if kept else None,
        late_lots=len(verdict.late),
        late_hours=sum(verdict.late.values()) / HOUR,
        orders_on_time=sum(served) / len(served) if served else None,
        load=sum(verdict.work_minutes.values()) / capacity if capacity else None,
        setups=verdict.setups,
        card_changes=verdict.card_changes,
        setup_hours=sum(setup.minutes for setup in verdict.setup_of.values()) / HOUR,
        runs_per_setup=verdict.runs_per_setup,
    )
