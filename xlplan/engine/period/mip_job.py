"""One run of the MIP for a set, on all of its plans or on part of them."""

import math

from xlplan.engine.budget import Budget
from xlplan.engine.mip.choice import Choice
from xlplan.engine.mip.linear import LinearModel, SolverFailed, Task
from xlplan.engine.period.findings import Findings, Tell
from xlplan.engine.period.formulation import Formulation
from xlplan.engine.period.instance import Solution
from xlplan.engine.period.search.annealer import Annealer
from xlplan.engine.period.search.grids import shared_overtime
from xlplan.model.arrays import Flags, Floats


def run_mip(
    annealer: Annealer,
    choice: Choice,
    start: Solution | None,
    budget: Budget,
    tell: Tell,
    *,
    seconds: float,
    nodes: int,
    allowed: Flags | None = None,
    threads: int = 1,
) -> Findings:
    """`tell` hears of plans and bounds on the way, in case the solver is slow to stop. A part proves nothing."""
    instance, model = annealer.instance, LinearModel()
    formulation = Formulation(model, instance, allowed)

    def priced(values: Floats | None) -> Solution | None:
        if values is None:
            return None
        states, lots = formulation.read(values)
        return annealer.price(states, shared_overtime(instance, states, lots))

    def proved(bound: float) -> float:
        return bound if allowed is None else 0.0

    if budget.halted():
        return Findings()
    task = Task(
        model,
        start=formulation.start(start) if start else None,
        seconds=math.inf if budget.repeatable else min(seconds, budget.seconds_left()),
        nodes=nodes if budget.repeatable else None,
        cost_unit=annealer.unit,
        threads=1 if budget.repeatable else threads,
        stop=budget.halted,
        on_plan=lambda values: tell(Findings(priced(values), ran_on=choice)),
        on_bound=lambda bound: tell(Findings(bound=proved(bound), ran_on=choice)),
    )
    try:
        answer = choice.run(task)
    except SolverFailed as failure:
        choice = choice.after(failure)
        answer = choice.run(task)
    plan, bound = priced(answer.values), answer.bound
    # A solver's optimum is off by its tolerances, times rates as high as that of an unmet lot.
    if answer.proven and plan and math.isclose(bound, plan.cost, rel_tol=1e-5, abs_tol=1e-3 * annealer.unit):
        bound = plan.cost
    return Findings(plan, proved(bound), ran_on=choice)
