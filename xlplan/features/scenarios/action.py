"""Save, list, delete, restore and compare scenarios."""

from pathlib import Path

from xlplan.book.cells import Book, applied
from xlplan.book.invented import is_invented
from xlplan.book.placement import STORED, our_pages
from xlplan.errors import Fault, InputError, NeedsConsent
from xlplan.features.base import Outcome, Request
from xlplan.features.common.read_back import refuse_if_misread
from xlplan.features.common.redraw import redraw
from xlplan.features.options import Options
from xlplan.features.periods.page import length_pages
from xlplan.features.scenarios import CompareFilesOptions, CompareOptions, NameOptions, RestoreOptions, SaveOptions
from xlplan.features.scenarios.comparison import Comparison
from xlplan.features.scenarios.names import BEFORE_RESTORE, CURRENT, OTHER_FILE
from xlplan.features.scenarios.page import comparison_data, comparison_lines, comparison_page
from xlplan.features.scenarios.restore import formulas_back, length_of, put_back
from xlplan.features.scenarios.scenario import Scenario
from xlplan.features.scenarios.scenario_store import ScenarioStore
from xlplan.report.stamps import cleared_pages
from xlplan.stores.load import load_book
from xlplan.tables.catalog import FLOWS, REQUIRED
from xlplan.tables.names import display, key
from xlplan.tables.read import read_inputs
from xlplan.text import count, warning_lines

LONGEST_NAME = 100


def save(request: Request[SaveOptions]) -> Outcome:
    """Keeps the inputs and the plan under a name."""
    name, store = display(request.options.name), ScenarioStore(request.book)
    if not 0 < len(name) <= LONGEST_NAME or key(name) in (CURRENT, OTHER_FILE):
        raise InputError(f'Give the scenario a name of 1 to {LONGEST_NAME} characters, and not "{CURRENT}".')
    if name in store and not request.options.replace:
        raise NeedsConsent(f'There is a scenario "{name}" already. Replace it?', "replace")
    store.put(scenario := Scenario.of(request.book, name))
    message = f'Kept the inputs{" and the plan" if scenario.shown else ""} as the scenario "{name}".'
    return Outcome(message, {"scenario": name}, [store.page()])


def list_saved(request: Request[Options]) -> Outcome:
    """Lists the scenarios, each with the time that it was saved."""
    saved = ScenarioStore(request.book).saved
    lines = [
        f"This workbook has {count(len(saved), 'scenario')}.",
        *(f"{time}  {name}" for name, time in saved.items()),
    ]
    return Outcome("\n".join(lines), {"scenarios": [{"name": name, "saved": time} for name, time in saved.items()]})


def delete(request: Request[NameOptions]) -> Outcome:
    """Removes a scenario for good."""
    name, store = request.options.name, ScenarioStore(request.book)
    store.remove(name)
    return Outcome(f'Deleted the scenario "{name}".', {"scenario": name}, [store.page()])


def restore(request: Request[RestoreOptions]) -> Outcome:
    """What it replaces becomes a scenario itself, so a restore can be undone."""
    store, inputs = ScenarioStore(request.book), read_inputs(request.book)
    scenario = store.get(request.options.name)
    if not set(REQUIRED) <= inputs.tables.keys():
        raise InputError(inputs.faults)
    lines = [f'Restored the scenario "{scenario.name}" of {scenario.saved}.', *_keep_present(request, store)]
    edits = put_back(inputs, scenario).edits(request.options.overwrite)
    book = applied(request.book, edits)
    found = read_inputs(book)
    warnings = [str(fault) for fault in found.faults]
    if scenario.tables.keys() >= set(FLOWS):
        refuse_if_misread(found.problem, scenario.inputs.problem)
    if formulas := formulas_back(book, scenario.formulas):
        warnings.append(f"{count(len(formulas), 'formula')} came back. Excel must calculate them before a solve.")
    results = [page for page in our_pages(book) if not page.startswith(STORED)]
    pages = redraw(book, scenario.problem, scenario.shown) if scenario.shown else cleared_pages(book, results)
    message, data = "\n".join([*lines, *warning_lines(warnings)]), {"scenario": scenario.name, "warnings": warnings}
    return Outcome(
        message,
        data,
        [*pages, *length_pages(book, length_of(scenario, request.book)), store.page()],
        [*edits, *formulas],
    )


def _keep_present(request: Request[RestoreOptions], store: ScenarioStore) -> list[str]:
    try:
        store.put(Scenario.of(request.book, BEFORE_RESTORE))
    except InputError as error:
        if request.options.anyway:
            return []
        question = f"The inputs and the plan cannot be kept as they are now. {error.errors[0]} Replace them anyway?"
        raise NeedsConsent(question, "anyway") from None
    return [f'What it replaced is kept as "{BEFORE_RESTORE}".']


def compare(request: Request[CompareOptions]) -> Outcome:
    """Compares two scenarios, or one with the workbook as it is or with another file."""
    book, options = request.book, request.options
    a, b = (_side(book, side, options.other) for side in (options.a, options.b))
    return _compared(a, b, is_invented(book))


def compare_files(request: Request[CompareFilesOptions]) -> Outcome:
    """Compares the file that was read with another."""
    other, output = request.options.other, request.output
    if output and output.exists() and other.exists() and output.samefile(other):
        raise InputError(f"OUT is A with a sheet added, so it would replace {other}. Choose another name.")
    assert request.source
    return _compared(
        _scenario_of_file(request.source, request.book), _scenario_of_file(other), is_invented(request.book)
    )


def _compared(a: Scenario, b: Scenario, invented: bool = False) -> Outcome:
    comparison = Comparison(a, b)
    message = "\n".join(comparison_lines(comparison))
    return Outcome(message, comparison_data(comparison), [comparison_page(comparison, invented)])


def _scenario_of_file(path: Path, loaded: Book | None = None) -> Scenario:
    """Its faults say which file they are in."""
    book = loaded or load_book(path)
    try:
        return Scenario.of(book, str(path))
    except InputError as error:
        raise InputError(Fault(fault.cell, f"In {path}: {fault.message}") for fault in error.errors) from None


def _side(book: Book, name: str, other_file: str) -> Scenario:
    if key(name) == CURRENT:
        return Scenario.of(book, "the workbook as it is now")
    return _scenario_of_file(Path(other_file)) if name == OTHER_FILE and other_file else ScenarioStore(book).get(name)
