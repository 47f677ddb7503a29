"""Our modules and settings, held against what xlwings' own command line makes."""

import csv
import subprocess
import sys
from zipfile import ZipFile

import pytest
from pyofficeeditor import OpcPackage

from tests.excel import audits, workbooks
from xlplan.excel import wiring
from xlplan.stores.load import load_book


@pytest.fixture
def xlwings(tmp_path, monkeypatch):
    workbooks.use_home(monkeypatch, tmp_path)
    monkeypatch.delenv("CONDA_PREFIX", raising=False)

    def run(*words):
        main = "from xlwings.cli import main; main()"
        subprocess.run([sys.executable, "-c", main, *words], cwd=tmp_path, check=True, capture_output=True)

    return run


def code(source):
    """Excel's editor changes the case of names, and the attribute lines. We mend one line, for chart sheets."""
    source = source.replace("For Each cell In sht.Range(sht.", "For Each cell In Range(sht.")
    lines = (line.strip().lower() for line in source.splitlines())
    return [line for line in lines if line and not line.startswith("attribute ")]


def settings(path, sheet):
    cells = load_book(path).sheets[sheet].cells
    last = next(row for row in range(1, 99) if (row + 1, 1) not in cells)
    return {cells[row, 1]: cells.get((row, 2)) for row in range(1, last + 1)}


def main_type(path):
    package = OpcPackage.from_bytes(path.read_bytes())
    return package.content_types.of(package.main_document_part())


def test_a_workbook_is_what_quickstart_standalone_makes(xlwings, tmp_path):
    xlwings("quickstart", "theirs", "--standalone")
    theirs, ours = tmp_path / "theirs" / "theirs.xlsm", workbooks.saved(tmp_path, "ours.xlsm", workbooks.small_xlsm())
    for module in ("xlwings", "Dictionary"):
        assert code(audits.modules_of(ours)[module]) == code(audits.modules_of(theirs)[module])
    assert "Copyright (C) 2014-present, Zoomer Analytics" in audits.modules_of(ours)["xlwings"]
    assert main_type(ours) == main_type(theirs)
    defaults, given = settings(theirs, "_xlwings.conf"), settings(ours, "xlwings.conf")
    assert given.keys() - defaults.keys() == {"ADD_WORKBOOK_TO_PYTHONPATH"}
    assert 'GetConfig("ADD_WORKBOOK_TO_PYTHONPATH"' in audits.modules_of(theirs)["xlwings"]
    differing = {key.upper() for key in defaults if given[key] != defaults[key]}
    assert differing == {"INTERPRETER_WIN", wiring.interpreter_key(), "UDF MODULES"}


def test_the_addin_is_what_quickstart_addin_makes(xlwings, tmp_path):
    xlwings("quickstart", "theirs", "--addin", "--ribbon")
    theirs, ours = tmp_path / "theirs" / "theirs.xlam", workbooks.saved(tmp_path, "ours.xlam", workbooks.addin())
    renamed = audits.modules_of(theirs)["xlwings"].replace('"myaddin"', '"xlplan"')
    assert code(audits.modules_of(ours)["xlwings"]) == code(renamed)
    assert "Dictionary" in audits.modules_of(ours).keys() & audits.modules_of(theirs).keys()
    assert main_type(ours) == main_type(theirs)
    assert audits.ribbon_of(ours).tag == audits.ribbon_of(theirs).tag
    with ZipFile(ours) as package:
        assert b'name="xlplan.conf"' in package.read("xl/workbook.xml")

    def ribbon_link(path):
        links = OpcPackage.from_bytes(path.read_bytes()).relationships("")
        return [(link.type, link.target_part) for link in links if "customUI" in link.target_part]

    assert ribbon_link(ours)[0][1] == ribbon_link(theirs)[0][1]
    assert ribbon_link(ours)[0][0].endswith("/ui/extensibility") and ribbon_link(theirs)[0][0].endswith(
        "/ui/extensibility"
    )


def test_the_users_python_is_recorded_as_config_create_records_it(xlwings, tmp_path):
    xlwings("config", "create")
    (theirs,) = tmp_path.rglob("xlwings.conf")
    assert wiring.register_python() == []
    assert str(wiring.user_config_file()) == str(
        tmp_path / str(theirs.relative_to(tmp_path)).replace("xlwings", "xlplan")
    )
    assert list(csv.reader(theirs.read_text().splitlines())) == [[wiring.interpreter_key(), sys.executable]]
    assert wiring.user_config_file().read_text().replace(wiring.interpreter(), sys.executable) == theirs.read_text()
