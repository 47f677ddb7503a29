"""Which input sheets a new workbook has, and in what order."""

from dataclasses import replace

from xlplan.tables.catalog import in_sheet_order
from xlplan.tables.declaration import TableSpec
from xlplan.template.content import Content

REPLACED_UNDER_LOTS = ("demand", "arrivals", "probe_cards")  # by the lists of lots and of cards
INVENTED_HISTORY = "This one is invented, by a plain first-come rule, so savings against it are not real."


def is_pasted_daily(table: TableSpec) -> bool:
    """Whether it is one of the lot model's lists from the MES and the ERP."""
    return table.is_export and "period" not in table.models


def input_sheets(content: Content) -> list[TableSpec]:
    """The lot model's pasted lists come first, and its own tables before the optional ones of both models."""
    tables = in_sheet_order(content.model)
    if content.model == "period":
        return tables

    def place(table: TableSpec) -> tuple[bool, bool, bool, bool]:
        return not is_pasted_daily(table), not table.required, table.rows != "setting", "period" in table.models

    wanted = (table for table in tables if table.name in content.tables or table.name not in REPLACED_UNDER_LOTS)
    noted = (replace(table, invented_note=INVENTED_HISTORY) if table.invented_note else table for table in wanted)
    return sorted(noted, key=place)
