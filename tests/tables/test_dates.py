from datetime import datetime, timedelta

import pytest

from xlplan.book.dates import date_order, is_open_end, lacks_time, parse_moment, utc_offset

TEN_AT_NIGHT = datetime(2027, 3, 13, 22)


@pytest.mark.parametrize(
    "value",
    [
        *("2027-03-13 10:00 p.m.", "13-MAR-27 10.00.00.000000000 PM", "2027-03-13-22.00.00.000000", "13.3.2027 22.00"),
        *("20270313220000", 20270313220000, 202703132200.0, "20270313 220000", "20270313T220000Z", "13.03.2027 220000"),
        *("2027-03-13 22:00:00 +0100", "2027-03-13 22:00:00.0000000 +01:00", "2027-03-13 22:00:00.5+01"),
        *("2027-03-13 22:00 CET", "2027-03-13 22:00 UTC+8", "13-MAR-27 10.00.00 PM EUROPE/BERLIN"),
        *("Mar 13 2027 10:00:00:000PM", "13MAR2027:22:00:00", "Sat Mar 13 22:00:00 CET 2027", "2027-Mar-13 22:00"),
        *("2027年3月13日 22:00", "2027/3/13 下午 10:00:00", "2027. 3. 13. 오후 10:00", "13 mars 2027 22h00"),
    ],
)
def test_time_stamps_of_databases_and_other_countries(value):
    assert parse_moment(value) == TEN_AT_NIGHT
    assert not lacks_time(value) and not is_open_end(value)


def test_offsets():
    hours = {"+01:00": 1, " -0530": -5.5, "Z": 0, " CEST": 2, " GMT+8": 8}
    assert {zone: utc_offset(f"2027-03-13 22:00{zone}") / timedelta(hours=1) for zone in hours} == hours
    assert utc_offset("2027-03-13 22:00") is None


@pytest.mark.parametrize(
    "value",
    ["31.12.9999", "12/31/9999", "9999-12-31 23:59:59.999", 99991231, 2958465, "31-DEC-99", "00.00.0000", "1900-01-01"],
)
def test_what_systems_write_for_no_date(value):
    assert is_open_end(value)


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["27/03/15", "27/03/16"], "year"),
        (["26.12.31 22:00", "27.01.01 06:00"], "year"),
        (["27-03-15"], "year"),
        (["27/01/01", "27/02/01", "27/03/01"], "year"),
        (["27/03/27", "28/03/27"], True),
        (["26/03/15", "27/03/15", "28/03/15"], True),
        (["15/12/26", "15/01/27", "15/01/28"], True),
        (["03/15/27", "03/16/27"], False),
        (["03/04/27", "03/05/27"], None),
    ],
)
def test_the_year_comes_first_only_where_the_dates_show_it(texts, order):
    assert date_order(texts, TEN_AT_NIGHT) == order


def test_a_date_with_the_year_first():
    assert parse_moment("27/03/13 22:00", "year") == TEN_AT_NIGHT
    assert lacks_time("27/03/13") and lacks_time(20270313)
