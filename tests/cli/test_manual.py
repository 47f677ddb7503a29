"""The examples in the manual run, and give what it says."""

import doctest
import re
from pathlib import Path

from tests.report.planner import PLAN
from xlplan.model.period.plan import Cell
from xlplan.stores.csv_out import write_csv

DOCS = Path(__file__).parents[2] / "docs"


def test_the_python_examples():
    results = doctest.testfile(str(DOCS / "python.md"), module_relative=False, encoding="utf-8")
    assert results.attempted > 10 and not results.failed


def test_the_command_line_examples_and_their_json_keys(xlplan):
    page = (DOCS / "command-line.md").read_text(encoding="utf-8")
    write_csv(Path("plan.csv"), Cell._fields, PLAN)
    examples = [line.split() for line in re.findall(r"^xlplan (.*)", page, re.MULTILINE)]
    assert len(examples) > 10
    for words in examples:
        status, answer = xlplan(*words, *["--effort", "0.05"] * (words == ["demo"]))
        assert status == 0, answer
        assert [key for key in answer if f"`{key}`" not in page] == []
