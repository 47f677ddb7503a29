"""Takes the inputs of a workbook of the lot model, for a new one."""

from xlplan.book.values import is_blank
from xlplan.tables.clean import Rows
from xlplan.tables.lot.clean import lot_tables
from xlplan.tables.lot.read import LotInputs
from xlplan.tables.names import key
from xlplan.tables.table import Table

DERIVED = ("arrival", "due", "priority")  # where they are blank, they follow now, the orders and the product


def lot_model_tables(inputs: LotInputs) -> dict[str, Rows]:
    """The problem's tables, with blanks still blank. Lots that were made from demand are left out."""
    tables = lot_tables(inputs.problem)
    if lists_lots(inputs):
        for name, label in (("lots", "lot"), ("orders", "order")):
            if name in tables:
                _keep_blanks(tables[name], inputs.tables[name], label)
    else:
        del tables["lots"]
    return tables


def lists_lots(inputs: LotInputs) -> bool:
    """Whether the lots come from a list, rather than from demand."""
    return "demand" not in inputs.tables or bool("lots" in inputs.tables and inputs.tables["lots"].rows)


def _keep_blanks(rows: Rows, source: Table, label: str) -> None:
    header, *body = rows
    for field in filter(header.__contains__, DERIVED):
        column = source.columns.get(field, 0)
        typed = (row for row in source.rows if not is_blank(source.value(row, column)))
        own = {key(source.text(row, source.columns[label])) for row in typed}
        for row in body:
            if key(row[0]) not in own:
                row[header.index(field)] = None
