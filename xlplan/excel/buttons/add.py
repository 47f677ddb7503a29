"""The button that adds a product or a tester."""

from xlplan.excel.button import Ask, Button

BUTTONS = (
    Button(
        "add",
        "Add product or tester",
        "TableRowsInsertBelowWord",
        "Add a product or a tester to every input sheet at once, blank or like one that you have.",
        "Workbook",
        "xlplan.features.add.action:add",
        asks=(
            Ask("kind", "What do you want to add?", "choice", "product", ("product", "tester")),
            Ask("name", "What is its name?"),
            Ask(
                "like", "To start with another one's figures, type that one's name. Or leave this blank.", optional=True
            ),
        ),
    ),
)
