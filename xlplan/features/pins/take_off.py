"""Take a running lot off its tester, to go on elsewhere with the wafers that it has left."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlplan.book.cells import Edit
from xlplan.errors import InputError
from xlplan.features.base import Outcome, Request
from xlplan.features.common.editing import outcome_to_solve, work_on
from xlplan.features.common.lot_memory import at_its_pass, notes_of, set_notes
from xlplan.features.common.lot_selection import SELECT_LOTS, chosen_lots, minute_near, selected_resources, typed_pins
from xlplan.features.pins import TakeOffOptions
from xlplan.model.lot.advance import rows_left
from xlplan.model.lot.calendar import FloorCalendar
from xlplan.model.lot.earliest import Earliest
from xlplan.model.lot.minutes import first_state, how_long, when
from xlplan.model.lot.notes import noted, with_take_offs
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.records import Lot, LotNote
from xlplan.model.lot.serving import served
from xlplan.planning.lot import LOTS, LotWork
from xlplan.report.record import SAME_COST
from xlplan.text import count, listed

OFFER_EFFORT = 0.1  # of each of the two searches that price an offer, while the planner waits


def take_off(request: Request[TakeOffOptions]) -> Outcome:
    """The list of lots stays as it is."""
    options, work = request.options, work_on(LOTS, request)
    problem = work.problem
    lots = list({choice.lot.name: choice.lot for choice in chosen_lots(work, options.lot)}.values())
    lots = lots or running_at(problem, selected_resources(work), problem.now)
    if not lots:
        raise InputError(SELECT_LOTS)
    if idle := next((lot for lot in lots if not lot.running_on), None):
        raise InputError(f"Nothing was changed: {idle.name} is not running.")
    at = minute_near(options.at, problem) if options.at else problem.now
    if done := next((lot for lot in lots if not running_at(problem, [str(lot.running_on)], at)), None):
        raise InputError(f"Nothing was changed: {done.name} ends its pass before {when(problem, at)}.")
    left = options.wafers_left
    if left is not None and (len(lots) > 1 or not 0 < left <= (lots[0].pass_wafers or lots[0].wafers)):
        raise InputError("Nothing was changed. Give the wafers left of one lot at a time, and no more than it has.")
    taken_off, lines = note_take_offs(work, lots, at, left)
    edits = work.editor.edits(work.may_overwrite)
    return outcome_to_solve(work, [*lines, "Now solve again."], {"taken_off": taken_off}, edits)


def running_at(problem: LotProblem, resources: Sequence[str], minute: int) -> list[Lot]:
    """The running lots that still have one of these testers or cards then."""
    earliest = Earliest(problem)
    return [
        lot
        for lot in problem.lots
        if (tester := lot.running_on) and (tester in resources or first_state(problem, tester).card in resources)
        if earliest.free_from(tester) > minute or tester not in problem.usable_testers
    ]


def note_take_offs(
    work: LotWork, lots: Sequence[Lot], at: int, wafers_left: float | None = None
) -> tuple[list[dict[str, Any]], list[str]]:
    """Writes the notes, and drops the pins of these passes. Gives the data and the lines that tell of it."""
    problem, notes, data, lines = work.problem, notes_of(work.problem), [], []
    for lot in lots:
        note = notes[lot.name] = _taken_off(problem, lot, notes[lot.name], at, wafers_left)
        tester, state = str(lot.running_on), first_state(problem, str(lot.running_on))
        work.editor.set("mounted", tester, state._asdict() | ({} if state.card else {"product": None}))
        data.append({"lot": lot.name, "tester": tester, "card": state.card, "wafers_left": note.wafers_left})
        lines.append(f"{lot.name} comes off {tester}, and goes on later with {count(note.wafers_left or 0, 'wafer')}.")
    for pin in typed_pins(work):
        if pin.lot in lots and pin.lot and pin.pass_number in (None, pin.lot.next_pass):
            work.editor.remove_row("lot_pins", pin.row)
            lines.append(f"The pin of {pin.name} to {pin.tester} was removed.")
    set_notes(work, notes)
    return data, lines


def _taken_off(problem: LotProblem, lot: Lot, note: LotNote, at: int, wafers_left: float | None) -> LotNote:
    """A wafer that was under way is tested again."""
    tester, at = str(lot.running_on), max(at, problem.now)
    card = first_state(problem, tester).card
    if wafers_left is None:
        work = FloorCalendar(problem).testers[tester].work_between(problem.now, at)
        done = work / problem.wafer_minutes(lot.product, lot.next_pass, tester, card)
        wafers_left = max(math.ceil(round(lot.wafers_in(lot.next_pass) - done, 6)), 1)
    return at_its_pass(note, lot)._replace(wafers_left=wafers_left, taken_off=tester, taken_off_at=at, card=card)


def offer(work: LotWork, edits: list[Edit], names: list[str], at: int) -> tuple[dict[str, Any] | None, list[str]]:
    """What taking these lots off would save once the stop is entered, by a short search each way."""
    if not names:
        return None, []
    stays = work.read_after(edits)[1]
    start = rows_left(stays, work.typed.plan) if work.typed else None
    before, after = (
        LOTS.search(problem, start, polish=True, effort=OFFER_EFFORT).verdict
        for problem in (stays, _without(stays, names, at))
    )
    if before is None or after is None:
        return None, []
    lots, saving = listed(names, 6), before.cost - after.cost
    if saving < SAME_COST:
        return None, [f"Taking {lots} off would save nothing."]
    sooner = {
        name: before.ends[name] - after.ends[name] for name in names if name in before.ends and name in after.ends
    }
    gains = [f"{name} would end {how_long(minutes)} sooner" for name, minutes in sooner.items() if minutes > 0][:3]
    if (fewer := len(before.late) - len(after.late)) > 0:
        gains.append(f"{count(fewer, 'lot')} would no longer be late")
    line = f"Taking {lots} off, to go on elsewhere, would save about {saving:,.0f}"
    data = {"lots": names, "saving": round(saving, 1), "late_lots_saved": fewer}
    return data, [
        f"{line}: {listed(gains)}." if gains else f"{line}.",
        "To do so, press Take off, or use xlplan take-off.",
    ]


def _without(problem: LotProblem, names: list[str], at: int) -> LotProblem:
    """As it would be read once the lots are taken off."""
    notes, lots = notes_of(problem), dict(problem.lot_named)
    for name in names:
        notes[name] = _taken_off(problem, lots[name], notes[name], at, None)
        lots[name] = noted(lots[name], notes[name], has_priority=True)
    pins = tuple(pin for pin in problem.lot_pins if pin.lot not in names or pin.pass_number != lots[pin.lot].next_pass)
    own = tuple(notes[name] for name in names)
    return served(with_take_offs(replace(problem, lots=tuple(lots.values()), lot_pins=pins, lot_notes=own)))
