"""Finds the features. Each is declared in `FEATURES` of its folder's __init__.py, which imports nothing slow."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

from xlplan import features
from xlplan.features.declaration import Button, Feature

# These build or examine the add-in itself, so they live in its layers and plug in by name.
OUTER_FOLDERS = ("xlplan.excel.setup", "xlplan.doctor")


def all_features(likely: str = "") -> Iterator[Feature]:
    """A folder is imported when it is reached, and the `likely` one comes first, so a search can end early."""
    folders = [module.name for module in pkgutil.iter_modules(features.__path__) if module.ispkg]
    own = [name for name in sorted(folders, key=lambda name: (name != likely, name)) if name != "common"]
    for package in (*(f"{features.__name__}.{name}" for name in own), *OUTER_FOLDERS):
        yield from import_module(package).FEATURES


def all_buttons() -> list[Button]:
    """In the order of the ribbon, within each group."""
    buttons = (button for feature in all_features() for button in feature.buttons)
    return sorted(buttons, key=lambda button: (not button.large, button.place))


def find_button(id: str) -> tuple[Feature, Button] | None:
    """A button by its id, and its feature."""
    pairs = ((feature, button) for feature in all_features(id) for button in feature.buttons if button.id == id)
    return next(pairs, None)
