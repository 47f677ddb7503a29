"""The near future stays as released unless there is a real gain, and no tester waits for a forecast."""

from dataclasses import replace

import pytest

from tests.engine.test_lot_engine import busy_floor, solve
from tests.features.lot_planner import LotPlanner
from tests.model.lot_cases import DAY, lot, problem_of
from xlplan.engine.lot.all_sets import AllSets
from xlplan.features.simulate.replay import risk
from xlplan.features.whatif.sweep_runs import sweep
from xlplan.model.lot.advance import shifted
from xlplan.model.lot.checker import check
from xlplan.model.lot.records import Downtime, Mounted, Row
from xlplan.model.lot.steady import Place, released_places

STEADY = {"next_lot_cost": 400, "reorder_cost": 30}


def queue(*names):
    rows = [Row(name, 1, "T1", "A#1", 10 + 100 * n, 10 + 100 * n, 110 + 100 * n) for n, name in enumerate(names)]
    return (rows[0]._replace(setup_start=0), *rows[1:])


def three_lots(due=None, **settings):
    lots = [lot("a"), lot("b"), lot("c", due=due)]
    return problem_of(lots, settings=settings, previous_schedule=queue("a", "b", "c"))


@pytest.mark.parametrize(("order", "cost"), [("abc", 0), ("acb", 60), ("bac", 460), ("cab", 430)])
def test_leaving_the_released_order_has_its_price(order, cost):
    assert check(three_lots(**STEADY), queue(*order)).costs["change"] == cost
    assert check(three_lots(), queue(*order)).costs["change"] == 0


def test_the_order_is_free_after_the_steady_hours():
    assert check(three_lots(steady_hours=1, **STEADY), queue("a", "c", "b")).costs["change"] == 0


@pytest.mark.parametrize(("miss_cost", "first"), [(100, "a"), (1000, "c")])
def test_the_next_lot_changes_only_for_a_real_gain(miss_cost, first):
    problem = three_lots(due=110, miss_cost=miss_cost, late_cost=0, **STEADY)
    assert solve(problem).plan[0].lot == first


@pytest.mark.parametrize("change", [{"hold": True}, {"hold_until": DAY}, {"arrival": DAY}])
def test_a_lot_that_cannot_come_gives_its_place_to_the_one_after(change):
    problem = three_lots(**STEADY)
    problem = replace(problem, lots=(problem.lots[0]._replace(**change), *problem.lots[1:]))
    assert released_places(problem) == {("b", 1): Place("T1", None, 400), ("c", 1): Place("T1", ("b", 1), 30)}


def test_the_lot_after_one_that_is_being_loaded_is_next_too():
    problem = replace(three_lots(**STEADY), mounted={"T1": Mounted("A", "A#1", 25)})
    assert [place.cost for place in released_places(problem).values()] == [400, 400, 30]


@pytest.mark.parametrize(("downtime", "cost"), [((), 2400), ((Downtime("T1", 0, DAY),), 400)])
def test_a_setup_that_is_under_way_is_hardly_broken_off_unless_its_tester_is_down(downtime, cost):
    problem = replace(three_lots(**STEADY), now=5, mounted={"T1": Mounted("A", "A#1", 25)}, downtime=downtime)
    assert [place.cost for place in released_places(problem).values()] == [cost, 400, 30]


@pytest.mark.parametrize(("order", "minutes"), [("abc", 0), ("acb", 100), ("cab", 200), ("cba", 200)])
def test_a_later_start_has_its_price(order, minutes):
    assert check(three_lots(postpone_cost=DAY), queue(*order)).costs["change"] == pytest.approx(minutes)


def test_a_start_is_free_after_the_steady_hours_and_counts_from_now():
    assert check(three_lots(postpone_cost=DAY, steady_hours=1), queue("a", "c", "b")).costs["change"] == 0
    behind = replace(three_lots(postpone_cost=DAY), now=50, mounted={"T1": Mounted("A", "A#1", 25)})
    assert solve(behind).costs["change"] == pytest.approx(0 + 40 + 40)


@pytest.mark.parametrize(("postpone_cost", "first"), [(DAY, "c"), (10 * DAY, "a")])
def test_starts_are_postponed_only_for_a_real_gain(postpone_cost, first):
    problem = three_lots(due=110, miss_cost=1000, late_cost=0, postpone_cost=postpone_cost)
    assert solve(problem).plan[0].lot == first


