"""Extends a cell's drop-down list."""

from collections.abc import Iterator

from pyofficeeditor import Element

from xlplan.book.addresses import letters
from xlplan.book.cells import AddChoices
from xlplan.book.page import parse_box
from xlplan.stores.xlsx_out.sheet import SheetPart


def lacks_choices(sheet: SheetPart, edit: AddChoices) -> bool:
    """Whether `add_choices` would change anything."""
    return any(_short_lists(sheet, edit))


def add_choices(sheet: SheetPart, edit: AddChoices) -> None:
    """A list that is taken from cells, or that offers other things, is the owner's and stays."""
    for rule, present in _short_lists(sheet, edit):
        choices = list(dict.fromkeys([*present, *edit.choices]))
        rule.require("formula1").set_text(f'"{",".join(choices)}"')
        if rule.get("error") == f"Choose {' or '.join(present)}.":
            rule.set("error", f"Choose {' or '.join(choices)}.")


def _short_lists(sheet: SheetPart, edit: AddChoices) -> Iterator[tuple[Element, list[str]]]:
    cell = parse_box(f"{letters(edit.column)}{edit.row}")
    for rule in sheet.root.descendants("dataValidation"):
        source = rule.child("formula1")
        if rule.get("type") != "list" or source is None or not source.text.startswith('"'):
            continue
        present = [choice.strip() for choice in source.text.strip('"').split(",")]
        covers = any(cell.overlaps(parse_box(part)) for part in (rule.get("sqref") or "").split())
        if covers and set(present) < set(edit.choices):
            yield rule, present
