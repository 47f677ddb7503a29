import pytest

import xlplan
from xlplan.template import content
from xlplan.template.build import build_workbook


@pytest.fixture(scope="session")
def module(tmp_path_factory):
    """The invented sample, which has the paper's size."""
    path = tmp_path_factory.mktemp("sample") / "sample.xlsx"
    path.write_bytes(build_workbook(content.sample()))
    return xlplan.read(path)
