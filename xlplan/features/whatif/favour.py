"""The sweep over `favour`, told as a choice. Its costs are left out, as each choice has other prices."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple, cast

from xlplan.book.builder import Column
from xlplan.book.page import Page
from xlplan.book.styles import LEAD, TENTHS, WHOLE
from xlplan.features.common.pages import start_page
from xlplan.features.whatif.sweep_runs import Sweep
from xlplan.model.lot.alone import earliest_end
from xlplan.model.lot.calendar import FloorCalendar
from xlplan.model.lot.minutes import HOUR
from xlplan.model.lot.outcomes import key_figures
from xlplan.model.lot.problem import LotProblem
from xlplan.model.lot.verdict import LotVerdict
from xlplan.text import count

SETTING = "favour"
HOW_TO_CHOOSE = "To choose, pick it beside favour on the sheet Settings, and solve."
NOTE = "These are schedules of today's lots, before any breakdown or retest. A lot or two may be the search's luck."


class Option(NamedTuple):
    """What one value of `favour` comes to."""

    name: str
    card_changes: int
    late_lots: int
    late_hours: float
    setup_hours: float
    hours_to_end: float  # the mean, from a lot's arrival or from now


def options_of(found: Sweep, problem: LotProblem) -> list[Option]:
    """Of the values that have a schedule."""
    runs = (run for run in found.runs if run.result.verdict)
    return [_option(str(run.value), problem, cast(LotVerdict, run.result.verdict)) for run in runs]


def _option(name: str, problem: LotProblem, verdict: LotVerdict) -> Option:
    own = key_figures(problem, verdict)
    minutes = [end - max(problem.lot_named[lot].arrival, problem.now) for lot, end in verdict.ends.items()]
    return Option(name, own.card_changes, own.late_lots, own.late_hours, own.setup_hours, fmean(minutes or [0]) / HOUR)


def option_lines(options: Sequence[Option], problem: LotProblem) -> list[str]:
    """The workbook's own choice, and each other one against it."""
    own = next((option for option in options if option.name == problem.settings.favour), None)
    if own is None:
        return [f'"{option.name}": {_totals(option)}.' for option in options]
    lines = [f'Solved again, your choice "{own.name}" gives {_totals(own)}.']
    lines += [f'"{option.name.capitalize()}" {_against(option, own)}.' for option in options if option is not own]
    if late := _late_anyway(problem):
        lines.append(f"No choice can help {count(late, 'lot')}, which would be late even alone on the floor.")
    return lines


def _totals(option: Option) -> str:
    return f"{count(option.card_changes, 'card change')} and {count(option.late_lots, 'late lot')}"


def _against(option: Option, own: Option) -> str:
    changes, late = option.card_changes - own.card_changes, option.late_lots - own.late_lots
    hours = round(option.hours_to_end - own.hours_to_end, 1)
    if not (changes or late or hours):
        return "makes no difference to these lots"
    words = f"gives {_more(changes, 'card change')} and {_more(late, 'late lot')}"
    if hours:
        words += f". Lots are out {count(abs(hours), 'hour')} {'later' if hours > 0 else 'sooner'}, on average"
    return words


def _more(difference: int, noun: str) -> str:
    if not difference:
        return f"the same number of {noun}s"
    return f"{count(abs(difference), noun)} {'more' if difference > 0 else 'fewer'}"


def _late_anyway(problem: LotProblem) -> int:
    calendar = FloorCalendar(problem)
    dues = [(lot, lot.due) for lot in problem.lots if lot.due is not None and lot.name not in problem.unscheduled]
    return sum(earliest_end(calendar, lot) > due for lot, due in dues)


def favour_page(options: Sequence[Option], lines: Sequence[str], alerts: Sequence[str]) -> Page:
    """The Sensitivity sheet. Each figure has a chart of its own, since card changes would dwarf the late lots."""
    page = start_page("sweep", "Sensitivity", "Fewer card changes, or fewer late lots?", alerts)
    for line in lines:
        page.text(line, LEAD)
    page.text(HOW_TO_CHOOSE)
    page.note(NOTE)
    changes, late = Column("Card changes", WHOLE), Column("Late lots", WHOLE)
    hours = [Column(header, TENTHS) for header in ("Hours late, in all", "Setup hours", "Mean hours to end")]
    page.chart("column", changes.header, page.table([SETTING, changes, late, *hours], options))
    box = page.table([SETTING, late], [(option.name, option.late_lots) for option in options])
    page.chart("column", late.header, box)
    return page.finish()
