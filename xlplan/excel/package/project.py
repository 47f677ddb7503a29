"""The VBA project: our modules, xlwings' own, and the generated ones. A user's own modules and code are kept."""

import re
import tempfile
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind

from xlplan.assets import asset_folder
from xlplan.errors import InputError
from xlplan.excel import protocol, wiring
from xlplan.excel.package.wrappers import UDF_MODULE, udf_modules

ADDIN_FILE = f"{wiring.ADDIN_PROJECT}.xlam"
RIBBON_MODULE = "XlplanRibbon"
EVENTS_FILE = "ThisWorkbook.cls"
WORKBOOK_CLASS = (
    "00020819-0000-0000-C000-000000000046"  # marks the workbook's own module, whose name varies by language
)
_ATTRIBUTE = re.compile(r"^Attribute .*", re.MULTILINE)
_WORD = re.compile(r'"[^"\r\n]*"|\w+|\S')
_HANDLER = re.compile(r"Private Sub (\w+)\(.*\)\n\s*(.*)\nEnd Sub\n")


def ribbon_module(addin: bool) -> str:
    """The name of the VBA module with the ribbon's callbacks."""
    return "XlplanAddinRibbon" if addin else RIBBON_MODULE


def config_sheet(addin: bool) -> str:
    """The name of the sheet with xlwings' settings."""
    return f"{wiring.ADDIN_PROJECT if addin else 'xlwings'}.conf"


def modules(addin: bool) -> dict[str, str]:
    """The source of each module by its name. That of a class begins with VERSION."""
    files = sorted(asset_folder("vba").glob("Xlplan*"))
    ours = {file.stem: file.read_text(encoding="ascii") for file in files}
    ours[ribbon_module(addin)] = ours.pop(RIBBON_MODULE).replace(RIBBON_MODULE, ribbon_module(addin))
    return ours | _xlwings_modules(addin) | udf_modules(addin) | {"XlplanBuild": _constants(addin)}


def _xlwings_modules(addin: bool) -> dict[str, str]:
    """From the installed package, licence notices and all, so that they match its version."""
    folder = wiring.xlwings_folder()
    main = (folder / ("xlwings_custom_addin.bas" if addin else "xlwings.bas")).read_text(encoding="cp1252")
    # A Range with no sheet before it is the active sheet's, and fails on a chart sheet before Python starts.
    main = main.replace("For Each cell In Range(sht.", "For Each cell In sht.Range(sht.")
    return {
        "xlwings": main.replace(
            'PROJECT_NAME As String = "myaddin"', f'PROJECT_NAME As String = "{wiring.ADDIN_PROJECT}"'
        ),
        "Dictionary": (folder / "addin" / "Dictionary.cls").read_text(encoding="cp1252"),
    }


def _constants(addin: bool) -> str:
    texts = {
        "PROTOCOL": protocol.VERSION,
        "XLWINGS": wiring.xlwings_version(),
        "ADDIN_FILE": ADDIN_FILE,
        "CONFIG_SHEET": config_sheet(addin),
    }
    lines = [f'Public Const XLPLAN_{name} As String = "{text}"' for name, text in texts.items()]
    lines.append(f"Public Const XLPLAN_IS_ADDIN As Boolean = {addin}")
    return "\n".join(
        ["' Generated when this file was built.", "Option Explicit", "Option Private Module", "", *lines, ""]
    )


def with_project(package: bytes, addin: bool) -> bytes:
    """Adds our modules to a macro-enabled package, or refreshes them. A current project keeps its signature."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draft.xlsm"
        path.write_bytes(package)
        with ExcelFile(path) as file:
            project = file.vba_project() if file.has_vba_project() else file.add_vba_project()
            _refuse_to_lose_work(file)
            before = _code_of(file)
            for name, source in modules(addin).items():
                _set_module(file, name, source)
            events = next(module for module in project.modules if WORKBOOK_CLASS in module.source)
            events.body = with_handlers(events.body.replace("\r\n", "\n")).replace("\n", "\r\n")
            if _code_of(file) == before:
                return package
            file.save(allow_invalidate_signature=True)
        return path.read_bytes()


def _code_of(file: ExcelFile) -> dict[str, list[str]]:
    """Without what Excel changes by itself when it saves: attributes, spacing, and the case of names."""
    return {
        module.name.casefold(): [
            word if word.startswith('"') else word.casefold() for word in _WORD.findall(_ATTRIBUTE.sub("", module.body))
        ]
        for module in file.vba_project().modules
    }


def _refuse_to_lose_work(file: ExcelFile) -> None:
    protection = file.vba_project().protection
    if protection and protection.has_password:
        raise InputError("The workbook's VBA project has a password. Remove it in Excel's VBA editor, and try again.")
    if set(re.findall(r'CallUDF[ (]"([^"]+)"', file.vba_modules().get("xlwings_udfs", ""))) - {UDF_MODULE}:
        raise InputError("The workbook has xlwings functions of its own, which ours would replace. Use the add-in.")


def _set_module(file: ExcelFile, name: str, source: str) -> None:
    source = source.replace("\n", "\r\n")
    if name.casefold() in map(str.casefold, file.module_names()):
        file.set_module(name, source)
    else:
        kind = VBAModuleKind.other if source.startswith("VERSION") else VBAModuleKind.standard
        file.vba_project().add_module(name, source, kind=kind)


def with_handlers(code: str) -> str:
    """Where the user has a handler of their own for one of our events, our call goes in at its start."""
    for handler in _HANDLER.finditer((asset_folder("vba") / EVENTS_FILE).read_text(encoding="ascii")):
        event, call = handler.groups()
        theirs = re.search(
            rf"^[ \t]*(?:Private |Public )?Sub {event}\((?:.*_\n)*.*\n", code, re.MULTILINE | re.IGNORECASE
        )
        if not theirs:
            code = f"{code.rstrip()}\n\n{handler[0]}".lstrip("\n")
        elif not re.search(rf"^\s*{re.escape(call)}\b", code, re.MULTILINE | re.IGNORECASE):
            code = f"{code[: theirs.end()]}    {call}\n{code[theirs.end() :]}"
    return code
