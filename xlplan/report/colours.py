"""The colour of each product."""

import colorsys

from xlplan.model.plant import Plant
from xlplan.model.sets import machine_sets

COLOURS = 30
GOLDEN_ANGLE = 0.381966  # of a full turn: each hue lands far from those before it


def product_colours(problem: Plant) -> dict[str, str]:
    """Pale, so that black text reads. Only products of one machine set can meet, so each set starts afresh."""
    return {
        problem.products[product]: _pale(position % COLOURS)
        for group in machine_sets(problem.dedication)
        for position, product in enumerate(group.products)
    }


def _pale(number: int) -> str:
    shades = colorsys.hls_to_rgb((0.58 + number * GOLDEN_ANGLE) % 1, (0.87, 0.8, 0.92)[number % 3], 0.65)
    return "".join(f"{round(shade * 255):02X}" for shade in shades)
