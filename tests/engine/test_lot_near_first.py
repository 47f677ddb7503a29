"""The lots of the next `focus_hours` are scheduled first, and the later ones leave their first hours alone."""

from dataclasses import replace

import pytest

from tests.engine.test_lot_engine import busy_floor, solve
from tests.model.lot_cases import DAY, random_floor
from xlplan.engine import solver
from xlplan.engine.lot import near_first, set_solver
from xlplan.model.lot.records import LotPin


def ten_days(focus_hours=48, **settings):
    return busy_floor(200, 10, focus_hours=focus_hours, waiting_cost=200, **settings)


def first_day(result):
    return [row for row in result.plan if row.start < DAY]


@pytest.mark.parametrize("focus_hours", [48, 0])
def test_far_forecasts_do_not_bend_the_first_day(focus_hours):
    problem = ten_days(focus_hours)
    other = replace(
        problem, lots=tuple(one if one.arrival < 2 * DAY else one._replace(product="A") for one in problem.lots)
    )
    one, another = solve(problem, effort=0.05), solve(other, effort=0.05)
    assert one.lots == another.lots == 200 and len(first_day(one)) > 20
    assert (first_day(one) == first_day(another)) == bool(focus_hours)


def test_the_later_lots_are_searched_too():
    staged, at_once = (solve(ten_days(hours), effort=0.3) for hours in (48, 0))
    assert staged.dispatch.cost - staged.cost > 0.7 * (at_once.dispatch.cost - at_once.cost) > 0


def test_a_valid_start_and_a_polish_are_improved_as_a_whole():
    start = solve(ten_days(0)).plan
    for rows, polish in ((start, False), (start[1:], True)):
        plans = {solver.solve(ten_days(hours), effort=0.05, start=rows, polish=polish).plan for hours in (0, 48)}
        assert len(plans) == 1 and plans != {start}


def test_a_later_lot_that_is_pinned_as_next_stays_next():
    problem = ten_days()
    far = next(one for one in problem.lots if one.arrival > 3 * DAY)
    tester = problem.pass_of(far, 1).testers[0]
    result = solve(replace(problem, lot_pins=(LotPin(far.name, 1, tester, next=True),)))
    assert next(row for row in result.plan if row.tester == tester).key == (far.name, 1)


def test_a_stop_during_the_first_lots_still_gives_all_of_them():
    shares = []
    result = solve(ten_days(), effort=0.3, progress=lambda step: shares.append(step.share), stop=lambda: shares[-1] > 0)
    assert result.stopped and result.verdict.valid and result.lots == 200
    assert 0 < shares[-1] <= near_first.NEAR_SHARE


def test_progress_never_goes_back():
    shares = []
    solve(ten_days(), effort=0.1, progress=lambda step: shares.append(step.share))
    assert shares == sorted(shares) and shares[-1] > near_first.NEAR_SHARE


def test_every_floor_that_has_a_schedule_gets_one_in_two_stages(monkeypatch):
    monkeypatch.setattr(near_first, "MOST_PASSES", 0)
    monkeypatch.setattr(set_solver, "is_worth_crossing", lambda passes, work: False)
    monkeypatch.setattr(set_solver, "is_within_reach", lambda lot_set, seconds: False)
    frozen_until, settled = set_solver._frozen_until, []
    monkeypatch.setattr(set_solver, "_frozen_until", lambda *given: settled.append(1) or frozen_until(*given))
    for seed in range(60):
        problem = random_floor(seed)
        staged = solve(replace(problem, settings=replace(problem.settings, focus_hours=8)), effort=0.002)
        assert staged.status == "infeasible" or staged.verdict.valid, seed
        assert (staged.status == "infeasible") == (solve(problem, effort=0.001).status == "infeasible"), seed
    assert len(settled) > 15
