"""The `mounted` table: which product's probe card is on each tester at the start."""

from collections import Counter
from typing import Any

from xlplan.book.values import is_nothing
from xlplan.tables.declaration import TableSpec
from xlplan.tables.known import Known
from xlplan.tables.layout import index_rows, open_declared
from xlplan.text import count


def read_mounted(spec: TableSpec, known: Known) -> dict[str, Any]:
    """The product on each tester that has one."""
    testers, products = known.testers, known.products
    table = open_declared(known.reading, spec.name, testers)
    if not table:
        return {spec.name: {}}
    cards = dict(zip(products.names, known.fields["probe_cards"].tolist(), strict=True)) if known.is_complete else {}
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
    return {spec.name: {tester: mounted[tester] for tester in testers.names if tester in mounted}}
