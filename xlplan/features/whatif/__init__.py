"""Ranking the changes that would help."""

from dataclasses import dataclass

from xlplan.features.declaration import Button, Command, Feature
from xlplan.features.options import (
    SolveOptions,
    positive,
    seconds,
    value,
    whole,
)

MORE_MINUTES = 120
MOST_IDEAS = 18


@dataclass(frozen=True, kw_only=True)
class WhatIfOptions(SolveOptions):
    """How much to try."""

    time_limit: float | None = seconds("40")
    minutes: float = value(MORE_MINUTES, "N", f"more minutes a period to try; default: {MORE_MINUTES}", type=positive)
    ideas: int = value(MOST_IDEAS, "N", f"how many changes to try; default: {MOST_IDEAS}", type=whole)


_BUTTON = Button(
    "what_would_help",
    "What would help",
    "WhatIfAnalysisMenu",
    "Try one more probe card, one more qualification and more minutes, and rank the savings. Takes under a minute.",
    "Analyse",
    8,
    background=True,
)
_COMMAND = Command(
    "whatif", "Rank what would help: one more probe card, one more qualification, or more minutes on a tester."
)
FEATURES = (Feature(WhatIfOptions, f"{__name__}.action:whatif", _COMMAND, (_BUTTON,)),)
