"""What the floor did in the periods that are over: the lots that it tested, and the cards that it left mounted."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from xlplan.book.values import shown
from xlplan.features.common.selection import cells_in_words
from xlplan.features.roll.running_lots import RunningLot, lot_identity, running_lots
from xlplan.model.period.plan import Plan
from xlplan.model.period.problem import Problem
from xlplan.text import count, listed

if TYPE_CHECKING:
    from xlplan.features.history.log import LotLog


class Tested(NamedTuple):
    """The lots that were tested in the periods that are over, and the cards that they left mounted."""

    source: str  # history, plan or released
    lots: Counter[str]  # by product
    mounted: dict[str, str]
    warnings: list[str]
    running: Sequence[RunningLot] = ()  # those of the lots that have not ended yet
    counted_before: Sequence[RunningLot] = ()  # by earlier rolls, while they were running


def tested_by_plan(problem: Problem, plan: Plan, periods: int, source: str) -> Tested:
    """Cells that cannot have been run, on a tester since marked down, leave its card as it was."""
    cells, lots = {cell[:2]: cell for cell in plan}, Counter[str]()
    latest, not_run = dict[str, tuple[int, str | None]](), []
    for index, tester in enumerate(problem.testers):
        since, state = 0, problem.mounted.get(tester)
        for period in range(1, periods + 1):
            cell = cells.get((tester, period))
            down = problem.capacity[index, period - 1] == 0 and problem.settings.overtime != "shared"
            if cell is None:
                state = None
            elif cell.lots and (down or cell.product not in problem.product_index):
                not_run.append(cell[:2])
            elif cell.lots:
                since, state = period, cell.product
                lots[cell.product] += cell.lots
        latest[tester] = since, state
    why = "as the tester was down or the product is gone"
    warnings = [f"Not counted as tested, {why}: {cells_in_words(problem, not_run)}."] if not_run else []
    order = sorted(latest, key=lambda tester: latest[tester][0])
    return Tested(source, lots, _mounted(problem, [(tester, latest[tester][1]) for tester in order]), warnings)


def tested_in_history(
    problem: Problem, log: "LotLog", bounds: Sequence[datetime], counted: Sequence[RunningLot] = ()
) -> Tested:
    """`bounds` are the starts of the periods that are over, and the end of the last.

    A lot counts when it ends, or if it is seen running at the last bound. One that is `counted` does not count again.
    """
    log, known_lots = log.spelled_as(problem.testers, problem.products), {lot.identity for lot in counted}
    rows = log.lots
    ended = rows[(rows["end"] > bounds[0]) & (rows["end"] <= bounds[-1])]
    running = [lot for lot in running_lots(problem, log, bounds) if lot.identity not in known_lots]
    lots = Counter[str](lot.product for lot in running)
    for tester, product, start in zip(ended["tester"], ended["product"], ended["start"], strict=True):
        if lot_identity(tester, product, start.to_pydatetime()) not in known_lots:
            lots[product] += 1
    warnings = [f"{count(len(log.skipped), 'row')} of history skipped, first {log.skipped[0]}"] if log.skipped else []
    if unknown := [product for product in lots if product not in problem.product_index]:
        warnings.append(f"History has lots of {listed(unknown)}, which are not in products and so not counted.")
    if (last := rows["end"].max()) <= bounds[-2]:
        warnings.append(f"The history ends at {shown(last.to_pydatetime())}, so no later lot is counted as tested.")
    holds = problem.settings.hold_setups
    ran = rows[(rows["end"] > bounds[0 if holds else -2]) & (rows["start"] < bounds[-1])]
    events = [*(problem.mounted.items() if holds else ()), *zip(ran["tester"], ran["product"], strict=True)]
    events += [(lot.tester, lot.product) for lot in running]
    known = Counter({product: amount for product, amount in lots.items() if product not in unknown})
    return Tested("history", known, _mounted(problem, events), warnings, running, counted)


def _mounted(problem: Problem, events: Sequence[tuple[str, str | None]]) -> dict[str, str]:
    """Each tester's last product, from events in the order of time. Short of cards, those used last have them."""
    spare, last = dict(zip(problem.products, problem.probe_cards.tolist(), strict=True)), dict[str, str | None]()
    for tester, product in reversed(events):
        if tester not in last:
            last[tester] = product if product and spare.get(product) else None
            if product and last[tester]:
                spare[product] -= 1
    return {tester: product for tester in problem.testers if (product := last.get(tester))}
