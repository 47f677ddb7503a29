import os
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
NO_CASES = "the reference cases (../shared) are not beside this checkout"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases beside the checkout."""
    if not (SHARED / "cases").is_dir():
        pytest.skip(NO_CASES)
    return SHARED


def refuse_skip(report):
    """In CI a skip is a failure, except for the lack of the reference cases on a clone with no ../shared."""
    if report.skipped and os.environ.get("XLPLAN_NO_SKIPS"):
        excused = NO_CASES in str(report.longrepr) and not SHARED.exists()
        if not excused:
            report.outcome = "failed"
            report.longrepr = f"CI allows no skipped test: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    return refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return refuse_skip((yield))
