"""The `mounted` table: which product's probe card is on each tester at the start."""

from collections import Counter

from xlplan.book.values import is_nothing
from xlplan.tables.layout import index_rows, open_list
from xlplan.tables.names import Roster
from xlplan.tables.reading import Reading
from xlplan.text import count


def read_mounted(reading: Reading, testers: Roster, products: Roster, cards: dict[str, int]) -> dict[str, str]:
    """The product on each tester that has one. `cards` is how many each product has."""
    table = open_list(reading, "mounted", ["tester", "product"], roster=testers)
    if not table:
        return {}
    index_rows(table, testers)
    column, mounted, in_use = table.columns["product"], {}, Counter[str]()
    for tester, row in table.row_of.items():
        if not is_nothing(table.value(row, column)) and (product := table.member(row, column, products)):
            mounted[tester] = product
            in_use[product] += 1
            if product in cards and in_use[product] > cards[product]:
                advice = "Clear a tester, or raise its probe_cards."
                table.fault(
                    row,
                    column,
                    f"{product} is mounted on more testers than its {count(cards[product], 'probe card')}. {advice}",
                )
    return {tester: mounted[tester] for tester in testers.names if tester in mounted}
