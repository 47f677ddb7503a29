"""The names that `xlplan` exports are typed, and loaded only on first use."""

import ast
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import xlplan


def test_type_checkers_see_the_names_that_are_loaded():
    tree = ast.parse(Path(xlplan.__file__).read_text(encoding="utf-8"))
    (block,) = (node for node in tree.body if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")
    # Only `import name as name` counts as an export for a type checker.
    typed = {alias.asname: (line.module, alias.name) for line in block.body for alias in line.names}
    assert typed == {name: (xlplan._HOMES[name], name) for name in xlplan.__all__}


def test_each_export_loads_and_has_a_docstring():
    for name in xlplan.__all__:
        assert getattr(xlplan, name).__name__ == name and getattr(xlplan, name).__doc__
    with pytest.raises(AttributeError, match="slove"):
        _ = xlplan.slove


def test_no_module_would_replace_an_export():
    assert not {module.name for module in pkgutil.iter_modules(xlplan.__path__)} & set(xlplan.__all__)


def test_importing_xlplan_loads_no_solver_compiler_or_excel_library():
    script = "import sys, xlplan; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "xlplan" in loaded
    assert not {"gurobipy", "highspy", "numba", "xlwings", "pandas", "numpy"} & set(loaded)
