"""The paper's allocation grid, derived from the schedule. It is only to read."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime

from xlplan.book import styles
from xlplan.book.cells import Value
from xlplan.book.page import Box, Page, Style
from xlplan.report.lot.view import NO_SCHEDULE, LotView
from xlplan.tables.periods import are_whole_days
from xlplan.text import count

LOT_ALLOCATION = "lot_allocation"  # not the period grid's key, so this is never taken for a plan that was edited
SHEET = "Derived allocation"
HEADER_ROW = 5
PRINT_WIDTH = 200  # characters across a landscape page
WIDEST = 22
HEADER = replace(styles.HEADER, align="center", wrap=False)
PRODUCTS = Style(align="center", wrap=True, top="hair", left="hair")
LOTS = Style(align="center", left="hair")


def allocation_page(view: LotView) -> Page:
    """For each tester a row of the products that it runs in each period, and a row of the passes that it ends."""
    problem, verdict = view.problem, view.result.verdict
    starts, ends = zip(*problem.period_spans, strict=True)
    products: dict[tuple[str, int], dict[str, None]] = defaultdict(dict)
    ended: Counter[tuple[str, int]] = Counter()
    for row in verdict.rows if verdict else ():
        last = bisect_left(ends, row.end)
        ended[row.tester, last] += 1
        for period in range(min(bisect_right(ends, row.start), last), min(last + 1, len(starts))):
            products[row.tester, period][problem.lot_named[row.lot].product] = None

    page = Page(LOT_ALLOCATION, SHEET, heights={1: 24}, frozen=(HEADER_ROW, 1), landscape=True)
    page.put(1, 1, view.title(SHEET), styles.TITLE)
    page.put(2, 1, view.stamp, replace(styles.STAMP, wrap=False))
    note = "Products above, passes ended below. Edits here have no effect: edit the Schedule sheet."
    page.put(3, 1, note if verdict else NO_SCHEDULE, styles.SMALL)
    if later := sum(passes for (_, period), passes in ended.items() if period == len(starts)):
        page.put(
            4, 1, f"Not counted: {count(later, 'row')} of the schedule that end after the last period.", styles.SMALL
        )
    dates = [start for start in problem.periods if isinstance(start, datetime)]
    number_format = "General" if not dates else "ddd d mmm" if are_whole_days(dates) else "d mmm hh:mm"
    page.put(HEADER_ROW, 1, "Tester", replace(HEADER, align="left"))
    for column, header in enumerate(list[Value](problem.periods), 2):
        page.put(HEADER_ROW, column, header, replace(HEADER, number_format=number_format))
    texts = {place: ", ".join(names) for place, names in products.items()}
    for index, tester in enumerate(problem.testers):
        line = HEADER_ROW + 1 + 2 * index
        page.put(line, 1, tester, Style(bold=True, top="hair"))
        for period in range(len(starts)):
            text = texts.get((tester, period))
            page.put(line, period + 2, text, PRODUCTS)
            page.put(line + 1, period + 2, ended[tester, period] if text else None, LOTS)
    page.names["allocation"] = Box(HEADER_ROW, 1, HEADER_ROW + 2 * len(problem.testers), 1 + len(starts))
    page.widths[1] = max(10, *(len(tester) + 2 for tester in problem.testers))
    width = min(WIDEST, max([12, *map(len, texts.values())]))
    page.widths |= dict.fromkeys(range(2, len(starts) + 2), width)
    page.pages_wide = math.ceil(sum(page.widths.values()) / PRINT_WIDTH)
    return page
