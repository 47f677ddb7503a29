"""A model as LP or MPS text. The solvers' own writers need a licence or an ASCII path."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from xlplan.engine.mip.linear import Label, LinearModel, Terms
from xlplan.errors import InputError

TERMS_PER_LINE = 4
LONGEST_NAME = 60  # three of them must fit in the 255 characters that solvers allow
EMPTY = "empty"


def model_text(model: LinearModel, path: PurePath) -> str:
    """The ASCII text for a file of this name: LP or MPS, by its ending."""
    writer = {".lp": _lp_lines, ".mps": _mps_lines}.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"{path.name} must end in .lp or .mps.")
    return "".join(f"{line}\n" for line in writer(model))


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """Spellings that stay apart and that no solver reads as an operator."""
    safe, taken = {}, {EMPTY}
    for name in names:
        letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
        plain = "".join(letter if letter.isascii() else f"u{ord(letter):04X}" for letter in letters)
        stem = spelling = re.sub(r"\W", "_", plain)[:LONGEST_NAME]
        number = 1
        while spelling in taken:
            number += 1
            spelling = f"{stem}.{number}"
        taken.add(spelling)
        safe[name] = spelling
    return safe


def _name(label: Label) -> str:
    return f"{label[0]}({','.join(map(str, label[1:]))})"


def _lp_lines(model: LinearModel) -> Iterator[str]:
    names = [_name(variable.label) for variable in model.variables]

    def written(terms: Terms) -> str:
        parts = [f"{factor:+.15g} {names[index]}" for index, factor in terms or [(0, 0)]]
        return "\n   ".join(" ".join(parts[at : at + TERMS_PER_LINE]) for at in range(0, len(parts), TERMS_PER_LINE))

    costs = [(index, variable.cost) for index, variable in enumerate(model.variables) if variable.cost]
    # Readers disagree on a bare number in the objective, so the fixed cost gets a variable that is always 1.
    yield from ("Minimize", f" cost: {written(costs)}", f"   {model.fixed_cost:+.15g} fixed_cost", "Subject To")
    for label, terms, sense, limit in model.constraints:
        yield f" {_name(label)}: {written(terms)} {sense} {limit:.15g}"
    yield from ("Bounds", " fixed_cost = 1")
    for name, variable in zip(names, model.variables, strict=True):
        if variable.upper < math.inf:
            yield f" {name} <= {variable.upper:.15g}"
    yield "Generals"
    yield from (f" {name}" for name, variable in zip(names, model.variables, strict=True) if variable.whole)
    yield "End"


def _mps_lines(model: LinearModel) -> Iterator[str]:
    rows = [_name(constraint.label) for constraint in model.constraints]
    entries = [[("cost", variable.cost)] for variable in model.variables]
    yield from ("NAME xlplan", "ROWS", " N cost")
    for row, constraint in zip(rows, model.constraints, strict=True):
        yield f" { {'<=': 'L', '>=': 'G', '=': 'E'}[constraint.sense] } {row}"
        for index, factor in constraint.terms:
            entries[index].append((row, factor))
    yield "COLUMNS"
    for variable, column in zip(model.variables, entries, strict=True):
        lines = [f" {_name(variable.label)} {row} {factor:.15g}" for row, factor in column]
        yield from [" MARKER 'MARKER' 'INTORG'", *lines, " MARKER 'MARKER' 'INTEND'"] if variable.whole else lines
    yield from ("RHS", f" limit cost {-model.fixed_cost:.15g}")
    yield from (
        f" limit {row} {rule.limit:.15g}" for row, rule in zip(rows, model.constraints, strict=True) if rule.limit
    )
    yield "BOUNDS"
    for variable in model.variables:
        if variable.upper < math.inf:
            yield f" UP bound {_name(variable.label)} {variable.upper:.15g}"
    yield "ENDATA"
