"""The tables of products against testers or against products: `dedication`, `test_times` and `changeovers`."""

from collections.abc import Iterator

import numpy as np

from xlplan.book.cells import Place
from xlplan.model.arrays import Flags
from xlplan.tables.grids import name_columns
from xlplan.tables.layout import index_rows, open_table
from xlplan.tables.names import Roster
from xlplan.tables.numbers import Kind, parse_mark
from xlplan.tables.reading import Reading
from xlplan.tables.rows import take_rows
from xlplan.tables.table import Table


def read_dedication(reading: Reading, products: Roster, testers: Roster) -> Flags:
    table = _open(reading, "dedication", products, testers)
    qualified = {pair for pair, place in _filled(table) if table.read(*place, parse_mark)} if table else set()
    return np.array([[(product, tester) in qualified for tester in testers.names] for product in products.names])


def read_minutes(
    reading: Reading, name: str, products: Roster, across: Roster, kind: Kind
) -> dict[tuple[str, str], float]:
    """The filled cells of an optional table of minutes, by product and column."""
    table = _open(reading, name, products, across)
    if not table:
        return {}
    return {pair: minutes for pair, place in _filled(table) if (minutes := table.number(*place, kind)) is not None}


def _open(reading: Reading, name: str, products: Roster, across: Roster) -> Table | None:
    table = open_table(reading, name)
    if not table or not name_columns(table, across, products):
        return None
    take_rows(table, products)
    index_rows(table, products)
    return table


def _filled(table: Table) -> Iterator[tuple[tuple[str, str], Place]]:
    """The product and the column's name, and the place, of each filled cell."""
    product_at = {row: product for product, row in table.row_of.items()}
    for name, column in table.columns.items():
        for row in table.cells[column]:
            if row in product_at:
                yield (product_at[row], str(name)), (row, column)
