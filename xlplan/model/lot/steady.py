"""The order and the times at which the release has each tester's next passes, and what it costs to leave them."""

from typing import NamedTuple

from xlplan.model.lot.minutes import HOUR, counted_arrival, first_state, is_retest, is_running, is_to_come, ready_at
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import PassKey, Row

LOADING_FACTOR = 6  # on next_lot_cost, for a lot whose setup is under way. The operator will hardly break that off


class Place(NamedTuple):
    """A pass pays `cost` unless it comes right after the pass `after`, or with None is the next on `tester`."""

    tester: str
    after: PassKey | None
    cost: float

    def is_kept(self, tester: str, after: PassKey | None) -> bool:
        return after == self.after and (after is not None or tester == self.tester)


def released_places(problem: LotProblem) -> dict[PassKey, Place]:
    """Of each tester's next lot, and of the passes that were released to start within `steady_hours`."""
    settings, places = problem.settings, {}
    if not settings.next_lot_cost and not settings.reorder_cost:
        return {}
    until = problem.now + HOUR * settings.steady_hours
    time_has_passed = any(row.setup_start < problem.now for row in problem.previous_schedule)
    for tester, rows in _queues(problem).items():
        is_at_work = time_has_passed and not problem.stops(tester).between(problem.now, problem.now + 1)
        factors = (LOADING_FACTOR if is_at_work else 1, 1) if _is_being_loaded(problem, rows[0]) else (1,)
        for number, row in enumerate(rows):
            cost = settings.reorder_cost if row.start < until else 0.0
            if number < len(factors) and _is_there(problem, row):
                cost = max(cost, factors[number] * settings.next_lot_cost)
            if cost:
                places[row.key] = Place(tester, rows[number - 1].key if number else None, cost)
    return places


def released_starts(problem: LotProblem) -> dict[PassKey, int]:
    """After which the passes of the next `steady_hours` pay `postpone_cost`. A start that has passed counts as now."""
    if not problem.settings.postpone_cost:
        return {}
    until = problem.now + HOUR * problem.settings.steady_hours
    rows = (row for rows in _queues(problem).values() for row in rows)
    return {row.key: max(row.start, problem.now) for row in rows if row.start < until}


def _queues(problem: LotProblem) -> dict[str, list[Row]]:
    """By tester, the released rows that it can still be expected to run."""
    queues: dict[str, list[Row]] = {}
    for row in sorted({row.key: row for row in problem.previous_schedule}.values(), key=lambda row: row.start):
        if _is_ahead(problem, row):
            queues.setdefault(row.tester, []).append(row)
    return queues


def _is_ahead(problem: LotProblem, row: Row) -> bool:
    lot, number = problem.lot_named.get(row.lot), row.pass_number
    if lot is None or number not in problem.scheduled_passes(lot) or is_running(lot, number):
        return False
    has_run = is_retest(lot, number) and row.start < problem.now  # the row was for the whole pass
    is_held = lot.hold_until is not None and lot.hold_until > max(row.start, problem.now)
    has_slipped = is_to_come(problem, lot) and counted_arrival(problem, lot) > row.start
    return not (has_run or is_held or has_slipped) and row.tester in problem.lot_choices(lot, number).testers


def _is_there(problem: LotProblem, row: Row) -> bool:
    lot = problem.lot_named[row.lot]
    return row.pass_number == lot.next_pass and ready_at(problem, lot, lot.next_pass, lot.last_end) <= problem.now


def _is_being_loaded(problem: LotProblem, row: Row) -> bool:
    """A lot list shows a lot as waiting during its setup. To the operator, the one after it is then the next."""
    is_idle = all(lot.running_on != row.tester for lot in problem.lots)
    has_card = problem.card_type(first_state(problem, row.tester).card) == problem.card_type(row.card) is not None
    return is_idle and has_card and _is_there(problem, row)
