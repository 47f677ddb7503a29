"""Which skipped tests CI lets pass."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import pytest

def test_cases(shared):
    pass

def test_other():
    pytest.skip("LibreOffice is not installed")
"""


@pytest.mark.parametrize(
    ("folder", "cases"), [("elsewhere", "SKIPPED"), ("shared", "ERROR"), ("shared/cases", "PASSED")]
)
def test_only_a_clone_without_the_reference_cases_may_skip_them(tmp_path, folder, cases):
    tests = tmp_path / "clone" / "tests"
    tests.mkdir(parents=True)
    (tmp_path / folder).mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("conftest.py"), tests)
    (tests / "test_one.py").write_text(TESTS, encoding="utf-8")
    (tests / "test_two.py").write_text("import pytest\npytest.importorskip('not_installed')\n", encoding="utf-8")
    output = subprocess.run(
        [sys.executable, "-m", "pytest", "-v", "--continue-on-collection-errors"],
        cwd=tests.parent,
        env=os.environ | {"XLPLAN_NO_SKIPS": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    ).stdout
    assert f"test_cases {cases}" in output and "test_other FAILED" in output and "ERROR tests/test_two.py" in output
