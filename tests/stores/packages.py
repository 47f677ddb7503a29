"""Looks into workbook packages, and re-spells them as other programs write them."""

import re
import zipfile

from openxml_audit import OpenXmlValidator

from xlplan.book.cells import Area, SetCells, SetName
from xlplan.features.base import Outcome
from xlplan.tables.clean import clean_tables

MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def parts(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def rewrite(path, change, **added):
    contents = {name: change(name, data) for name, data in parts(path).items()} | added
    with zipfile.ZipFile(path, "w") as package:
        for name, data in contents.items():
            package.writestr(name, data)


def as_strict(name, data):
    family = rb"(spreadsheetml|drawingml|officeDocument)"
    return re.sub(
        rb"http://schemas.openxmlformats.org/" + family + rb"/2006/", rb"http://purl.oclc.org/ooxml/\1/", data
    )


def with_prefix(name, data):
    """As the Open XML SDK writes."""
    if b'xmlns="' + MAIN not in data:
        return data
    return re.sub(rb"(</?)(\w+[ />])", rb"\1x:\2", data).replace(b'xmlns="' + MAIN, b'xmlns:x="' + MAIN)


def flaws(path):
    return {str(error) for error in OpenXmlValidator().validate(path).errors}


def editing(*edits):
    return lambda request: Outcome("", edits=list(edits))


def adding_inputs(problem):
    edits = []
    for name, rows in clean_tables(problem).items():
        edits += [SetCells(f"in {name}", 1, 1, rows), SetName(name, Area(f"in {name}", 1, 1, len(rows), len(rows[0])))]
    return editing(*edits)
