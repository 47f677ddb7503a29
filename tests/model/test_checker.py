"""Each part of the cost and each rule, against figures worked out without the checker."""

import pytest

from tests.cases import problem_of
from xlplan.model.period.checker import check
from xlplan.model.period.plan import Cell, Pin


def plan(*rows, tester="T1"):
    return [Cell(tester, *row) for row in rows]


def rules(problem, cells):
    return [violation.rule for violation in check(problem, cells).violations]


def test_setups_and_temperature_are_charged_at_each_change_and_cooling_twice():
    problem = problem_of({"A": [1, 0, 0], "B": [0, 1, 0]}, temperatures=[85, -40], changeover_minutes=[10, 30])
    verdict = check(problem, plan((1, "A", 1), (2, "B", 1)))
    assert verdict.valid
    assert verdict.costs["setup"] == 400
    assert verdict.costs["temperature"] == 0.5 * (60 + 2 * 125 + 65)
    assert verdict.minutes_used.tolist() == [[100 + 10 + 60 * 0.4, 100 + 30 + 125 * 0.8, 0]]
    assert verdict.cost == 587.5


def test_optional_tables_replace_the_products_own_minutes():
    problem = problem_of(
        {"A": [0, 2], "B": [1, 0]},
        lot_start_minutes=5,
        mounted={"T1": "A"},
        changeovers={("A", "B"): 3},
        test_times={("A", "T1"): 40},
    )
    verdict = check(problem, plan((1, "B", 1), (2, "A", 2)))
    assert verdict.minutes_used.tolist() == [[3 + 105, 10 + 90]]
    assert (verdict.setups, verdict.setup_minutes) == (2, 13)


def test_stock_counts_from_period_0_and_arrivals_are_usable_a_period_later():
    problem = problem_of(
        {"A": [0, 0, 4]}, tested_stock=1, waiting_lots=1, arrivals=[[3, 0, 0]], settings={"waiting_cost": 7}
    )
    verdict = check(problem, plan((1, "A", 3)))
    assert verdict.costs["stock"] == 5 * (1 + 4 + 4 + 0)
    assert (verdict.costs["backlog"], verdict.costs["waiting"]) == (200, 14)
    assert verdict.backlog == (("A", 1, 2),)


def test_late_lots_pay_by_priority_and_again_if_never_tested():
    verdict = check(problem_of({"A": [2, 0]}, priority=3), plan((2, "A", 1)))
    assert verdict.costs["late"] == 3 * (3 * 2000 + 20000)
    assert verdict.late == (("A", 1, 2), ("A", 2, 1))


@pytest.mark.parametrize(("overtime", "minutes"), [("per_period", 50 + 150 + 50), ("shared", 150 + 50)])
def test_shared_overtime_is_one_figure_for_each_machine_set(overtime, minutes):
    problem = problem_of(
        {"A": [2, 3], "B": [2, 0]},
        testers=("T1", "T2"),
        capacity=150,
        dedication=[[True, False], [False, True]],
        settings={"overtime": overtime, "changeover_takes_time": False},
    )
    verdict = check(problem, plan((1, "A", 2), (2, "A", 3)) + plan((1, "B", 2), tester="T2"))
    assert verdict.valid
    assert verdict.costs["overtime"] == 20 * minutes


def test_a_down_tester_is_refused_or_in_the_papers_model_warned_of():
    assert rules(problem_of({"A": [1]}, capacity=0), plan((1, "A", 1))) == ["capacity"]
    verdict = check(problem_of({"A": [1]}, capacity=0, settings={"model": "published"}), plan((1, "A", 1)))
    assert verdict.valid
    assert "T1 has no capacity in period 1" in verdict.warnings[0]


def test_changes_count_states_up_to_the_last_period_listed():
    problem = problem_of({"A": [0, 0, 0, 4]}, previous_plan=tuple(plan((1, "gone", 1), (3, "A", 1))))
    verdict = check(problem, plan((2, "A", 1), (3, "A", 2), (4, "A", 1)))
    assert (verdict.changed_cells, verdict.costs["change"]) == ({("T1", 1), ("T1", 2)}, 200)


@pytest.mark.parametrize(
    ("given", "cells", "broken"),
    [
        ({}, plan((1, "A", 2), (2, "A", 0)), []),
        ({"dedication": False}, plan((1, "A", 2)), ["release"]),
        ({}, plan((1, "A", 1)) + plan((1, "A", 1), tester="T2"), ["cards"]),
        ({}, plan((1, "A", 0), (2, "A", 2)), ["lots"]),
        ({"mounted": {"T1": "A"}}, plan((1, "A", 0), (2, "A", 2)), []),
        ({"settings": {"hold_setups": False}}, plan((1, "A", 2), (2, "A", 0)), ["lots"]),
        ({"test_minutes": 603}, plan((1, "A", 2)), []),
        ({"test_minutes": 603.5}, plan((1, "A", 2)), ["capacity"]),
        ({}, plan((1, "A", 3)), ["surplus"]),
        ({"tested_stock": 5}, [], []),
        ({"settings": {"late_cost": None}}, [], ["late"]),
        ({"settings": {"unmet_cost": None}}, plan((2, "A", 1)), ["late"]),
        ({"waiting_lots": 0, "arrivals": [[0, 2]], "settings": {"rush_periods": 2}}, plan((1, "A", 2)), []),
        ({"waiting_lots": 0, "arrivals": [[0, 2]], "settings": {"rush_periods": 1}}, plan((1, "A", 2)), ["arrival"]),
        ({"waiting_lots": 0, "settings": {"rush_periods": None}}, plan((1, "A", 2)), []),
        ({"pins": (Pin("T1", 1, None, None),)}, plan((1, "A", 2)), ["pin"]),
        ({"pins": (Pin("T1", 1, "A", None),)}, plan((1, "A", 2)), []),
        ({"pins": (Pin("T1", 1, "A", 1),)}, plan((1, "A", 2)), ["pin"]),
        ({"previous_plan": (Cell("T1", 1, "A", 1),), "settings": {"frozen_periods": 2}}, plan((1, "A", 2)), ["frozen"]),
        ({}, plan((1, "A", 1), (1, "A", 1), (3, "A", 1), (2, "Z", 1), (2, "A", 0.5), (2, "A", -1)), ["cell"] * 5),
    ],
)
def test_every_broken_rule_is_listed(given, cells, broken):
    assert rules(problem_of({"A": [0, 2]}, testers=("T1", "T2"), **given), cells) == broken
