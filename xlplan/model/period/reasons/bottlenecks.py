"""Proves that products which share testers cannot all be on time.

Each product needs some least number of cells by each period. Those needs are matched to cells as a flow, through
the product's probe cards in each period. Where a need finds no cell, the part of the network that it leads to
holds the products and testers at fault.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from xlplan.model.calendar import period_name
from xlplan.model.period.problem import Problem
from xlplan.model.period.reasons.product_limits import UNLIMITED, ProductLimits
from xlplan.text import listed


class _Node(NamedTuple):
    kind: str  # "due" and "cards" have a product's name, "cell" a tester's
    name: str
    period: int


_SINK = _Node("sink", "", 0)


def bottlenecks(problem: Problem, all_limits: list[ProductLimits], deadlines: Iterable[int]) -> Iterator[str]:
    """For products of one machine set that could each be on time alone. Reports the first period that fails."""
    network = _Network(all_limits)
    cells = dict.fromkeys(all_limits, 0)
    for period in deadlines:
        unmatched = []
        for limits in all_limits:
            more = _cells_needed(limits, period) - cells[limits]
            cells[limits] += max(more, 0)
            need = _Node("due", limits.product, period)
            unmatched += [need for _ in range(more) if not network.match(need)]
        if unmatched:
            nodes = network.explore(unmatched)
            products = {node.name for node in nodes if node.kind == "due"}
            competing = {limits: needed for limits, needed in cells.items() if limits.product in products}
            yield _too_few(problem, competing, period, len(unmatched))
            return


def _cells_needed(limits: ProductLimits, period: int) -> int:
    due = limits.due[period - 1]
    largest = sorted((lots for cells in limits.best_cells[:period] for lots in cells), reverse=True)
    return next(cells for cells, lots in enumerate(accumulate(largest, initial=0)) if lots >= due)


def _too_few(problem: Problem, competing: dict[ProductLimits, int], period: int, missing: int) -> str:
    testers = sorted({tester for limits in competing for tester in limits.testers}, key=problem.testers.index)
    pins = sorted({pin for limits in competing for pin in limits.pins if pin.period <= period}, key=lambda pin: pin[:2])
    given = f", given {listed((pin.name(problem) for pin in pins), most=6)}" if pins else ""
    needed = sum(competing.values())
    return (
        f"Too few testers or probe cards for what is due by {period_name(problem, period)}: a tester runs one product "
        f"in a period, {listed(limits.product for limits in competing)} need at least {needed} such periods on "
        f"{listed(testers)}, and at most {needed - missing} can be had in time{given}."
    )


class _Network:
    def __init__(self, all_limits: list[ProductLimits]) -> None:
        self.spare: dict[_Node, dict[_Node, int]] = defaultdict(dict)
        for limits in all_limits:
            for period in range(1, limits.problem.horizon + 1):
                due, cards = _Node("due", limits.product, period), _Node("cards", limits.product, period)
                self.spare[due][cards] = len(limits.best_cells[period - 1])
                if period > 1:
                    self.spare[due][due._replace(period=period - 1)] = UNLIMITED
                for tester in limits.testers:
                    if limits.cell_lots(tester, period):
                        cell = _Node("cell", tester, period)
                        self.spare[cards][cell] = self.spare[cell][_SINK] = 1

    def explore(self, starts: Iterable[_Node]) -> dict[_Node, _Node | None]:
        """The nodes that can be reached and the node before each, up to the first free cell."""
        before: dict[_Node, _Node | None] = dict.fromkeys(starts)
        queue = deque(before)
        while queue and _SINK not in before:
            node = queue.popleft()
            for onward, spare in self.spare[node].items():
                if spare and onward not in before:
                    before[onward] = node
                    queue.append(onward)
        return before

    def match(self, need: _Node) -> bool:
        before, node = self.explore([need]), _SINK
        while (previous := before.get(node)) is not None:
            self.spare[previous][node] -= 1
            self.spare[node][previous] = self.spare[node].get(previous, 0) + 1
            node = previous
        return _SINK in before
