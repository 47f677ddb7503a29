"""The lot engine against the checker."""

from dataclasses import replace

import pytest

from tests.lot.cases import DAY, lot, problem_of, random_problem
from xlplan.engine.lot.all_sets import AllSets
from xlplan.engine.lot.search.annealer import Annealer
from xlplan.engine.lot.solving import solve_lots
from xlplan.engine.options import RunOptions
from xlplan.model.lot.checker import check
from xlplan.model.lot.records import LotPin


def solve(problem, start=None, effort=0.02, **options):
    return solve_lots(problem, RunOptions(60, "auto", effort=effort, **options), start)


def test_a_30_hour_lot_is_tested_on_time():
    result = solve(problem_of([lot("L1", due=2 * DAY)], {"A": 1800}))
    assert (result.lots, result.verdict.late, result.plan[0].end) == (1, {}, 1810)


def test_six_13_hour_lots_fit_in_5200_minutes():
    lots = [lot(f"L{n}", due=4 * DAY) for n in range(6)]
    result = solve(problem_of(lots, {"A": 780}, days=4, capacity=1300))
    assert (result.lots, result.verdict.late) == (6, {})


def test_three_products_share_a_tester_in_one_day():
    result = solve(problem_of([lot(name, name, due=DAY) for name in "ABC"], dict.fromkeys("ABC", 90)))
    assert (result.lots, result.verdict.late, result.setups) == (3, {}, 3)


@pytest.mark.parametrize("seeds", [range(first, first + 100) for first in range(0, 400, 100)])
def test_the_checker_agrees_with_every_schedule_that_the_engine_holds(seeds):
    for seed in seeds:
        problem = random_problem(seed, most_lots=12)
        sets = AllSets(problem)
        held = [sets.least_slack([1]), sets.apparent_tardiness_cost()]
        annealers = [Annealer(one.instance, start, seed) for one, start in zip(sets.sets, held[0], strict=True)]
        for temperature in (1e5, 100.0):
            for annealer in annealers:
                annealer.step(5000, temperature)
            held.append([annealer.current for annealer in annealers])
        for solutions in [*held, [annealer.best for annealer in annealers]]:
            verdict = check(problem, sets.schedule(solutions))
            assert verdict.violations == (), seed
            assert sets.cost(solutions) == pytest.approx(verdict.cost), seed


def test_pins_that_contradict_each_other_are_named():
    problem = problem_of([lot("L1"), lot("L2")])
    result = solve(replace(problem, lot_pins=(LotPin("L1", 1, "T1", True), LotPin("L2", 1, "T1", True))))
    assert result.status == "infeasible"
    assert result.reasons == ("Pass 1 of L2 is pinned to T1 as next, and so is pass 1 of L1.",)
