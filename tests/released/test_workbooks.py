"""Workbooks that a release saved open whole, are up to date, and price the same."""

import re
import zipfile

import pytest

import xlplan
from tests.released.conftest import OFFERED, RELEASE
from tests.released.recording import OVERRIDDEN, OVERRIDES, QUICKLY, WITH_RIBBON, range_names, run
from xlplan.stores.load import load_book

SAVED = OFFERED["workbooks"]
FIGURES = ("status", "valid", "cost", "bound", "lots", "setups", "runs_per_setup", "allocation", "backlog")
STATE = ("made", "inputs_changed", "grid_edited", "solver_cost")


def checked(name, flags=""):
    status, data = run(f"check {name} {flags}")
    assert status == 0, data
    return data


def assert_same(now, then):
    assert {key: now[key] for key in (*FIGURES, *STATE)} == {key: then[key] for key in (*FIGURES, *STATE)}
    assert then["costs"].items() <= now["costs"].items()
    assert len(now["warnings"]) == len(then["warnings"])
    assert now["made"] and now["grid_edited"] is False


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_plan_shows_and_prices_as_it_did(workbooks, name):
    now = checked(name, OVERRIDES if name == OVERRIDDEN else "")
    assert_same(now, SAVED[name]["check"])
    assert now["inputs_changed"] is (name == "rolled.xlsx")  # a roll asks for a new solve


@pytest.mark.parametrize("name", ["solved.xlsx", "pinned.xlsx"])
def test_changed_inputs_put_a_saved_plan_out_of_date(workbooks, name):
    assert run(f"down {name} --tester T03 --period 7 --output {name}")[0] == 0
    assert run(f"check {name}")[1]["inputs_changed"] is True


def test_a_saved_plan_stays_up_to_date_when_it_is_released_and_pinned(workbooks):
    for line in ("release solved.xlsx", "pin solved.xlsx --tester T02"):
        assert run(f"{line} --output solved.xlsx")[0] == 0
        assert checked("solved.xlsx")["inputs_changed"] is False


@pytest.mark.parametrize("name", ["scenario.xlsx", WITH_RIBBON])
def test_a_solve_keeps_every_sheet_name_and_macro(workbooks, name):
    assert run(f"solve {name} --output {name} {QUICKLY}")[0] == 0
    assert set(load_book(RELEASE / name).sheets) <= set(load_book(workbooks / name).sheets)
    assert set(SAVED[name]["range_names"]) <= set(range_names(name))
    with zipfile.ZipFile(RELEASE / name) as before, zipfile.ZipFile(name) as after:
        for part in filter(re.compile("vbaProject|customUI").search, before.namelist()):
            assert after.read(part) == before.read(part)


def test_the_release_and_the_pins_are_read(workbooks):
    plan = {tuple(cell.values()) for cell in SAVED["solved.xlsx"]["check"]["allocation"]}
    problem = xlplan.read("pinned.xlsx")
    assert set(map(tuple, problem.previous_plan)) == plan
    assert {tuple(pin) for pin in problem.pins if pin.product} == {cell for cell in plan if cell[0] == "T02"} != set()


def test_a_saved_scenario_is_restored_with_its_plan(workbooks):
    assert run("scenario restore scenario.xlsx base --output scenario.xlsx")[0] == 0
    assert_same(checked("scenario.xlsx"), SAVED["pinned.xlsx"]["check"])
