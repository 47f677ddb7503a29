"""Shares the cores between the sets' jobs."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from queue import SimpleQueue

from xlplan.engine.budget import Budget
from xlplan.engine.period.findings import Findings, Job
from xlplan.engine.period.set_solver import Campaign

# Under a fixed effort this many jobs are under way whatever the cores, and they are taken in the order given out.
REPEATABLE_WIDTH = 4
TICK = 0.05  # seconds between two looks at the user
GRACE = 0.15  # seconds that jobs get to hand in their work. A MIP solver that needs longer is left to stop by itself.


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Schedule:
    def __init__(self, campaigns: Sequence[Campaign], budget: Budget) -> None:
        self.campaigns, self.budget = campaigns, budget
        self.width = REPEATABLE_WIDTH if budget.repeatable else max(usable_cores(), 2)
        self.under_way: dict[Future[tuple[Findings, float]], tuple[Campaign, Job]] = {}
        self.news: SimpleQueue[tuple[Campaign, Findings]] = SimpleQueue()

    def run(self, wants_stop: Callable[[], bool]) -> bool:
        """Works until the budget is used or all is proven. True if the user stopped it first."""
        pool, stopped = ThreadPoolExecutor(self.width, thread_name_prefix="xlplan"), False
        try:
            while not self.budget.halted() and not (stopped := wants_stop()):
                self._hand_out(pool)
                if not self.under_way or self._decided():
                    break
                self._collect(min(TICK, self.budget.seconds_left()))
        except KeyboardInterrupt:
            stopped = True
        finally:
            self.budget.halt()
            pool.shutdown(wait=False, cancel_futures=True)
        if stopped or not self.budget.repeatable:
            for future in wait(self.under_way, GRACE).done:
                if not future.cancelled():
                    self.under_way[future][0].take(future.result()[0])
            self._read_news()
        return stopped

    def _decided(self) -> bool:
        """One set with no valid plan decides the whole problem."""
        proven = [campaign.standing for campaign in self.campaigns if campaign.done]
        return len(proven) == len(self.campaigns) or any(standing.best is None for standing in proven)

    def _hand_out(self, pool: ThreadPoolExecutor) -> None:
        while len(self.under_way) < self.width:
            neediest_first = sorted(self.campaigns, key=lambda campaign: campaign.used)
            offers = ((campaign, job) for campaign in neediest_first if (job := campaign.next_job()))
            if (offer := next(offers, None)) is None:
                return
            self.under_way[pool.submit(self._timed, *offer)] = offer

    def _timed(self, campaign: Campaign, job: Job) -> tuple[Findings, float]:
        began = time.monotonic()
        return job.run(lambda findings: self.news.put((campaign, findings))), time.monotonic() - began

    def _collect(self, seconds: float) -> None:
        awaited = list(self.under_way)[: 1 if self.budget.repeatable else None]
        for future in wait(awaited, seconds, FIRST_COMPLETED).done:
            campaign, job = self.under_way.pop(future)
            campaign.finish(job, *future.result())
        if not self.budget.repeatable:
            self._read_news()

    def _read_news(self) -> None:
        while not self.news.empty():
            campaign, findings = self.news.get()
            campaign.take(findings)
