"""A set that is too large to anneal whole is annealed in windows of periods."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.cases import problem_of, random_problem
from tests.engine.parts import instances_of
from xlplan.engine.budget import Budget
from xlplan.engine.period import solving
from xlplan.engine.period.all_sets import AllSets
from xlplan.engine.period.search.annealer import Annealer, Recipe
from xlplan.engine.period.search.grids import permitted
from xlplan.engine.period.search.windows import OVERLAP, WINDOW, window_instance, windows_of
from xlplan.engine.solver import solve


def test_windows_cover_every_horizon_and_overlap():
    for periods in range(1, 401):
        windows = windows_of(periods)
        assert (windows[0].start, windows[-1].stop) == (0, periods)
        assert all(one.stop - other.start == OVERLAP for one, other in zip(windows, windows[1:], strict=False))
        assert max(window.stop - window.start for window in windows) <= 1.5 * WINDOW


def test_any_valid_plan_of_a_window_fits_into_the_whole():
    changed = 0
    for seed in range(150):
        for group, instance in instances_of(random_problem(seed, most_periods=9)):
            annealer, periods = Annealer(instance), instance.cells.shape[1]
            plan = group.testers and group.products and annealer.run(Recipe(0, permitted(instance), 0, 1, 1), Budget())
            if not plan:
                continue
            window = slice(seed % 3 * (periods > 3), periods - seed % 2)
            inside = window_instance(instance, plan, window)
            assert Annealer(inside).price(plan.states[:, window].copy(), plan.extra), seed
            # Random costs lead to plans that only the window's rules hold back.
            lured = inside.state_cost + np.random.default_rng(seed).uniform(0, 1e5, inside.state_cost.shape)
            start = Recipe(0, plan.states[:, window], plan.extra, 1, 1)
            if other := Annealer(inside._replace(state_cost=lured)).run(start, Budget()):
                states = plan.states.copy()
                states[:, window] = other.states
                assert annealer.price(states, plan.extra), seed
                changed += (states != plan.states).any()
    assert changed > 40


def ring(testers, periods, **settings):
    random = np.random.default_rng(0)
    products = 3 * testers
    demand = random.integers(1, 6, (products, periods)) * (random.random((products, periods)) < 0.15)
    demand[:, :4] = 0
    problem = problem_of(
        {f"P{n}": lots for n, lots in enumerate(demand)},
        [f"T{n}" for n in range(testers)],
        settings=settings,
        test_minutes=random.integers(200, 700, products),
        waiting_lots=999,
    )
    return replace(problem, dedication=(np.arange(products)[:, None] - np.arange(testers)) % testers < 3)


@pytest.mark.parametrize("model", ["practical", "published"])
def test_a_vast_set_gets_far_better_than_earliest_due_date(model):
    problem = ring(8, 60, model=model)
    jobs = AllSets(problem, "highs", Budget(effort=0.05), 0, [], polish=False).set_solvers[0].jobs
    assert jobs.vast
    result = solve(problem, effort=0.05)
    due_date = jobs.annealer.price(jobs.dispatched)
    assert result.status == "feasible"
    assert result.cost < 0.7 * (due_date.cost if due_date else math.inf)  # that plan is late, which may be forbidden


def test_the_due_date_plan_leaves_to_overtime_what_may_not_be_late():
    [(_, instance)] = instances_of(problem_of({"A": [0, 30, 0, 0, 0, 2]}, settings={"model": "published"}))
    annealer = Annealer(instance)
    plan = annealer.price(annealer.dispatched(permitted(instance)))
    assert plan.lots[0, :2].sum() >= 30


def test_a_large_problem_with_no_plan_still_gets_its_proof(monkeypatch):
    problem = problem_of({"A": [1, 0], "B": [1, 0]}, settings={"model": "published"})
    at_once = solve(problem, effort=0.1)
    monkeypatch.setattr(solving, "QUICK_OBSTACLES", 0)
    afterwards = solve(problem, effort=0.1)
    assert (afterwards.status, afterwards.reasons) == ("infeasible", at_once.reasons)
    assert "Too few testers" in at_once.reasons[0]
