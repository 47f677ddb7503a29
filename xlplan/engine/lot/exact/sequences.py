"""Which pass follows which on each tester, and the times and costs that follow from that."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from xlplan.engine.lot.exact.data import Change, SetData
from xlplan.engine.lot.exact.times import Times, ones, scaled
from xlplan.engine.lot.instance import NONE
from xlplan.engine.mip.linear import LinearModel, Terms


class Arc(NamedTuple):
    """A flag: `node` follows `before` on the tester. With `stays`, it keeps the card and needs no changeover."""

    variable: int
    before: int
    node: int
    tester: int
    stays: bool
    change: Change


class Sequences:
    """All of a set's model but its cards and its crew."""

    def __init__(self, model: LinearModel, data: SetData) -> None:
        self.model, self.data, self.times = model, data, Times(model, data)
        self.setup_starts, self.starts, self.ends = [], [], []
        for node in data.passes:
            earliest, latest, shortest = data.earliest[node], data.latest[node], data.shortest[node]
            waiting = data.nodes[node]["waiting"] if data.nodes[node]["after"] == NONE else 0
            self.setup_starts.append(self.times.add("setup_start", node, 0, latest - shortest))
            self.starts.append(self.times.add("start", node, earliest, latest - shortest))
            self.ends.append(self.times.add("end", node, earliest + shortest, latest, waiting))
            model.fixed_cost -= float(waiting * data.nodes[node]["arrival"])
        self.on = [self._testers(node) for node in data.passes]
        self.into = [self._arcs_into(node) for node in data.passes]
        self.arcs = [arc for arcs in self.into for arc in arcs]
        self._paths()
        self._entries()
        self._pins()
        for node in data.passes:
            self._durations(node)
            self._starts_at_work(node)
            self._empty_stops(node)
            self._lot(node)
            self._idle(node)
            self._postponed(node)

    def can_precede(self, before: int, node: int) -> bool:
        """Whether one pass can end before the other starts."""
        same_lot = self.data.nodes[before]["last"] == self.data.nodes[node]["last"]
        return before < node if same_lot else self.ends[before].least <= self.starts[node].most

    def setup_durations(self, node: int, part: str) -> dict[int, Terms]:
        """By tester, how long this field of the pass's `Change` takes."""
        durations: dict[int, Terms] = {tester: [] for tester in self.on[node]}
        for arc in self.into[node]:
            durations[arc.tester].append((arc.variable, self.data.duration(arc.tester, getattr(arc.change, part))))
        return durations

    def _testers(self, node: int) -> dict[int, int]:
        data, released = self.data, self.data.nodes[node]["released"]
        flags = {}
        for tester in data.tests[node]:
            cost = 0 if released in (NONE, tester) else data.rates["change"]
            flags[tester] = self.times.flag(("on", data.names[node], data.tester_names[tester]), cost)
        self.model.require(("one_tester", data.names[node]), ones(list(flags.values())), "=", 1)
        return flags

    def _arcs_into(self, node: int) -> list[Arc]:
        data, arcs = self.data, []
        for tester in self.on[node]:
            others = [one for one in data.passes if tester in self.on[one] and self.can_precede(one, node)]
            for before in [data.head(tester), *others]:
                changes = {False: data.change(before, node, False)}
                same_type = data.nodes[before]["card_type"] == data.nodes[node]["card_type"]
                if same_type and (kept := data.change(before, node, True)) != changes[False]:
                    changes[True] = kept
                whose = data.tester_names[tester], data.names[before] if before in data.passes else "now"
                reordering = 0.0 if data.nodes[node]["follows"] == before else float(data.nodes[node]["reorder"])
                for stays, change in changes.items():
                    label = "keeps_card" if stays else "follows", *whose, data.names[node]
                    flag = self.times.flag(label, change.cost + reordering)
                    arcs.append(Arc(flag, before, node, tester, stays, change))
        return arcs

    def _paths(self) -> None:
        model, data = self.model, self.data
        leaving, entering, between = defaultdict(list), defaultdict(list), defaultdict(list)
        for arc in self.arcs:
            leaving[arc.before, arc.tester].append(arc.variable)
            entering[arc.node, arc.tester].append(arc.variable)
            if arc.before in data.passes:
                between[arc.before, arc.node].append(arc.variable)
        for tester, name in enumerate(data.tester_names):
            model.require(("one_first", name), ones(leaving[data.head(tester), tester]), "<=", 1)
        for node, name in enumerate(data.names):
            for tester, flag in self.on[node].items():
                whose = name, data.tester_names[tester]
                model.require(("one_before", *whose), [*ones(entering[node, tester]), (flag, -1)], "=", 0)
                model.require(("one_after", *whose), [*ones(leaving[node, tester]), (flag, -1)], "<=", 0)
            free = [(flag, -data.instance.testers["free"][tester]) for tester, flag in self.on[node].items()]
            model.require(("tester_free", name), [(self.setup_starts[node].variable, 1), *free], ">=", 0)
        for (before, node), flags in between.items():
            label = "tester_order", data.names[before], data.names[node]
            self.times.order(label, self.ends[before], self.setup_starts[node], flags)

    def _entries(self) -> None:
        """A tester that runs one of a group of like passes comes to it from outside. This only tightens the bound."""
        data, passes = self.data, self.data.nodes[: len(self.data.passes)]
        masks = [passes[field] == value for field in ("kind", "card_type") for value in passes[field]]
        for degrees in passes["temperature"]:
            masks += [passes["temperature"] >= degrees, passes["temperature"] <= degrees]
        for number, group in enumerate(dict.fromkeys(tuple(mask.nonzero()[0].tolist()) for mask in masks)):
            for tester, name in enumerate(data.tester_names):
                members = [node for node in group if tester in self.on[node]]
                if len(members) < 2:
                    continue
                arcs = (arc for node in members for arc in self.into[node] if arc.tester == tester)
                entries = self.model.variable(("entries", name, number))
                entering = ones([arc.variable for arc in arcs if arc.before not in group])
                self.model.require(("count_entries", name, number), [*entering, (entries, -1)], "=", 0)
                for node in members:
                    terms = [(entries, 1.0), (self.on[node][tester], -1.0)]
                    self.model.require(("entered", name, number, data.names[node]), terms, ">=", 0)

    def _pins(self) -> None:
        data, lot_set = self.data, self.data.lot_set
        firsts = {lot_set.passes.get((pin.lot, pin.pass_number)) for pin in lot_set.problem.lot_pins if pin.next}
        for node in (node for node in data.passes if node in firsts):
            flags = [arc.variable for arc in self.into[node] if arc.before not in data.passes]
            self.model.require(("pinned_next", data.names[node]), ones(flags), "=", 1)
        frozen = defaultdict(list)
        for key, tester, _ in lot_set.floor.pins.frozen.values():
            if key in lot_set.passes:
                frozen[tester].append(lot_set.passes[key])
        for before, node in (pair for queue in frozen.values() for pair in pairwise(queue)):
            terms = [(self.setup_starts[node].variable, 1.0), (self.ends[before].variable, -1.0)]
            self.model.require(("frozen_order", data.names[node]), terms, ">=", 0)

    def _durations(self, node: int) -> None:
        data, name, start, end = self.data, self.data.names[node], self.starts[node], self.ends[node]
        self.times.leave_time(("setup", name), self.setup_starts[node], start, self.setup_durations(node, "minutes"))
        tests = {tester: [(self.on[node][tester], test)] for tester, test in data.tests[node].items()}
        self.times.leave_time(("test", name), start, end, tests)
        if not data.wait_is_limited(node):
            return
        # Here a later end would shorten a wait, so the test must still be under way a minute before it.
        last = self.times.add("last_minute", node, end.least - 1, end.most - 1)
        self.model.require(("minute_before_end", name), [(end.variable, 1), (last.variable, -1)], "=", 1)
        for tester, test in data.tests[node].items():
            terms = [*last.sure_work[tester], *scaled(start.sure_work[tester], -1), (self.on[node][tester], end.most)]
            limit = end.most + (test if data.pace_varies[tester] else test - 1)
            self.model.require(("still_testing", name, data.tester_names[tester]), terms, "<=", limit)

    def _starts_at_work(self, node: int) -> None:
        """A limited wait runs until the tester works, so the start that ends it must be a working minute."""
        data, name, start = self.data, self.data.names[node], self.starts[node]
        closing = [tester for tester in self.on[node] if any(speed == 0 for _, speed in start.work[tester])]
        if data.nodes[node]["max_wait"] == math.inf or not closing:
            return
        second = self.times.add("second_minute", node, start.least + 1, start.most + 1)
        self.model.require(("minute_after_start", name), [(second.variable, 1), (start.variable, -1)], "=", 1)
        for tester in closing:
            slowest = min(pace for pace, _, _ in data.stretches[tester]) / data.highest[tester]
            terms = [*second.work[tester], *scaled(start.work[tester], -1), (self.on[node][tester], -slowest)]
            self.model.require(("starts_at_work", name, data.tester_names[tester]), terms, ">=", 0)

    def _empty_stops(self, node: int) -> None:
        data, times = self.data, self.times
        for tester, on in self.on[node].items():
            for number, (start, end) in enumerate(data.empty_stops[tester]):
                whose = data.names[node], data.tester_names[tester], number
                early, late = times.flag(("before_stop", *whose)), times.flag(("after_stop", *whose))
                self.model.require(("not_in_stop", *whose), [(early, 1), (late, 1), (on, -1)], "=", 0)
                times.order(("ends_before_stop", *whose), self.ends[node], start, [early])
                times.order(("begins_after_stop", *whose), end, self.setup_starts[node], [late])

    def _lot(self, node: int) -> None:
        model, data, name, record = self.model, self.data, self.data.names[node], self.data.nodes[node]
        wait, longest = [(self.starts[node].variable, 1.0)], self.starts[node].most
        if record["before"] != NONE:
            wait, longest = [*wait, (self.ends[node - 1].variable, -1.0)], longest - self.ends[node - 1].least
            model.require(("wait", name), wait, ">=", record["wait"])
        self._lateness("overlong", node, wait, record["max_wait"], longest)
        if record["after"] != NONE:
            return
        end, margin = self.ends[node], data.rates["safety_minutes"]
        late = self._lateness("late", node, [(end.variable, 1)], record["due"], end.most)
        if margin and end.most > record["due"] - margin:
            used = model.variable(("margin_used", name), record["priority"] * data.rates["safety"], margin)
            terms = [(end.variable, 1.0), (used, -1.0)]
            if late is not None:
                model.require(("margin_gone", name), [(used, 1), (late[0], -margin)], ">=", 0)
                terms.append((late[1], -1))
            model.require(("margin", name), terms, "<=", record["due"] - margin)

    def _idle(self, node: int) -> None:
        """The pass pays up to its end, or with a flag up to the end of `idle_hours`."""
        model, record, name, end = self.model, self.data.nodes[node], self.data.names[node], self.ends[node]
        if not record["idle"]:
            return
        until = float(self.data.rates["idle_minutes"])
        paid, beyond = model.variable(("idle_until", name), record["idle"]), self.times.flag(("beyond_idle", name))
        model.require(
            ("idle_to_end", name), [(paid, 1), (end.variable, -1), (beyond, max(end.most - until, 0))], ">=", 0
        )
        model.require(("idle_to_limit", name), [(paid, 1), (beyond, -until)], ">=", 0)
        model.fixed_cost -= float(record["idle"] * record["arrival"])

    def _postponed(self, node: int) -> None:
        name, start, released = self.data.names[node], self.starts[node], int(self.data.nodes[node]["released_start"])
        if start.most > released:
            minutes = self.model.variable(("postponed", name), self.data.rates["postpone"])
            self.model.require(("count_postponed", name), [(start.variable, 1), (minutes, -1)], "<=", released)

    def _lateness(self, what: str, node: int, minutes: Terms, limit: float, most: int) -> tuple[int, int] | None:
        """Prices the minutes past a limit. Gives the flag for passing it and the excess, if it can be passed."""
        if most <= limit:
            return None
        data, name, priority = self.data, self.data.names[node], self.data.nodes[node]["priority"]
        flag = self.times.flag((what, name), priority * data.rates["miss"])
        excess = self.model.variable((f"{what}_minutes", name), priority * data.rates["late"])
        self.model.require((f"count_{what}", name), [*minutes, (excess, -1)], "<=", limit)
        self.model.require((f"only_if_{what}", name), [(excess, 1), (flag, math.floor(limit) - most)], "<=", 0)
        return flag, excess
