"""Shares the cores between the jobs of a problem's independent parts, whatever the model."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from queue import SimpleQueue
from typing import Any, Protocol

from xlplan.engine.budget import Budget

# Under a fixed effort this many jobs are under way whatever the cores, and they are taken in the order given out.
REPEATABLE_WIDTH = 4
TICK = 0.05  # seconds between two looks at the user
GRACE = 0.15  # seconds that jobs get to hand in their work. A MIP solver that needs longer is left to stop by itself.

_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)


class Runnable(Protocol):
    """A job, as the pool sees it."""

    @property
    def run(self) -> Callable[[Callable[[Any], None]], Any]:
        """Gives the job's findings. It is passed a function with which to tell of findings on the way."""


class JobSource(Protocol):
    """An independent part of a problem, such as a closed machine set. Only the solve's own thread calls it."""

    @property
    def done(self) -> bool:
        """Whether its answer is proven."""

    @property
    def impossible(self) -> bool:
        """Whether it is proven to have no valid plan."""

    @property
    def used(self) -> float:
        """The part of its allowance that it has had. The source with the least is asked first."""

    def next_job(self) -> Runnable | None:
        """None if it has nothing to try just now."""

    def finish(self, job: Any, findings: Any, seconds: float) -> None:
        """Takes in what a job found, and how long it ran."""

    def take(self, findings: Any) -> None:
        """Takes in what a job told of on the way, or found as the solve ended."""


@contextmanager
def use_executor(executor: Executor) -> Iterator[None]:
    """Within this block, solves that this thread starts run their jobs on `executor`, which is left open.

    Jobs share memory with their solve, so it must run them on other threads of this process.
    """
    token = _executor.set(executor)
    try:
        yield
    finally:
        _executor.reset(token)


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class JobPool:
    """Keeps the cores busy with jobs from its sources, on one executor, until the budget ends."""

    def __init__(self, sources: Sequence[JobSource], budget: Budget) -> None:
        self.sources, self.budget = sources, budget
        self.width = REPEATABLE_WIDTH if budget.repeatable else max(usable_cores(), 2)
        self.under_way: dict[Future[tuple[Any, float]], tuple[JobSource, Runnable]] = {}
        self.news: SimpleQueue[tuple[JobSource, Any]] = SimpleQueue()

    def run(self, wants_stop: Callable[[], bool]) -> bool:
        """Works until the budget is used or all is proven. True if the user stopped it first."""
        given, stopped = _executor.get(), False
        executor = given or ThreadPoolExecutor(self.width, thread_name_prefix="xlplan")
        try:
            while not self.budget.halted() and not (stopped := wants_stop()):
                self._hand_out(executor)
                if not self.under_way or self._decided():
                    break
                self._collect(min(TICK, self.budget.seconds_left()))
        except KeyboardInterrupt:
            stopped = True
        finally:
            self.budget.halt()
            for future in self.under_way:
                future.cancel()
            if executor is not given:
                executor.shutdown(wait=False)
        if stopped or not self.budget.repeatable:
            for future in wait(self.under_way, GRACE).done:
                if not future.cancelled():
                    self.under_way[future][0].take(future.result()[0])
            self._read_news()
        return stopped

    def _decided(self) -> bool:
        """One part with no valid plan decides the whole problem."""
        return all(source.done for source in self.sources) or any(source.impossible for source in self.sources)

    def _hand_out(self, executor: Executor) -> None:
        while len(self.under_way) < self.width:
            neediest_first = sorted(self.sources, key=lambda source: source.used)
            offers = ((source, job) for source in neediest_first if (job := source.next_job()))
            if (offer := next(offers, None)) is None:
                return
            self.under_way[executor.submit(self._timed, *offer)] = offer

    def _timed(self, source: JobSource, job: Runnable) -> tuple[Any, float]:
        began = time.monotonic()
        return job.run(lambda findings: self.news.put((source, findings))), time.monotonic() - began

    def _collect(self, seconds: float) -> None:
        awaited = list(self.under_way)[: 1 if self.budget.repeatable else None]
        for future in wait(awaited, seconds, FIRST_COMPLETED).done:
            source, job = self.under_way.pop(future)
            source.finish(job, *future.result())
        if not self.budget.repeatable:
            self._read_news()

    def _read_news(self) -> None:
        while not self.news.empty():
            source, findings = self.news.get()
            source.take(findings)
