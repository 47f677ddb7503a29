from datetime import datetime, timedelta

import pytest

from tests.tables.floor import DAYS, PLAN, assert_clean, book_of, dated, faults, floor, read, with_cell
from xlplan.book.dates import parse_moment
from xlplan.book.values import BadValue

LIST = ["product", "date", "lots"]
SHIFTS = [datetime(2027, 3, 1, 6) + n * timedelta(hours=8) for n in range(4)]


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-14 14:00", "2027-03-14T14:00:00", "2027-03-14T14:00:00.000Z", "2027-03-14 14:00+01:00"),
        *("14.03.2027 14:00", "14.3.27 14:00 Uhr", "So, 14.03.2027 14:00", "14. März 2027 14:00"),
        *("3/14/2027 2:00 PM", "03/14/27 2 pm", "14/03/2027 14:00", "March 14, 2027 14:00", "14-Mar-27 14:00"),
    ],
)
def test_dates_as_text(text):
    assert parse_moment(text) == datetime(2027, 3, 14, 14)


@pytest.mark.parametrize("text", ["2027-02-30", "13/13/2027", "2027-03-01 25:00", "3 Foo 2027", "03/04/2027", "3/4", 5])
def test_what_is_no_date_or_an_open_one_is_refused(text):
    with pytest.raises(BadValue):
        parse_moment(text)


@pytest.mark.parametrize("form", ["{}", "{}.0", "Day {}", "Period {}", "0{}", "0.{}E+01"])
def test_numbered_periods(form):
    assert_clean(dated([form.format(number) for number in (1, 2, 3, 4)]))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%a %d %b %Y", "%Y%m%d"])
def test_dated_periods(form):
    assert_clean(dated([f"{day:{form}}" for day in DAYS]), like=dated())
    assert read(dated()).periods == tuple(DAYS)


@pytest.mark.parametrize(("date_1904", "first"), [(False, 46447), (True, 44985)])
def test_dates_that_lost_their_format(date_1904, first):
    book = book_of(dated(range(first, first + 4)))
    book.date_1904 = date_1904
    assert_clean(book, like=dated())


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%d/%m/%Y"])
def test_slashes_are_settled_by_a_day_above_12_or_by_running_on(form):
    later = [day + timedelta(days=10) for day in DAYS]
    assert_clean(dated([f"{day:{form}}" for day in later]), like=dated(later))
    assert_clean(dated([f"{day:{form}}" for day in DAYS]), "Capacity!B1: The dates here are read", like=dated())


def test_a_date_with_nothing_to_settle_it_is_refused():
    assert '"03/04/2027" is ambiguous' in faults(dated(demand=[LIST, ["31", "03/04/2027", 1]]))["Demand!B2"]


def test_a_list_sums_repeated_rows_and_takes_dates_inside_a_period():
    rows = [["31", DAYS[3], 1], ["007", "2027-03-02 17:30", 2], [31, "04.03.2027 23:59", "2"], ["31", 1, 1]]
    assert_clean(dated(demand=[LIST, *rows, ["007", DAYS[3], 1], ["éclair", DAYS[2], 4]]), like=dated())


def test_a_list_may_have_numbered_periods_notes_and_a_total():
    rows = [["Lots", "Order", "Period", "Product"], [2, "A-1", 1, "007"], [3, "A-2", 2, "Éclair"], [5, "Total"]]
    assert_clean(floor(arrivals=rows))


