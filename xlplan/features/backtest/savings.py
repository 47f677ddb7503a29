"""Turns saved setup minutes into uptime, tester-days and money."""

import math
from dataclasses import dataclass

from xlplan.errors import InputError

DAYS_A_YEAR = 365
USUAL_UPTIME = 1224  # minutes a day


@dataclass(frozen=True)
class Savings:
    """Negative where the plan is worse. Money is None without an hourly rate."""

    setups: float
    minutes: float
    share_of_one_tester: float  # of one tester's uptime over the same days, as in the paper
    share_of_all_testers: float
    tester_days_a_year: float
    money: float | None
    money_a_year: float | None

    @classmethod
    def of(
        cls, setups: float, minutes: float, days: float, testers: int, uptime: float, hourly_rate: float | None
    ) -> "Savings":
        """`uptime` is one tester's usable minutes a day."""
        _require_positive(days=days, testers=testers, uptime=uptime)
        require_amounts(hourly_rate=hourly_rate)
        share = minutes / (days * uptime)
        money = None if hourly_rate is None else minutes / 60 * hourly_rate
        yearly = None if money is None else money * DAYS_A_YEAR / days
        return cls(setups, minutes, share, share / testers, share * DAYS_A_YEAR, money, yearly)

    def rows(self) -> list[tuple[str, float]]:
        """The figures with their labels."""
        figures = {
            "Setups saved": self.setups,
            "Minutes saved": self.minutes,
            "Share of one tester's uptime": self.share_of_one_tester,
            "Share of all testers' uptime": self.share_of_all_testers,
            "Tester-days a year": self.tester_days_a_year,
            "Money saved": self.money,
            "Money saved a year": self.money_a_year,
        }
        return [(label, figure) for label, figure in figures.items() if figure is not None]


def savings(
    setups_before: float,
    setups_after: float,
    days: float,
    setup_minutes: float = 10,
    testers: int = 1,
    uptime: float = USUAL_UPTIME,
    hourly_rate: float | None = None,
) -> Savings:
    """What fewer setups over `days` are worth, at `setup_minutes` each and `uptime` usable minutes a day."""
    require_amounts(setups_before=setups_before, setups_after=setups_after, setup_minutes=setup_minutes)
    saved = setups_before - setups_after
    return Savings.of(saved, saved * setup_minutes, days, testers, uptime, hourly_rate)


def require_amounts(**amounts: float | None) -> None:
    """Raises an InputError for an amount that is negative or not finite."""
    for name, amount in amounts.items():
        if amount is not None and not 0 <= amount < math.inf:
            raise InputError(f"{name} must be a number from 0 up, not {amount:g}.")


def _require_positive(**amounts: float) -> None:
    for name, amount in amounts.items():
        if not 0 < amount < math.inf:
            raise InputError(f"{name} must be a number above 0, not {amount:g}.")
