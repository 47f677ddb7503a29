"""Describes the stand-in's objects as Excel's type library does. Run, it writes the source for widl to compile.

With a library under Excel's own id, pywin32 generates its early-bound classes, as it does for the real one.
"""

import inspect
import sys
import uuid
from functools import cache
from pathlib import Path

from tests.windows import objects

LIBRARY = uuid.UUID("00020813-0000-0000-C000-000000000046")
RANGE = uuid.UUID("00020846-0000-0000-C000-000000000046")  # by this, xlwings knows that an argument is a range
DEFAULT, ENUMERATOR = 0, -4
CLASSES = [kind for kind in vars(objects).values() if inspect.isclass(kind) and issubclass(kind, objects.Object)]
PREAMBLE = f"""
typedef struct tagVARIANT {{ int placeholder; }} VARIANT;
[object, local, uuid(00000000-0000-0000-C000-000000000046)] interface IUnknown {{}}
[object, local, uuid(00020400-0000-0000-C000-000000000046)] interface IDispatch : IUnknown {{}}
[uuid({LIBRARY}), version(1.9), lcid(0)] library Excel {{
importlib("stdole2.tlb");
"""


def id_of(kind):
    return RANGE if kind is objects.Range else uuid.uuid5(LIBRARY, kind.__name__)


@cache
def members(kind):
    """A class's members by their dispatch ids."""
    numbered = dict(enumerate((name for name in dir(kind) if name[0].isupper()), 1))
    return numbered | {DEFAULT: "Item"} if hasattr(kind, "Item") else numbered


def _declarations(kind):
    if issubclass(kind, objects.Collection):
        yield f"[id({ENUMERATOR}), propget] IUnknown* _NewEnum();"
    for number, name in members(kind).items():
        member = getattr(kind, name)
        signature = inspect.signature(member.fget if isinstance(member, property) else member)
        gives = "VARIANT" if signature.return_annotation is signature.empty else f"{signature.return_annotation}*"
        if isinstance(member, property):
            yield f"[id({number}), propget] {gives} {name}();"
            if member.fset:
                yield f"[id({number}), propput] void {name}([in] VARIANT value);"
        else:
            _, *parameters = signature.parameters.values()
            listed = (
                f"[{'in' if one.default is one.empty else 'in, optional'}] VARIANT {one.name}" for one in parameters
            )
            yield f"[id({number})] {gives} {'_Default' if number == DEFAULT else name}({', '.join(listed)});"


def source():
    kinds = [kind for kind in CLASSES if kind not in (objects.Object, objects.Collection)]
    lines = [PREAMBLE, *(f"dispinterface {kind.__name__};" for kind in kinds)]
    for kind in kinds:
        lines += [f"[uuid({id_of(kind)})] dispinterface {kind.__name__} {{", "properties: methods:"]
        lines += [*_declarations(kind), "};"]
    return "\n".join([*lines, "};", ""])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(source(), encoding="ascii")
