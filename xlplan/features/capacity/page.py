"""The sheets Capacity study and Load map."""

import math
from bisect import bisect_left
from dataclasses import replace
from datetime import datetime

import pandas as pd

from xlplan.book import styles
from xlplan.book.builder import Column
from xlplan.book.page import Page, Style
from xlplan.features.capacity.split import TOLERANCE
from xlplan.features.capacity.study import CapacityStudy
from xlplan.features.common.pages import frame_table, notes, start_page
from xlplan.text import count, listed

LOAD_STEPS = (0.7, 0.9, 1 + TOLERANCE)
_CELL = Style(align="center", size=9, number_format="0%")
# Darker with each step, so that a grey print shows them too.
HEAT = (
    _CELL,
    replace(_CELL, fill="FFF2CC"),
    replace(_CELL, fill="F4B183"),
    replace(_CELL, fill="C00000", colour="FFFFFF", bold=True),
)
PERIODS_A_PAGE = 27
MOST_REMEDIES, MOST_BOTTLENECKS = 15, 40
_MISSING = Column("Missing minutes", styles.WHOLE)


def period_labels(study: CapacityStudy) -> dict[int, str]:
    """Each period's month, first day or number."""
    if study.periods["start"].isna().any():
        return {period: f"Period {period}" for period in study.periods["period"]}
    starts = [datetime.fromisoformat(start) for start in study.periods["start"]]
    if len(starts) > 1 and all((start.day, start.hour, start.minute) == (1, 0, 0) for start in starts):
        return {period: f"{start:%b %Y}" for period, start in enumerate(starts, 1)}
    form = "%b %H:%M" if len({start.time() for start in starts}) > 1 else "%b %Y"
    return {period: f"{start.day} {start:{form}}" for period, start in enumerate(starts, 1)}


def findings(study: CapacityStudy) -> list[str]:
    """The answer in a few sentences."""
    periods, labels = study.periods, period_labels(study)
    short, lacking = periods[periods["missing_minutes"] > 0], study.cards[study.cards["periods_short"] > 0]
    if short.empty:
        busiest = periods.iloc[int(periods["peak_load"].argmax())]
        lines = [
            f"The testers can take it. The peak load is {busiest['peak_load']:.0%}, in {labels[busiest['period']]}."
        ]
    else:
        worst = study.bottlenecks.iloc[int(study.bottlenecks["missing_minutes"].argmax())]
        where = f"only on {listed(worst['testers'], 6)}" if worst["testers"] else "on no tester"
        what = f"{listed(worst['products'], 6)}, qualified {where}"
        if len(worst["testers"]) == study.testers["tester"].nunique():
            what = "every tester is full"
        period = labels[worst["period"]]
        lines = [
            f"The testers lack {short['missing_minutes'].sum():,.0f} minutes, "
            f"in {len(short)} of {count(len(periods), 'period')}.",
            f"The worst bottleneck lacks {worst['missing_minutes']:,.0f} minutes, in {period}: {what}.",
        ]
    lines.append(
        "There are enough cards." if lacking.empty else f"There are too few cards of {listed(lacking['type'])}."
    )
    return lines + [
        f"{row['remedy']}: removes {row['minutes']:,.0f} minutes." for _, row in study.remedies.head(3).iterrows()
    ]


def study_page(study: CapacityStudy, alerts: list[str]) -> Page:
    """The answer, the chart, and the tables behind them."""
    page, labels = start_page("capacity_study", "Capacity study", "Capacity study", alerts), period_labels(study)

    def labelled(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(period=table["period"].map(labels))

    first, *others = findings(study)
    page.text(first, styles.LEAD if study.bottlenecks.empty else styles.ALERT)
    for line in others:
        page.text(line)
    page.note("Each period stands alone: nothing is tested early for a later one. Work includes the share for setups.")
    frame = page.room_for_chart()
    page.heading("What would remove the missing minutes")
    columns: dict[str, Column | str] = {
        "remedy": "Change",
        "minutes": Column("Minutes removed", styles.WHOLE),
        "periods": "Periods",
    }
    frame_table(
        page, study.remedies.head(MOST_REMEDIES), columns, empty="Nothing is missing, or no single change helps."
    )
    page.heading("Periods")
    loads = {
        "peak_load": Column("Peak load", "0%"),
        "mean": Column("Mean load", "0%"),
        "full": Column("Capacity", "0%"),
    }
    minutes = {"work_minutes": Column("Work minutes", styles.WHOLE), "missing_minutes": _MISSING}
    capacity = study.periods["capacity_minutes"]
    periods = labelled(study.periods).assign(mean=study.periods["work_minutes"] / capacity.where(capacity > 0), full=1)
    box = frame_table(page, periods, {"period": "Period", **loads, **minutes})
    page.chart("line", "Load of the busiest tester, and of all", box, series=3, frame=frame)
    page.heading("Bottlenecks")
    worst = labelled(study.bottlenecks).sort_values("missing_minutes").tail(MOST_BOTTLENECKS)
    for row in worst.sort_index().to_dict("records"):
        testers = listed(row["testers"]) or "No tester"
        page.text(f"{row['period']}: {row['missing_minutes']:,.0f} minutes. {testers}, for {listed(row['products'])}.")
    if not 0 < len(study.bottlenecks) <= MOST_BOTTLENECKS:
        page.note("None." if study.bottlenecks.empty else f"These are the worst of {len(study.bottlenecks):,}.")
    page.heading("Cards")
    columns = {
        "type": "Type",
        "needed": "Needed",
        "cards": "There are",
        "period": "Busiest in",
        "periods_short": "Periods short",
    }
    frame_table(page, labelled(study.cards[study.cards["needed"] > 0]), columns)
    notes(page, "Notes", [*study.notes, *study.warnings])
    return page.finish()


def load_map_page(study: CapacityStudy, alerts: list[str]) -> Page:
    """A heat map of the testers' loads, each closed set above its testers."""
    labels, top = period_labels(study), 4
    page = Page("load_map", "Load map", heights={1: 24, top: 28}, frozen=(top, 1), landscape=True)
    page.pages_wide = math.ceil(len(labels) / PERIODS_A_PAGE)
    page.widths = {1: max(12, *(len(name) + 4 for name in study.testers["tester"]))} | dict.fromkeys(
        range(2, len(labels) + 2), 7.5
    )
    page.put(1, 1, "Load map", styles.TITLE)
    page.put(
        2, 1, "Load under the most even split. Shaded from 70%, darker from 90%, and red above 100%.", styles.PLAIN
    )
    page.put(3, 1, " ".join(alerts) or None, replace(styles.ALERT, wrap=False))
    for column, label in enumerate(["Tester", *labels.values()], 1):
        page.put(top, column, label, replace(styles.HEADER, size=9, align="center"))
    by_tester, lines = dict(list(study.testers.groupby("tester")["load"])), []
    for number, rows in study.sets.groupby("set"):
        lines.append((f"Set {number}", rows["load"], True))
        lines += [(tester, by_tester[tester], False) for tester in rows["testers"].iloc[0]]
    for row, (name, loads, is_set) in enumerate(lines, top + 1):
        page.put(row, 1, name, Style(bold=is_set, top="thin" if is_set else None))
        for column, load in enumerate(loads, 2):
            look = _CELL if pd.isna(load) else HEAT[bisect_left(LOAD_STEPS, load)]
            page.put(
                row, column, "down" if pd.isna(load) else load, replace(look, bold=True, top="thin") if is_set else look
            )
    return page
