"""The ideas that were tried, ranked by their saving."""

from collections.abc import Sequence

from xlplan.book.builder import Column
from xlplan.book.page import Page
from xlplan.book.styles import WHOLE
from xlplan.features.common.pages import frame_table, notes, solver_notes, start_page
from xlplan.features.whatif.ranking import Ranking
from xlplan.text import count, number

MOST_BARS = 10
_COLUMNS: dict[str, Column | str] = {
    "change": "Change",
    "saving": Column("Saving", WHOLE),
    "cost": Column("Cost with it", WHOLE),
    "base_cost": Column("Cost without", WHOLE),
    "setups_saved": "Setups saved",
    "mainly": "Saves mainly",
}
_LOT_COLUMNS: dict[str, Column | str] = {
    **{name: _COLUMNS[name] for name in ("change", "saving")},
    "noise": Column("Noise", WHOLE),
    "helps": "Beyond noise",
    "late_lots_saved": "Late lots saved",
    **{name: _COLUMNS[name] for name in ("setups_saved", "cost", "base_cost", "mainly")},
}


def coverage(ranking: Ranking) -> str:
    """A sentence on how many ideas were tried."""
    tried = f"{count(len(ranking.trials), 'change')} tried in {ranking.seconds:.0f} s"
    return f"{tried}; {ranking.untried:,} less promising or not reached." if ranking.untried else f"{tried}."


def within_noise(ranking: Ranking) -> list[str]:
    """A sentence on the savings that the luck of the search could explain, if there are any."""
    doubtful = [trial.noise or 0 for trial in ranking.trials if trial.saving > 0 and not trial.helps]
    if not doubtful:
        return []
    return [
        f"{count(len(doubtful), 'saving')} of up to {number(round(max(doubtful)))} may be luck, as solves with no "
        "change differed by that much. A longer time limit shows more."
    ]


def whatif_page(ranking: Ranking, origin: str, alerts: Sequence[str]) -> Page:
    """The sheet What would help."""
    page = start_page("what_would_help", "What would help", "What would help", alerts)
    if ranking.current.verdict is None:
        notes(page, "There is no valid plan to start from", ranking.current.reasons)
        return page.finish()
    page.note(
        "Each change was tried alone, from the current plan. Its saving is the checked difference to a plan without "
        "the change that got as much search, over this horizon and in the plan's cost units. Savings do not add up, "
        "and a change's price is not taken off. A saving of 0 means that none was found, not that there is none."
    )
    table, columns = ranking.table, _COLUMNS
    if "noise" in table:
        page.note("Noise is by how much solves with no change differed. Trust only a saving that is greater.")
        table, columns = table.assign(helps=table["helps"].map({True: "yes", False: "no"})), _LOT_COLUMNS
    page.text(" ".join([origin, coverage(ranking), *within_noise(ranking)]))
    box = frame_table(page, table, columns, empty="Nothing was tried.")
    helpful = sum(trial.helps for trial in ranking.trials)
    page.chart("bar", "The greatest savings", box._replace(bottom=box.top + min(helpful, MOST_BARS)))
    solver_notes(page, [ranking.current])
    return page.finish()
