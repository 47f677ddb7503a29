"""Takes the inputs of a workbook of the lot model, for a new one."""

from xlplan.tables.clean import Rows
from xlplan.tables.lot.clean import lot_tables
from xlplan.tables.lot.pasted import PastedList
from xlplan.tables.lot.read import LotInputs
from xlplan.tables.own_columns import own_columns_of
from xlplan.template.copying_own import not_copied

DERIVED = ("arrival", "due", "priority")  # where they are blank, they follow now, the orders and the product


def lot_model_tables(inputs: LotInputs) -> dict[str, Rows]:
    """The problem's tables, with blanks still blank. Lots that were made from demand are left out."""
    tables = lot_tables(inputs.problem)
    if lists_lots(inputs):
        for name in ("lots", "orders"):
            if name in tables and isinstance(source := inputs.tables.get(name), PastedList):
                _keep_blanks(tables[name], source)
    else:
        del tables["lots"]
    return tables


def lists_lots(inputs: LotInputs) -> bool:
    """Whether the lots come from a list, rather than from demand."""
    return "demand" not in inputs.tables or bool("lots" in inputs.tables and inputs.tables["lots"].rows)


def uncopied_columns(inputs: LotInputs) -> list[str]:
    """A warning for each table whose own columns stay behind, as its rows are made afresh from the problem."""
    return [not_copied(name, own.headers) for name, own in own_columns_of(inputs, None).items()]


def _keep_blanks(rows: Rows, source: PastedList) -> None:
    header, *body = rows
    for field in filter(header.__contains__, DERIVED):
        typed = source.filled(field, source.rows)
        for row in body:
            if source.row_of[str(row[0])] not in typed:
                row[header.index(field)] = None
