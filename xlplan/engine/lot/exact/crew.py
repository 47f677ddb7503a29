"""The limit on changeovers under way."""

from itertools import combinations, pairwise, permutations

import numpy as np

from xlplan.engine.lot.exact.sequences import Sequences
from xlplan.engine.lot.exact.times import ones


class Crew:
    """The crew can first fall short only where a changeover or a shift begins, so it is counted there."""

    def __init__(self, sequences: Sequences) -> None:
        self.model, self.data, self.times = sequences.model, sequences.data, sequences.times
        self.begins, self.ends, self.needs = sequences.setup_starts, {}, {}
        for node, name in enumerate(self.data.names):
            if flags := [arc.variable for arc in sequences.into[node] if arc.change.changeover]:
                self.needs[node] = self.model.variable(("needs_crew", name), upper=1)
                self.model.require(("changes_over", name), [*ones(flags), (self.needs[node], -1)], "=", 0)
                self.ends[node] = self.times.add("changeover_end", node, 0, self.begins[node].most)
                durations = sequences.setup_durations(node, "changeover")
                self.times.leave_time(("changeover", name), self.begins[node], self.ends[node], durations)
        people = np.minimum(self.data.instance.people, len(self.data.tester_names))
        self.most = int(people.max())
        self.under_way: dict[int, list[int]] = {node: [] for node in self.needs}  # others, as each begins
        if len(self.data.tester_names) > 1:
            self._overlaps()
        by_minute = np.resize(people, max((end.most for end in self.ends.values()), default=0) + 1)
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(by_minute)) + 1).tolist(), len(by_minute)]):
            if by_minute[start] < self.most:
                self._short_shift(start, end, int(by_minute[start]))

    def _overlaps(self) -> None:
        model, names, done = self.model, self.data.names, {}
        for other, node in permutations(self.needs, 2):
            flag = done[other, node] = self.times.flag(("done_before", names[other], names[node]))
            self.times.order(("crew_order", names[other], names[node]), self.ends[other], self.begins[node], [flag])
        for pair in combinations(self.needs, 2) if self.most == 1 else permutations(self.needs, 2):
            other, node = pair
            whose = names[other], names[node]
            if self.most == 1:
                ways = [done[node, other]]
            else:
                ways = [self.times.flag(("begins_later", *whose)), self.times.flag(("under_way", *whose))]
                self.times.order(("later", *whose), self.begins[node], self.begins[other], ways[:1], gap=1)
                self.under_way[node].append(ways[1])
            terms = [*ones([done[pair], *ways]), (self.needs[other], -1), (self.needs[node], -1)]
            model.require(("crew_pair", *whose), terms, ">=", -1)
        for node, others in self.under_way.items():
            if others:
                model.require(("crew", names[node]), ones(others), "<=", self.most - 1)

    def _short_shift(self, start: int, end: int, people: int) -> None:
        model, times, carried = self.model, self.times, []
        for node, needs in self.needs.items():
            if self.ends[node].most <= start:
                continue
            whose, begin = (self.data.names[node], start), self.begins[node]
            ways = [times.flag(("before_shift", *whose)), times.flag(("after_shift", *whose))]
            times.order(("done_by_shift", *whose), self.ends[node], start, ways[:1])
            times.order(("waits_out_shift", *whose), end, begin, ways[1:])
            if people:
                across, within = times.flag(("into_shift", *whose)), times.flag(("in_shift", *whose))
                times.order(("begun_by_shift", *whose), begin, start, [across])
                times.order(("begins_in_shift", *whose), start, begin, [within])
                terms = [*ones(self.under_way[node]), (within, self.most - people)]
                model.require(("crew_in_shift", *whose), terms, "<=", self.most - 1)
                carried.append(across)
                ways += [across, within]
            model.require(("shift", *whose), [*ones(ways), (needs, -1)], "=", 0)
        if carried:
            model.require(("crew_at_shift", start), ones(carried), "<=", people)
