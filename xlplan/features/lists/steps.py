"""What each tester's operator is to do in the next periods."""

from typing import NamedTuple

from xlplan.model.period.plan import Cell, Plan
from xlplan.model.period.problem import Problem


class Step(NamedTuple):
    """What one tester's operator does in one period."""

    tester: str
    period: int
    card: str | None  # the product whose probe card is on the tester
    temperature: float | None
    lots: int | None
    action: str


def steps(problem: Problem, plan: Plan, periods: int) -> dict[str, list[Step]]:
    """Each tester's steps in the first `periods` periods."""
    cells, lists = {cell[:2]: cell for cell in plan}, {}
    for index, tester in enumerate(problem.testers):
        old, lists[tester] = problem.mounted.get(tester), list[Step]()
        for period in range(1, periods + 1):
            cell = cells.get((tester, period))
            card, lots = cell[2:] if cell else (None, None)
            action = " ".join(_actions(problem, old, cell, down=problem.capacity[index, period - 1] == 0))
            lists[tester].append(Step(tester, period, card, _temperature(problem, card), lots, action))
            old = card
    return lists


def _temperature(problem: Problem, card: str | None) -> float | None:
    return float(problem.temperatures[problem.product_index[card]]) if card in problem.product_index else None


def _actions(problem: Problem, old: str | None, cell: Cell | None, down: bool) -> list[str]:
    card, actions = cell.product if cell else None, ["Tester down."] if down else []
    if card == old:
        return [*actions, "Keep the card." if cell and cell.lots else "Hold the card." if cell else "Idle."]
    if old:
        actions.append(f"Take off {old}.")
    if card:
        actions.append(f"Mount {card}.")
    before, after = _temperature(problem, old), _temperature(problem, card)
    before = problem.settings.idle_temperature if before is None else before
    if after is not None and after != before:
        actions.append(f"{'Heat' if after > before else 'Cool'} to {after:g} °C.")
    return actions
