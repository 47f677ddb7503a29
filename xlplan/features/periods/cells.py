"""Carries pins and the previous plan over to periods of another length."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from xlplan.features.periods.grid import Regrid
from xlplan.model.period.plan import Cell, Pin, Plan


def regrid_pins(pins: Iterable[Pin], grid: Regrid, hold: bool) -> tuple[tuple[Pin, ...], list[Pin]]:
    """The new pins, and the old ones that a longer period could not keep."""
    parts = defaultdict(list)
    for pin in pins:
        for piece in _pieces(pin, grid, hold):
            parts[piece.tester, piece.period].append((pin, piece))
    merged, lost = [], []
    for (_, period), pairs in parts.items():
        covered = len({pin.period for pin, _ in pairs}) == np.count_nonzero(grid.shares[:, period - 1])
        new = _merged([piece for _, piece in pairs], covered)
        if new.product is None and not covered:
            lost += [pin for pin, _ in pairs if pin.product is None]
            continue
        merged.append(new)
        kept = (new.product,) if new.lots is None else (new.product, None)  # fixed lots stand for an empty part too
        lost += [pin for pin, piece in pairs if piece.product not in kept]
    return tuple(merged), list(dict.fromkeys(lost))


def regrid_plan(plan: Plan, grid: Regrid, hold: bool) -> tuple[Plan, list[Cell]]:
    """The new plan, and the old cells that gave way to another product."""
    listed = {(cell.tester, cell.period): cell for cell in plan if cell.period <= len(grid.shares)}
    every_cell = [
        Pin(*listed.get((tester, period), (tester, period, None, None)))
        for tester in dict.fromkeys(cell.tester for cell in plan)
        for period in range(1, len(grid.shares) + 1)
    ]
    pins, lost = regrid_pins(every_cell, grid, hold)
    cells = tuple(Cell(pin.tester, pin.period, pin.product, pin.lots or 0) for pin in pins if pin.product)
    return cells, [listed[pin.tester, pin.period] for pin in lost if pin.lots]


def _pieces(pin: Pin, grid: Regrid, hold: bool) -> Iterator[Pin]:
    """Lots are dealt out evenly, the odd ones first, because a setup needs a lot."""
    periods = (np.flatnonzero(grid.shares[pin.period - 1]) + 1).tolist()
    for place, period in enumerate(periods):
        lots = None if pin.lots is None else (pin.lots + len(periods) - 1 - place) // len(periods)
        if pin.product is None or (lots == 0 and not hold):
            yield Pin(pin.tester, period, None, None)
        elif lots is not None or hold or place == 0:
            yield Pin(pin.tester, period, pin.product, lots)


def _merged(pieces: list[Pin], covered: bool) -> Pin:
    """The product with the most lots stays. Its lots stay fixed only if the whole period was."""
    weights = Counter[str]()
    for piece in pieces:
        if piece.product is not None:
            weights[piece.product] += 1 if piece.lots is None else piece.lots
    if not weights:
        return pieces[0]
    product, lots = weights.most_common(1)[0]
    exact = covered and all(piece.lots is not None for piece in pieces if piece.product == product)
    return pieces[0]._replace(product=product, lots=lots if exact else None)
