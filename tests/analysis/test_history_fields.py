"""The quick reader of whole files must agree with the csv module, row for row."""

import io
import random

import pandas as pd
import pytest

from xlplan.errors import InputError
from xlplan.features.history import columns, fields
from xlplan.features.history.reading import read_history

HEADER = "tester;product;start;end;wafers;lot;arrived"
NAMES = ["T1", " t1", "Prüfer 2", '"a;b"', '"two\nlines"', "a long name, 1", "a long name, 2", "#N/A", '""', "", "'=1"]
STARTS = [
    "2027-03-14 08:00",
    "14.3.27\xa08:00",
    '"3/14/2027 8:00:30 AM"',
    "46460,25",
    "2027-03-14",
    "8:00",
    "",
    "ab€:",
]
ENDS = ["2027-03-14T13:30:15.25Z", "2027-03-15 24:00", "46461.5", "2027-03-14 13:30:61", "2027-03-01 1:00", "  "]
CHOICES = [NAMES, NAMES, STARTS, ENDS, ["25", '"20"', " 5", "0", "x"], ["", "L1", "L2"], STARTS, ["note"]]


def mixed_rows(seed):
    pick = random.Random(seed)
    rows = [";".join(map(pick.choice, CHOICES[: pick.choice([0, 3, 5, 7, 7, 7, 8])])) for _ in range(200)]
    return pick.choice(["\n", "\r\n"]).join(["A title", HEADER, *rows, ";;;", *rows[:50]])


@pytest.mark.parametrize("seed", range(6))
def test_both_readers_agree(tmp_path, monkeypatch, seed):
    path = tmp_path / "log.csv"
    path.write_bytes(mixed_rows(seed).encode())
    fields.Records(io.StringIO(mixed_rows(seed), newline=""), ";", 2)  # raises if the quick reader would not take it
    monkeypatch.setattr(columns, "MOST_DISTINCT", 100 if seed % 2 else 1)
    quick = read_history(path)
    monkeypatch.setattr(fields, "MOST_MARKS", 0)
    slow = read_history(path)
    pd.testing.assert_frame_equal(quick.lots, slow.lots)
    assert (quick.skipped, quick.warnings) == (slow.skipped, slow.warnings)
    assert len(quick.lots) > 10 < len(quick.skipped)


@pytest.mark.parametrize(
    ("written", "name", "line_end"),
    [
        ('"6"" A"', '6" A', "\n"),
        ('6" A', '6" A', "\n"),
        (' "A;B"', "A;B", "\n"),
        ("A" * 200, "A" * 200, "\n"),
        ("A", "A", "\r"),
    ],
)
def test_unusual_files_are_read_all_the_same(tmp_path, written, name, line_end):
    rows = [HEADER, *(f"T1;{written};2027-03-0{day} 8:00:30;2027-03-0{day} 9:00;25" for day in (1, 2))]
    (tmp_path / "log.csv").write_bytes(line_end.join(rows).encode())
    lots = read_history(tmp_path / "log.csv").lots
    assert lots["product"].tolist() == [name, name]
    assert (lots["end"] - lots["start"]).dt.total_seconds().tolist() == [3570, 3570]


def test_a_date_order_that_the_dates_contradict_is_refused(tmp_path):
    rows = [HEADER, *(f"T1;A;{day}/04/2027 8:00;{day}/04/2027 9:00;25" for day in (12, 13))]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    with pytest.raises(InputError, match=r"month was said to come first.*13/04/2027"):
        read_history(tmp_path / "log.csv", day_first=False)
    assert read_history(tmp_path / "log.csv", day_first=True).lots["start"].dt.day.tolist() == [12, 13]
