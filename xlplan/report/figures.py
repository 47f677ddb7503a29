"""A plan's figures, alone or beside those of another plan."""

from collections.abc import Iterable, Sequence

from xlplan.book.builder import Figure, PageBuilder
from xlplan.text import number

Figures = dict[str, Figure]  # by their labels
SOLVERS = {"gurobi": "Gurobi", "highs": "HiGHS", "mixed": "Gurobi and HiGHS", None: "none"}


def share(part: float, whole: float) -> float | None:
    """The part over the whole, or None if the whole is 0."""
    return float(part / whole) if whole else None


def difference(yours: Figure, theirs: Figure) -> Figure | None:
    """Yours less theirs, shown with its sign. None unless both are numbers."""
    if isinstance(yours.value, int | float) and isinstance(theirs.value, int | float):
        return Figure(round(yours.value - theirs.value, 6), f'+{yours.number_format};-{yours.number_format};""')
    return None


def figures_table(builder: PageBuilder, names: Sequence[str], before: Figures, after: Figures) -> None:
    """Adds a table of two plans' figures, headed by their `names`, and the differences."""
    rows = [(label, before[label], after[label], difference(after[label], before[label])) for label in before]
    builder.table(["Figure", *names, "Difference"], rows)


def figure_lines(before: Figures, after: Figures, labels: Iterable[str]) -> list[str]:
    """A sentence for each of these figures, from one plan to the other."""

    def words(figure: Figure) -> str:
        return number(figure.value) if isinstance(figure.value, int | float) else "none"

    return [f"{label}: from {words(before[label])} to {words(after[label])}." for label in labels]
