"""The buttons that keep, restore and compare scenarios."""

from xlplan.book.cells import Book
from xlplan.excel.button import Ask, Button
from xlplan.features.scenarios.names import CURRENT, OTHER_FILE


def _saved(book: Book) -> list[str]:
    from xlplan.features.scenarios.scenario_store import ScenarioStore

    return list(ScenarioStore(book).saved)


def _which(prompt: str) -> Ask:
    return Ask("name", prompt, "choice", choices=_saved, if_no_choices="This workbook has no scenarios yet.")


BUTTONS = (
    Button(
        "save_scenario",
        "Save scenario",
        "FileSaveAs",
        "Keep the inputs and the plan under a name, inside this workbook.",
        "Scenarios",
        "xlplan.features.scenarios.action:save",
        asks=(Ask("name", "What is the scenario's name?"),),
    ),
    Button(
        "restore_scenario",
        "Restore scenario",
        "FileOpen",
        "Bring back a scenario's inputs and plan, or undo a roll. What they replace is kept too.",
        "Scenarios",
        "xlplan.features.scenarios.action:restore",
        asks=(_which("Restore which scenario?"),),
    ),
    Button(
        "compare",
        "Compare",
        "WindowSideBySide",
        "Compare two scenarios, or another file with this one: inputs, figures and the cells that moved.",
        "Scenarios",
        "xlplan.features.scenarios.action:compare",
        asks=(
            Ask("a", "Compare what?", "choice", choices=lambda book: [*_saved(book), OTHER_FILE]),
            Ask("b", "With what?", "choice", CURRENT, lambda book: [*_saved(book), CURRENT]),
            Ask("other", "Open the other workbook", "open", when=lambda options, _: options["a"] == OTHER_FILE),
        ),
    ),
    Button(
        "delete_scenario",
        "Delete scenario",
        "Delete",
        "Remove a scenario from this workbook.",
        "Scenarios",
        "xlplan.features.scenarios.action:delete",
        asks=(_which("Delete which scenario? It cannot be brought back."),),
    ),
)
