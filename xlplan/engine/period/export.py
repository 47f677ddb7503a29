"""The whole MIP with readable names, for another solver to read."""

import re
import unicodedata
from collections.abc import Iterable

from xlplan.engine.mip.linear import LinearModel
from xlplan.engine.period.formulation import Formulation, Labels, count_arcs
from xlplan.engine.period.instance import build_instance, state_names
from xlplan.errors import InputError
from xlplan.model.period.frozen import frozen_cells
from xlplan.model.period.problem import Problem
from xlplan.model.sets import machine_sets

MOST_ARCS = 3_000_000
LONGEST_NAME = 60  # three of them must fit in the 255 characters that solvers allow
EMPTY = "empty"


def whole_model(problem: Problem) -> LinearModel:
    """Every machine set in one model."""
    pins = [*problem.pins, *frozen_cells(problem)[0]]
    instances = {group: build_instance(problem, group, pins) for group in machine_sets(problem.dedication)}
    arcs = sum(map(count_arcs, instances.values()))
    if arcs > MOST_ARCS:
        raise InputError(
            f"The model would have about {arcs:,} variables, and export stops at {MOST_ARCS:,}. "
            "Export fewer periods, or one machine set at a time."
        )
    testers, products = _safe_names(problem.testers), _safe_names(problem.products)
    model = LinearModel()
    for group, instance in instances.items():
        states = [EMPTY if name is None else products[name] for name in state_names(problem, group)]
        Formulation(model, instance, labels=Labels([testers[problem.testers[row]] for row in group.testers], states))
    return model


def _safe_names(names: Iterable[str]) -> dict[str, str]:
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
