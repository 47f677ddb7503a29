from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from tests.cases import problem_of, random_problem
from tests.template.books import book_of
from xlplan.book.cells import ErrorValue
from xlplan.errors import InputError
from xlplan.stores.load import load_book
from xlplan.tables.clean import clean_tables
from xlplan.tables.frames import book_of_blocks
from xlplan.tables.read import read_inputs, read_problem
from xlplan.template import content

PLAIN = clean_tables(problem_of({"A": [1, 2]}))


def copy_of(book, folder):
    return book_of(content.inputs_of(book), folder)


@pytest.mark.parametrize("seed", range(12))
def test_a_copy_is_the_same_problem(seed, tmp_path):
    original = book_of_blocks(clean_tables(replace(random_problem(seed), pins=())))
    assert clean_tables(read_problem(copy_of(original, tmp_path))) == clean_tables(read_problem(original))


@pytest.mark.parametrize("case", ["tiny-pins", "module-details", "module-replan", "psp-pigment15a"])
def test_a_copy_of_a_reference_case_is_the_same_problem(case, shared, tmp_path):
    original = load_book(shared / "cases" / f"{case}.xlsx")
    assert clean_tables(read_problem(copy_of(original, tmp_path))) == clean_tables(read_problem(original))


def test_names_stay_text_and_shifts_keep_their_hours(tmp_path):
    shifts = tuple(datetime(2027, 1, 4, 6) + timedelta(hours=8 * shift) for shift in range(2))
    problem = replace(problem_of({"007": [1, 0], "=1+1": [0, 1]}, ["http://t"], capacity=400), periods=shifts)
    copy = copy_of(book_of_blocks(clean_tables(problem)), tmp_path)
    read = read_problem(copy)
    assert (set(read.products), read.testers, read.periods) == ({"007", "=1+1"}, ("http://t",), shifts)
    assert not any(sheet.formulas for sheet in copy.sheets.values())


def test_what_is_no_part_of_the_problem_comes_along(tmp_path):
    start = datetime(2026, 12, 1, 8)
    tables = {
        "demand": [["product", "period", "lots"], ["A", 1, 1], ["A", 9, 2], ["A", 9, 1]],
        "probe_cards": [["product", "cantilever", "vertical"], ["A", 0, 1]],
        "settings": [["setting", "value"], ["late_cost", 2000], ["hold_setups", "no"]],
        "history": [["wafers", "end", "start", "product", "tester"], [25, ErrorValue("#N/A"), start, "A", "T1"]],
    }
    copied = content.inputs_of(book_of_blocks(PLAIN | tables))
    book = book_of(copied, tmp_path)
    inputs = read_inputs(book)
    assert inputs.later["demand"] == [("A", 9, 3)] and "after the horizon" in copied.warnings[0]
    assert list(inputs.tables["probe_cards"].columns) == ["cantilever", "vertical"]
    assert inputs.settings_given == {"model": "practical", "late_cost": 2000, "hold_setups": False}
    assert [book.sheets["Lot history"].cells[5, column] for column in range(1, 6)] == ["T1", "A", start, "#N/A", 25]


def test_a_copy_of_the_sample_keeps_its_history_and_its_label(tmp_path):
    copied = content.inputs_of(book_of(content.small_sample(), tmp_path))
    assert copied.invented and copied.tables["history"] == content.small_sample().tables["history"]


def test_a_history_that_cannot_be_laid_out_is_reported():
    copied = content.inputs_of(book_of_blocks(PLAIN | {"history": [["tester", "product"], ["T1", "A"]]}))
    assert "history was not copied" in copied.warnings[0]


def test_faulty_inputs_are_refused():
    with pytest.raises(InputError, match="demand!B2"):
        content.inputs_of(book_of_blocks(PLAIN | {"demand": [["product", 1, 2], ["A", "many", 1]]}))
