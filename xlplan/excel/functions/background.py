"""Runs long calculations off Excel's thread, once for each set of inputs.

xlwings' own `async_mode` starts again on every recalculation, cannot be stopped, and ends by writing back the formula
as it was at the start, over any edit made since.
"""

import asyncio
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeAlias

from xlplan.excel.functions.declare import answer_or_text

Work: TypeAlias = Callable[[Callable[[], bool]], Any]  # it is given a function that says when to stop

SPARE_ANSWERS = 32  # kept although no cell shows them, so that undoing an edit is instant


class Caller(NamedTuple):
    """A cell, and how to make it ask again."""

    address: str
    recalculate: Callable[[], object]


class _Run(NamedTuple):
    answer: Future[Any]
    unwanted: threading.Event


class Background:
    """One calculation runs at a time, since each uses all cores. Only Excel's thread calls `answer`."""

    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="xlplan")
        self._runs: dict[Hashable, _Run] = {}
        self._wanted: dict[str, Hashable] = {}  # a cell's address: the inputs that it last asked about

    def answer(self, asker: Caller, inputs: Hashable, prepare: Callable[[], Work]) -> Any:
        """The answer for these inputs, or None until it is ready. `prepare` may raise, and is only called if needed."""
        waiting_already = self._wanted.get(asker.address) == inputs and inputs in self._runs
        self._wanted[asker.address] = inputs
        self._drop_unwanted()
        if inputs not in self._runs:
            work, unwanted = prepare(), threading.Event()
            self._runs[inputs] = _Run(self._worker.submit(answer_or_text, lambda: work(unwanted.is_set)), unwanted)
        run = self._runs[inputs]
        if run.answer.done():
            return run.answer.result()
        if not waiting_already:
            run.answer.add_done_callback(lambda _: run.unwanted.is_set() or asker.recalculate())
        return None

    def _drop_unwanted(self) -> None:
        """A run that is stopped is not repeatable, so its answer is never kept."""
        wanted = set(self._wanted.values())
        unwanted = [inputs for inputs in self._runs if inputs not in wanted]
        finished = [inputs for inputs in unwanted if self._runs[inputs].answer.done()]
        for inputs in set(unwanted).difference(finished[-SPARE_ANSWERS:]):
            run = self._runs.pop(inputs)
            run.unwanted.set()
            run.answer.cancel()


def caller_of(caller: Any) -> Caller:
    """`caller` is the range that xlwings gives a function. Its coroutines are the safe way to it from other threads."""
    from xlwings.com_server import loop
    from xlwings.udfs import has_dynamic_array

    sheet = caller.sheet
    kind = "formula2" if has_dynamic_array(sheet.book.app.pid) else "formula_array"

    async def enter_again() -> None:
        formula = await getattr(caller, f"get_{kind}")()
        if isinstance(formula, str) and formula.startswith("="):
            await getattr(caller, f"set_{kind}")(formula)

    address = f"[{sheet.book.name}]{sheet.name}!{caller.address.partition(':')[0]}"
    return Caller(address, lambda: asyncio.run_coroutine_threadsafe(enter_again(), loop))