def test_the_passes_behind_an_idle_tester_pay_for_it():
    problem = problem_of(
        [lot(name) for name in "abcd"], settings={"waiting_cost": 0, "idle_cost": DAY, "idle_hours": 40}
    )
    at_once = check(problem, queue(*"abcd")).costs["waiting"]
    assert at_once == pytest.approx((110 + 210 + 310 + 410) * 100 / (40 * 60))
    assert check(problem, shifted(queue(*"abcd"), 60)).costs["waiting"] - at_once == pytest.approx(60 * 400 / (40 * 60))
    beyond = [check(problem, shifted(queue(*"abcd"), days * DAY)).costs["waiting"] for days in (2, 3)]
    assert beyond == [pytest.approx(400)] * 2


@pytest.mark.parametrize(("idle_cost", "first", "card_changes"), [(0, "a", 1), (9000, "b", 2)])
def test_a_tester_does_not_stand_idle_to_keep_its_card(idle_cost, first, card_changes):
    settings, mounted = {"waiting_cost": 1, "idle_cost": idle_cost}, {"T1": Mounted("A", "A#1", 25)}
    result = solve(problem_of([lot("a", arrival=700), lot("b", "B")], {"B": 600}, settings=settings, mounted=mounted))
    assert (result.plan[0].lot, result.verdict.card_changes) == (first, card_changes)


@pytest.mark.parametrize(("favour", "cost"), [("balance", 100 + 700), ("fewer card changes", 3 * (100 + 700))])
def test_only_a_new_card_pays_for_a_card_change(favour, cost):
    assert check(three_lots(card_change_cost=700, favour=favour), queue(*"abc")).costs["setup"] == cost


def test_the_search_and_the_checker_agree_on_the_price():
    prices = STEADY | {"card_change_cost": 700, "idle_cost": 8000, "postpone_cost": 240}
    problem = busy_floor(40, 2, arrival_margin_hours=3, favour="fewer card changes", **prices)
    problem = replace(problem, previous_schedule=solve(problem).plan)
    sets = AllSets(problem)
    solutions = sets.latest_start()
    verdict = check(problem, sets.schedule(solutions))
    assert verdict.valid and verdict.costs["change"] % 100
    assert sets.cost(solutions) == pytest.approx(verdict.cost)


@pytest.mark.parametrize(("arrival", "expected", "start"), [(600, False, 720), (-60, True, 120), (-60, False, 10)])
def test_a_lot_that_is_still_to_come_is_counted_on_later(arrival, expected, start):
    problem = problem_of([lot("a", arrival=arrival, expected=expected)], settings={"arrival_margin_hours": 2})
    assert solve(problem).plan[0].start == start
    assert check(problem, [Row("a", 1, "T1", "A#1", 0, start - 1, start + 99)]).violations


def test_the_margin_does_not_delay_a_simulated_lot():
    no_luck = dict.fromkeys(["arrival_slip_hours", "arrival_spread_hours", "test_time_spread", "breakdown_hours"], 0)
    settings, mounted = no_luck | {"arrival_margin_hours": 2}, {"T1": Mounted("A", "A#1", 25)}
    problem = problem_of([lot("a", arrival=600)], settings=settings, mounted=mounted)
    assert risk(problem, solve(problem).plan, runs=1).nine_in_ten == {"a": 700}


def test_with_nothing_changed_the_release_comes_back():
    planner = LotPlanner.of(busy_floor(60, 3, waiting_cost=200))
    released = planner.do("solve", effort=0.1).data["schedule"]
    planner.do("release")
    again = planner.do("solve", effort=0.3, seed=1).data
    assert again["schedule"] == released and "so it stands" in again["warnings"][0]
    assert planner.do("solve", effort=0.3, seed=1, set=["waiting_cost=2000"]).data["schedule"] != released


def test_favour_trades_card_changes_for_late_lots():
    lots = [lot("a1", due=110), lot("b", "B", due=220), lot("a2", due=330)]
    found = sweep(problem_of(lots, settings={"miss_cost": 150, "late_cost": 0}), "favour", effort=0.02).table
    assert found[["value", "card_changes", "late_lots"]].to_numpy().tolist() == [
        ["fewer late lots", 3, 0],
        ["balance", 3, 0],
        ["fewer card changes", 2, 1],
    ]


def test_drift_delays_a_date_but_makes_no_lot_late():
    no_luck = dict.fromkeys(["test_time_spread", "breakdown_hours"], 0)
    lots = [lot("free", "A"), lot("due", "B", due=DAY + 60)]
    problem = problem_of(lots, {"A": DAY - 10, "B": DAY - 10}, ("T1", "T2"), settings=no_luck | {"drift_hours": 10})
    found = risk(problem, solve(problem).plan, runs=1000)
    assert found.nine_in_ten == {"free": pytest.approx(DAY + 2.3 * 600, rel=0.1), "due": DAY + 60}
    assert found.expected_late == 0
