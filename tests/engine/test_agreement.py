"""The search, the MIP, the bound and the checker agree on seeded small problems, under every setting."""

import math

import numpy as np
import pytest

from tests.cases import loaded_problem, random_problem
from tests.engine.parts import best_by_mip, instances_of
from xlplan.engine.budget import Budget
from xlplan.engine.period.bound import parts
from xlplan.engine.period.bound.lagrangian import LagrangianBound
from xlplan.engine.period.instance import plan_of
from xlplan.engine.period.search.annealer import Annealer, Recipe
from xlplan.engine.period.search.grids import permitted
from xlplan.engine.period.search_jobs import SearchJobs
from xlplan.engine.solver import solve
from xlplan.model.period.checker import check

BATCH = 40


def batches(count):
    return pytest.mark.parametrize("seeds", [range(n * BATCH, (n + 1) * BATCH) for n in range(count)], ids=str)


@batches(6)
def test_both_solvers_and_the_checker_give_one_optimum(seeds):
    solved = 0
    for seed in seeds:
        problem = random_problem(seed)
        (cost, plan), (other_cost, _) = best_by_mip(problem, "gurobi"), best_by_mip(problem, "highs")
        assert cost == pytest.approx(other_cost, rel=1e-6, abs=1e-3), seed
        if plan is not None:
            verdict = check(problem, plan)
            assert verdict.violations == (), seed
            assert verdict.cost == pytest.approx(cost, rel=1e-6, abs=1e-3), seed
            solved += 1
    assert BATCH / 3 < solved < BATCH


@batches(6)
def test_the_search_alone_is_priced_right_and_nearly_always_optimal(seeds):
    misses = 0
    for seed in seeds:
        problem = random_problem(seed)
        optimum, cost, plan = best_by_mip(problem)[0], 0, []
        for group, instance in instances_of(problem):
            annealer, blank = Annealer(instance), permitted(instance)
            found = [annealer.price(blank)]
            runs = enumerate([0.0, 0.0, 200.0, 600.0] if instance.shared_overtime else [0.0] * 4)
            if group.testers and group.products:
                found += [annealer.run(Recipe(run, blank, extra, 2.0, 4000), Budget()) for run, extra in runs]
            best = min(filter(None, found), key=lambda solution: solution.cost, default=None)
            cost += best.cost if best else math.inf
            plan += plan_of(problem, group, best) if best else []
        if cost < math.inf:
            verdict = check(problem, plan)
            assert verdict.violations == (), seed
            assert verdict.cost == pytest.approx(cost), seed
        assert cost >= optimum - 1e-3, seed
        misses += cost > optimum + 1e-3
    assert misses <= BATCH / 10


@batches(10)
@pytest.mark.parametrize("exact_work", [parts.EXACT_WORK, 0], ids=["sets of testers", "counts of testers"])
def test_the_bound_never_exceeds_the_optimum(seeds, exact_work, monkeypatch):
    monkeypatch.setattr(parts, "EXACT_WORK", exact_work)
    ratios = []
    for seed in seeds:
        problem = random_problem(seed, most_testers=4)
        optimum, bound = best_by_mip(problem)[0], 0
        if optimum == math.inf:
            continue
        for group, instance in instances_of(problem):
            annealer = Annealer(instance)
            if group.testers and group.products:
                ceiling = annealer.max_penalty if seed % 2 else 1.2 * optimum + 10
                bound += LagrangianBound(instance, annealer.unit).advance(0.03, ceiling, Budget()).bound
            else:
                bound += annealer.price(permitted(instance)).cost
        assert bound <= optimum * (1 + 1e-6) + 1e-3, seed
        ratios.append(bound / optimum if optimum > 1e-3 else 1)
    assert np.median(ratios) > 0.95


LOADED = {
    "published": {"model": "published"},
    "cheap shared overtime": {"model": "published", "overtime_cost": 0.5},
    "shared overtime and setup minutes": {"overtime": "shared"},
    "late lots": {"max_overtime": 0},
}


@pytest.mark.parametrize("settings", LOADED.values(), ids=LOADED)
def test_the_bound_of_a_full_floor_is_true_and_close(settings):
    ratios = []
    for seed in range(6):
        problem = loaded_problem(seed, **settings)
        optimum, [(_, instance)] = best_by_mip(problem)[0], instances_of(problem)
        if optimum == math.inf:
            continue
        annealer = Annealer(instance)
        lagrangian = LagrangianBound(instance, annealer.unit)
        for ceiling in (annealer.max_penalty, 3 * optimum, 1.1 * optimum):
            bound = lagrangian.advance(0.01, ceiling, Budget()).bound
            assert bound <= optimum * (1 + 1e-6), seed
        ratios.append(bound / optimum)
    assert np.mean(ratios) > 0.93


def test_the_search_cuts_shared_overtime_to_what_pays():
    ratios = []
    for seed in range(6):
        problem = loaded_problem(seed, model="published")
        optimum, [(_, instance)] = best_by_mip(problem)[0], instances_of(problem)
        annealer = Annealer(instance)
        jobs = SearchJobs(annealer, Budget(), span=1, seed=[seed])
        if lavish := jobs.quick(None, extra=6000).run(lambda findings: None).solution:
            plan = jobs.cut_overtime(lavish).run(lambda findings: None).solution
            assert optimum - 1e-3 <= plan.cost <= lavish.cost, seed
            ratios.append((lavish.cost / optimum, plan.cost / optimum))
    before, after = np.mean(ratios, axis=0)
    assert before > 1.5
    assert after < 1.15


@batches(3)
def test_solve_proves_the_optimum_or_that_there_is_none(seeds):
    for seed in seeds:
        problem = random_problem(1000 + seed)
        optimum, result = best_by_mip(problem)[0], solve(problem, 60, solver=("gurobi", "highs")[seed % 2])
        if optimum == math.inf:
            assert (result.status, result.plan, bool(result.reasons)) == ("infeasible", (), True), seed
        else:
            assert result.status == "optimal", seed
            assert result.cost == result.bound == pytest.approx(optimum, rel=1e-6, abs=1e-3), seed