def test_lots_outside_the_horizon_are_moved_or_left_out_and_counted():
    rows = [LIST, ["31", "2027-02-20", 2], ["007", "2027-02-28 23:00", 3], ["31", "2027-03-05", 7], ["31", DAYS[1], 1]]
    problem = read(dated(demand=rows, arrivals=rows))
    assert problem.demand.tolist() == [[3, 0, 0, 0], [2, 1, 0, 0], [0, 0, 0, 0]]
    assert problem.arrivals.tolist() == [[0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
    assert problem.waiting_lots.tolist() == [4, 5, 1]
    assert problem.warnings == (
        "Demand!C2: Dated before the horizon, and so due in period 1: 5 lots of demand.",
        "Demand!C4: Dated after the horizon, and so left out: 7 lots of demand.",
        "Arrivals!C2: Dated before the horizon, and so counted as waiting: 5 lots of arrivals.",
        "Arrivals!C4: Dated after the horizon, and so left out: 7 lots of arrivals.",
    )


def test_a_grid_may_reach_past_the_horizon_too():
    grid = [["product", datetime(2027, 2, 28), *DAYS, datetime(2027, 3, 5)], ["31", 2, 1, 0, 0, 0, 6]]
    problem = read(dated(demand=grid))
    assert problem.demand[1].tolist() == [3, 0, 0, 0]
    assert [warning[-17:] for warning in problem.warnings] == ["2 lots of demand.", "6 lots of demand."]


def test_shifts_take_the_dates_that_fall_inside_them():
    times = ["2027-03-01 13:59", "2027-03-01 14:00", "2027-03-02 00:00", "2027-03-02 13:59", "2027-03-02 14:00"]
    problem = read(dated(SHIFTS, demand=[LIST, *(["31", time, n] for n, time in enumerate(times, 1))]))
    assert problem.demand[1].tolist() == [1, 2, 3, 4]
    assert "left out: 5 lots" in problem.warnings[-1]


def test_a_date_without_a_time_is_its_days_first_period():
    rows = [LIST, ["31", DAYS[0], 1], ["31", DAYS[1], 2]]
    assert read(dated(SHIFTS, demand=rows)).demand[1].tolist() == [1, 0, 0, 2]
    assert read(dated([day + timedelta(hours=6) for day in DAYS], demand=rows)).demand[1].tolist() == [1, 2, 0, 0]


def test_half_days_as_text():
    halves = dated([f"2027-03-0{day} {half}" for day in (1, 2) for half in ("AM", "PM")])
    assert read(halves).periods == tuple(DAYS[0] + n * timedelta(hours=12) for n in range(4))


def test_a_weekend_belongs_to_friday():
    workdays = [datetime(2027, 3, day) for day in (4, 5, 8, 9)]
    assert read(dated(workdays, demand=[LIST, ["31", "2027-03-07", 1]])).demand[1].tolist() == [0, 1, 0, 0]


def test_pins_take_dates_or_numbers():
    pins = read(dated(pins=[PLAN, ["M1", DAYS[1], "31", 1], ["M1", 4, "31", 1]])).pins
    assert [pin.period for pin in pins] == [2, 4]


@pytest.mark.parametrize(
    ("tables", "cell", "cause"),
    [
        (with_cell(floor(), "demand", 1, 4, 9), "Demand!D1", "it lacks 3, and it has 9 instead"),
        (floor(demand=[["product", 1, 2, 3], ["31", 1, 1, 1]]), "Demand!A1", "it lacks 4"),
        (with_cell(floor(), "demand", 1, 4, 2), "Demand!D1", "duplicate"),
        (with_cell(floor(), "demand", 1, 4, "3O"), "Demand!D1", '"3O" is not a period'),
        (with_cell(floor(), "demand", 1, 4, DAYS[2]), "Demand!D1", "capacity numbers its periods"),
        (with_cell(dated(), "demand", 1, 4, "2027-03-03 12:00"), "Demand!D1", "does not match"),
        (with_cell(floor(), "capacity", 1, 5, 5), "Capacity!E1", "Period 5 stands where 4 should"),
        (with_cell(floor(), "capacity", 1, 5, 3), "Capacity!E1", "duplicate"),
        (with_cell(floor(), "capacity", 1, 3, None), "Capacity!C1", "no header"),
        (with_cell(dated(), "capacity", 1, 3, 2), "Capacity!C1", "only numbers or only dates"),
        (with_cell(dated(), "capacity", 1, 3, "2027-02-30"), "Capacity!C1", "not on the calendar"),
        (dated(["Mon", "Tue", "Wed", "Thu"]), "Capacity!A1", "has no periods"),
        (floor(demand=[LIST[1:], [1, 1]]), "Demand!A1", "no column product"),
        (floor(demand=[LIST, ["31", None, 1]]), "Demand!B2", "period is missing"),
    ],
)
def test_periods_that_do_not_match_are_refused(tables, cell, cause):
    assert cause in faults(tables)[cell]
