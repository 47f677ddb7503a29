"""The one place that chooses between the two models, for a feature's action and for the steps that both share."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from xlplan.book.cells import Area, Book
from xlplan.book.page import Page
from xlplan.book.placement import our_pages
from xlplan.errors import InputError
from xlplan.features.base import Request
from xlplan.features.declaration import Feature
from xlplan.features.options import Options, SettingOptions
from xlplan.model.kinds import Model
from xlplan.tables.choice import model_of

if TYPE_CHECKING:
    from xlplan.report.plan_sheet import PlanSheet

PLAN_PAGES: dict[Model, str] = {"period": "allocation", "lot": "schedule"}
NOT_SERVED = {
    "lot": "{} serves the period model only, and this workbook schedules lots (the setting model is lots).",
    "period": "{} serves the lot model only: change the setting model to lots.",
}


class TypedPlan(NamedTuple):
    """A plan as it was read from a sheet or a file."""

    plan: tuple[Any, ...]
    warnings: tuple[str, ...] = ()
    loses_cells: bool = False  # whether drawing it again would leave out something that was typed


@dataclass(frozen=True)
class PlanningModel:
    """How one model is read, solved, checked and shown. `period_model` and `lot_model` each declare one."""

    sheet: "PlanSheet"
    sheet_title: str
    read_inputs: Callable[[Book, list[str]], Any]
    sizes: Callable[[Any], dict[str, int]]  # of a problem, by noun
    fingerprint: Callable[[Any], str]
    plan_in: Callable[[Book, Any, Area | None], TypedPlan | None]  # on the planner's sheet, or in the area
    plan_of: Callable[[Any, Any], tuple[Any, ...]]  # from a file, for a problem
    solve: Callable[..., Any]  # takes the problem, the workbook's plan or None, and the engine's options
    record_of: Callable[[Any, str, list[str]], Any]
    view: Callable[..., Any]
    result_pages: Callable[[Any], list[Page]]
    on_request: tuple[str, ...]  # the keys of pages that are made from one plan, and so emptied when it goes
    summary_text: Callable[..., str]
    review: Callable[..., Any]
    check_page: Callable[[Any, str], Page]  # of a review, and the sheet that it links to
    unpriced_page: Callable[[list[list[Any]], str], Page]  # rows exactly as they were typed, and a stamp


def overrides_of(request: Request[Options]) -> list[str]:
    """The settings given with --set, where the feature takes that."""
    return list(request.options.set) if isinstance(request.options, SettingOptions) else []


def planning_model(model: Model) -> PlanningModel:
    """Loads only the one that is asked for."""
    return resolve_name(f"{__package__}.{model}_model:MODEL")


def plan_sheets(book: Book) -> "list[PlanSheet]":
    """The editable plans that a workbook holds. Its settings do not tell, as it may have been solved with --set."""
    ours = our_pages(book)
    return [planning_model(model).sheet for model, key in PLAN_PAGES.items() if key in ours]


def model_for(request: Request[Options]) -> PlanningModel:
    """The model that the workbook and the overrides choose."""
    return planning_model(model_of(request.book, overrides_of(request)))


def action_for(feature: Feature, book: Book, overrides: list[str], name: str) -> str:
    """The feature's action for a workbook. Raises InputError, calling it `name`, if it does not serve that model."""
    if feature.both_models and feature.action:
        return feature.action
    model = model_of(book, overrides)
    if action := feature.lot_action if model == "lot" else feature.action:
        return action
    raise InputError(NOT_SERVED[model].format(name))
