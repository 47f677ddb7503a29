"""The VBA that stands for the worksheet functions: xlwings' own wrappers, and the help that Excel shows.

xlwings can write wrappers only with pywin32, so this module runs itself in a process of its own, with that stubbed.
"""

import io
import json
import re
import subprocess
import sys
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from xlplan.excel.protocol import escaped

UDF_MODULE = "xlplan.excel.udfs"
LONGEST_HELP = 255  # Excel refuses more
# Assigned without Set, a range among the options would arrive as its values, with no sign of which are durations.
_WITHOUT_SET = re.compile(r"^([ \t]*)(argsArray\(\d+ \+ k - .*\)) = (\w+\(k\))$", re.MULTILINE)


def udf_modules(addin: bool) -> dict[str, str]:
    """The VBA modules of the worksheet functions, by name."""
    generated = _generated()
    wrappers = generated["addin" if addin else "workbook"].replace("XLPy.", "XlplanFunctions.Server().")
    wrappers = _WITHOUT_SET.sub(r"\1If IsObject(\3) Then Set \2 = \3 Else \2 = \3", wrappers)
    return {
        "xlwings_udfs": f'\' Generated from {UDF_MODULE}.\n#Const App = "Microsoft Excel"\n{wrappers}',
        "XlplanHelp": _help_module(generated["help"]),
    }


@cache
def _generated() -> dict[str, Any]:
    done = subprocess.run([sys.executable, "-P", "-m", __name__], capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        raise RuntimeError(f"the worksheet functions could not be loaded: {done.stderr.decode(errors='replace')}")
    return json.loads(done.stdout)


def _help_module(functions: list[tuple[str, str, list[str]]]) -> str:
    lines = [
        f"' Generated from {UDF_MODULE}.",
        "Option Explicit",
        "Option Private Module",
        "",
        "Public Sub DescribeAll()",
    ]
    for name, purpose, arguments in functions:
        listed = ", _\n        ".join(map(_literal, arguments))
        lines.append(f'    XlplanFunctions.Describe "{name}", {_literal(purpose)}, Array( _\n        {listed})')
    return "\n".join([*lines, "End Sub", ""])


def _literal(text: str) -> str:
    return '"' + escaped(" ".join(text.split())[:LONGEST_HELP]).replace('"', '""') + '"'


def _generate() -> dict[str, Any]:
    from unittest.mock import MagicMock

    import xlwings

    for missing in ("pythoncom", "pywintypes", "win32com", "win32com.client"):
        sys.modules.setdefault(missing, MagicMock())
    real = import_module("xlwings.udfs")
    xlwings.func, xlwings.arg, xlwings.ret = real.xlfunc, real.xlarg, real.xlret
    module = import_module(UDF_MODULE)
    generated: dict[str, Any] = {}
    for host, file in (("workbook", "any.xlsm"), ("addin", "any.xlam")):
        text = io.StringIO()
        real.generate_vba_wrapper(UDF_MODULE, module, text, SimpleNamespace(Name=file))
        generated[host] = text.getvalue()
    described = [value.__xlfunc__ for value in vars(module).values() if hasattr(value, "__xlfunc__")]
    generated["help"] = [
        (udf["name"], udf["ret"]["doc"], [argument["doc"] for argument in udf["args"] if not argument["vba"]])
        for udf in described
    ]
    return generated


if __name__ == "__main__":
    print(json.dumps(_generate()))
