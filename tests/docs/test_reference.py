"""The reference pages list all that there is, and name nothing that is gone."""

import ast
import re

import pytest

import xlplan
from tests.docs.pages import CHECKOUT, prose, text_of
from xlplan.cli import main

SUFFIXES = (".py", ".toml", ".bas", ".cls", ".xml", "/")


def test_the_python_page_has_a_section_for_each_export():
    assert sorted(re.findall(r"^### `?(\w+)", text_of("python.md"), re.MULTILINE)) == sorted(xlplan.__all__)


def test_the_command_line_page_lists_each_command(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    commands = re.findall(r"^    ([a-z][\w-]*)(?: |$)", capsys.readouterr().out, re.MULTILINE)
    assert "solve" in commands
    assert sorted(re.findall(r"^\| `([\w-]+)` \|.*\]\(.*\) \|$", text_of("command-line.md"), re.M)) == sorted(commands)


def defined_names(file):
    """What a module defines, with the members of its classes as `Class.member`."""

    def names(body):
        for node in body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                yield node.name
            if isinstance(node, ast.ClassDef):
                yield from (f"{node.name}.{member}" for member in names(node.body))
            if isinstance(node, ast.Assign):
                yield from map(ast.unparse, node.targets)
            if isinstance(node, ast.AnnAssign):
                yield ast.unparse(node.target)

    return set(names(ast.parse(file.read_text(encoding="utf-8")).body))


def missing(text):
    """The paths and functions in backticks that do not exist.

    A path starts at the checkout or at `xlplan/`. A function is `path.py:name`, or `Class.member` where the text
    names `path.py:Class` too.
    """
    spans, gone, members = re.findall(r"`([^`\s]+)`", text), [], set()
    for span in spans:
        path, _, name = span.partition(":")
        if "/" in path and path.endswith(SUFFIXES) or name and path.endswith(".py"):
            file = next((root / path for root in (CHECKOUT / "xlplan", CHECKOUT) if (root / path).exists()), None)
            if file is None or (name and name not in defined_names(file)):
                gone.append(span)
            elif name:
                members |= defined_names(file)
    return gone + [span for span in spans if re.fullmatch(r"_?[A-Z]\w+\.\w+", span) and span not in members]


@pytest.mark.parametrize("page", ["period-model.md", "architecture.md"])
def test_the_code_that_a_page_names_exists(page):
    assert missing(prose(CHECKOUT / "docs" / page)) == []


def test_a_renamed_file_function_or_method_is_noticed():
    there = "`engine/` `api.py:solve` `engine/budget.py:Budget` `Budget.halt` "
    gone = ["engine/gone.py", "api.py:gone", "Budget.gone"]
    assert missing(there + " ".join(f"`{span}`" for span in gone)) == gone
