"""Where every lot went in the last roll."""

from collections.abc import Sequence

from xlplan.book import styles
from xlplan.book.builder import Column, PageBuilder
from xlplan.book.page import Page
from xlplan.features.roll.horizon import Account
from xlplan.report.stamps import now

SUMS = (
    "Stock before + tested - due = stock - owed. Waiting before + arrived - tested = waiting - rushed - unforecast."
    " Owed lots have joined the demand of period 1, and rushed lots have come off the earliest arrivals."
)


def roll_page(lines: Sequence[str], accounts: Sequence[Account]) -> Page:
    """The sheet that accounts for a roll's lots."""
    builder = PageBuilder("roll", "Last roll", "Last roll")
    builder.text(f"Rolled {now()}.", styles.STAMP)
    for line in lines:
        builder.text(line)
    if accounts:
        builder.note(SUMS)
        lots = (Column(field.replace("_", " ").capitalize(), "#,##0;-#,##0;") for field in Account._fields[1:])
        totals = [sum(column) for column in list(zip(*accounts, strict=True))[1:]]
        builder.table(["Product", *lots], accounts, total=["All", *totals])
    return builder.finish()
