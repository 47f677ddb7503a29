"""Run by the doctor in a process of its own: loads what a button loads, and fails as a button would.

If the fault is in pywin32's cache, it has printed that folder first.
"""

import sys
from importlib import import_module
from pathlib import Path

from xlplan.stores.live.exit_hook import spare_other_excels

ENGINES = {"win32": "xlwings._xlwindows", "darwin": "xlwings._xlmac"}
EXCELS_LIBRARY = "00020813-0000-0000-C000-000000000046"


def load(platform: str) -> None:
    """xlwings hides an engine's failure to load, so the engine is imported by name."""
    try:
        import_module("xlwings")
        if platform in ENGINES:
            import_module(ENGINES[platform])
    finally:
        spare_other_excels()
    if platform == "win32":
        _load_cache(Path(import_module("win32com").__gen_path__))


def _load_cache(cache: Path) -> None:
    """A cleaner of temporary files leaves the folder of Excel's description and takes the files out of it."""
    print(str(cache).encode("unicode_escape").decode("ascii"), flush=True)
    for entry in cache.glob(f"{EXCELS_LIBRARY}*"):
        if entry.is_dir() or entry.suffix == ".py":
            described = import_module(f"win32com.gen_py.{entry.stem}")
            if not hasattr(described, "CLSIDToClassMap"):
                raise ImportError(f"{entry.name} is incomplete")


if __name__ == "__main__":
    load(sys.argv[1])
