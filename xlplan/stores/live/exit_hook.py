"""Keeps xlwings from ending other programs' Excels."""

import atexit
import sys


def spare_other_excels() -> None:
    """Call it once xlwings is imported, in every process that imports it.

    On Windows, xlwings' exit hook force-kills each Excel that has no window, whoever started it. That is meant for
    Excels that xlwings started and lost, and xlplan starts none.
    """
    if engine := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(engine.cleanup)
