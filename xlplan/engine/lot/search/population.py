"""The best schedules that a small set's short anneals have found, and crosses of two of them."""

import numpy as np

from xlplan.engine.lot.search.chain import Solution
from xlplan.engine.lot.search.dispatch import Dispatcher, Opening, Rule

POPULATION = 16
NEAR_TWIN = 0.15  # the share of passes that follow another node, below which two schedules count as one


class Population:
    """Good schedules that differ from each other."""

    def __init__(self, dispatcher: Dispatcher, random: np.random.Generator) -> None:
        self.dispatcher, self.random = dispatcher, random
        self.nodes = dispatcher.instance.nodes[: dispatcher.instance.floor["passes"][0]]
        self.members: list[Solution] = []

    def offer(self, solution: Solution) -> None:
        """It takes the place of a near twin, or else of the dearest, if it is cheaper."""
        previous = solution.slots["previous"][: len(self.nodes)]
        distances = [np.mean(one.slots["previous"][: len(previous)] != previous) for one in self.members]
        if distances and min(distances) < NEAR_TWIN:
            rival = int(np.argmin(distances))
        elif len(self.members) < POPULATION:
            self.members.append(solution)
            return
        else:
            rival = int(np.argmax([one.cost for one in self.members]))
        if solution.cost < self.members[rival].cost:
            self.members[rival] = solution

    def cross(self) -> Solution | None:
        """Linear order crossover: a time of one schedule stays, and the other's passes fill the rest in their order."""
        count = len(self.nodes)
        own, other = (self.members[n].slots[:count] for n in self.random.permutation(len(self.members))[[0, -1]])
        order = np.argsort(own["start"], kind="stable")
        first, last = sorted(self.random.integers(count + 1, size=2))
        stays = np.zeros(count, dtype=bool)
        stays[order[first:last]] = True
        rest = np.argsort(other["start"], kind="stable")
        rest = rest[~stays[rest]]
        ranks = np.argsort(np.concatenate([rest[:first], order[first:last], rest[first:]]))
        opens = own["start"] <= own["start"].max(
            where=self.nodes["fixed"], initial=-1
        )  # pins and frozen rows stay first
        ranks, stays = np.where(opens, np.argsort(order) - count, ranks), stays | opens
        for node in np.flatnonzero(self.nodes["before"] >= 0):
            ranks[node] = max(ranks[node], ranks[node - 1])
        testers, cards = (np.where(stays, own[field], other[field]) for field in ("tester", "card"))
        rows = np.column_stack([np.arange(count), testers, cards])[np.argsort(ranks, kind="stable")]
        return self.dispatcher.run(Rule(), Opening(rows.astype(np.int64), np.zeros((0, 3), dtype=np.int64)))
