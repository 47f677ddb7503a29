"""Cost rates and rules. Each is declared once, as a field of `Settings`.

Reading, the Settings sheet, sweeps, scenarios and a change of the period length all follow from the declarations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal, NamedTuple

Model = Literal["period", "lot"]
PERIOD_MODEL: tuple[Model, ...] = ("period",)
LOT_MODEL: tuple[Model, ...] = ("lot",)
BOTH_MODELS: tuple[Model, ...] = ("period", "lot")


Kind = Literal["amount", "positive", "temperature", "count", "yes_no", "word", "moment", "text"]
Unit = Literal["", "minutes", "seconds", "hours", "periods", "wafers", "°C"]
PRESETS: dict[str, Model] = {"practical": "period", "published": "period", "lots": "lot"}  # the model of each
FAVOURS = {"fewer late lots": 1 / 3, "balance": 1.0, "fewer card changes": 3.0}  # each one's factor on setup_cost


class Minimum(NamedTuple):
    """The least value of a setting, and the sentence that says why."""

    value: float
    reason: str


@dataclass(frozen=True)
class Spec:
    """The declaration of a setting. An amount or a count is never negative."""

    kind: Kind
    explanation: str
    unit: Unit = ""  # blank for costs, choices and plain numbers
    words: tuple[str, ...] = ()  # the choices, for the kind "word"
    none_word: str | None = None  # what is typed for None
    minimum: Minimum | None = None
    presets: Mapping[str, Any] = field(default_factory=dict)  # its default in the presets that have their own
    models: tuple[Model, ...] = BOTH_MODELS
    affects_plan: bool = True  # whether a plan's cost or validity depends on it
    per_period: bool = False  # an amount for each period, so it grows with the period's length
    rounding: Literal["down", "up"] = "down"  # the safe side for a number of periods, when their length changes

    @property
    def is_number(self) -> bool:
        """Whether it is a figure, not a choice."""
        return self.kind not in ("yes_no", "word", "moment", "text")


def _setting(default: Any, kind: Kind, explanation: str, **details: Any) -> Any:
    """A field of `Settings`. `details` are the further fields of `Spec`."""
    return field(default=default, metadata={"spec": Spec(kind, explanation, **details)})


def _assumption(default: float, explanation: str, unit: Unit = "") -> Any:
    """A figure of the floor's luck, for simulating it. No schedule depends on one."""
    return _setting(default, "amount", explanation, unit=unit, models=LOT_MODEL, affects_plan=False)


@dataclass(frozen=True)
class Settings:
    """Cost rates and rules. The defaults are the `practical` preset. None stands for `forbidden` or `unlimited`."""

    # Callers may give these by position, so a new one goes last.
    model: str = _setting(
        "practical",
        "word",
        "practical plans by period, published is the paper's own model, and lots schedules named lots on a clock.",
        words=tuple(PRESETS),
    )
    hold_setups: bool = _setting(
        True,
        "yes_no",
        "A card may stay mounted through a period with no lots.",
        presets={"published": False},
        models=PERIOD_MODEL,
    )
    idle_temperature: float = _setting(
        25, "temperature", "Temperature of an empty tester, in °C.", unit="°C", presets={"published": 0}
    )
    changeover_takes_time: bool = _setting(
        True,
        "yes_no",
        "Changeover, heating and cooling use up capacity.",
        presets={"published": False},
        models=PERIOD_MODEL,
    )
    overtime: str = _setting(
        "per_period",
        "word",
        "per_period: each tester and period pays its own. shared: one figure per machine set.",
        words=("per_period", "shared"),
        presets={"published": "shared"},
        models=PERIOD_MODEL,
    )
    late_cost: float | None = _setting(
        2000,
        "amount",
        "Cost per late lot and period, or forbidden.",
        none_word="forbidden",
        presets={"published": None},
        per_period=True,
    )
    unmet_cost: float | None = _setting(
        20000,
        "amount",
        "Cost per lot still missing at the end, or forbidden.",
        none_word="forbidden",
        presets={"published": None},
    )
    rush_periods: int | None = _setting(
        7,
        "count",
        "How many periods early a lot can be rushed, or unlimited.",
        unit="periods",
        none_word="unlimited",
        presets={"published": None},
        models=PERIOD_MODEL,
    )
    setup_cost: float = _setting(10, "amount", "Cost per minute of changeover.")
    stock_cost: float = _setting(
        5, "amount", "Cost per tested lot and period in stock.", models=PERIOD_MODEL, per_period=True
    )
    waiting_cost: float = _setting(
        0, "amount", "Cost per untested lot and period of waiting.", presets={"lots": 5}, per_period=True
    )
    backlog_cost: float = _setting(
        100,
        "amount",
        "Cost per lot and period tested before its forecast arrival.",
        models=PERIOD_MODEL,
        per_period=True,
    )
    temperature_cost: float = _setting(0.5, "amount", "Cost per degree heated. Cooling costs twice that.")
    overtime_cost: float = _setting(20, "amount", "Cost per minute of overtime.", models=PERIOD_MODEL)
    max_overtime: float = _setting(
        216,
        "amount",
        "Most overtime per tester and period, in minutes. A blank is less if a period would have no room for it.",
        unit="minutes",
        models=PERIOD_MODEL,
        per_period=True,
    )
    heating_minutes: float = _setting(0.4, "amount", "Minutes per degree of heating.", unit="minutes")
    cooling_minutes: float = _setting(0.8, "amount", "Minutes per degree of cooling.", unit="minutes")
    change_cost: float = _setting(
        100, "amount", "Cost per cell whose product differs from the released plan.", per_period=True
    )
    frozen_periods: int = _setting(
        0,
        "count",
        "How many first periods stay exactly as released.",
        unit="periods",
        rounding="up",
        models=PERIOD_MODEL,
    )
    lot_size: int = _setting(
        25,
        "count",
        "Wafers per lot, at least 1, for lot times taken from history.",
        unit="wafers",
        minimum=Minimum(1, "A lot has at least 1 wafer."),
        affects_plan=False,
    )
    solver: str = _setting(
        "auto", "word", "The MIP solver: auto, gurobi or highs.", words=("auto", "gurobi", "highs"), affects_plan=False
    )
    time_limit: float = _setting(10, "positive", "Seconds to spend on optimising.", unit="seconds", affects_plan=False)
    now: datetime | None = _setting(
        None, "moment", "When the schedule starts. Blank is the start of the first period.", models=LOT_MODEL
    )
    miss_cost: float = _setting(
        500, "amount", "Cost of a lot's being late at all, on top of late_cost.", models=LOT_MODEL
    )
    safety_hours: float = _setting(
        24,
        "amount",
        "The margin before a lot's due time that the schedule tries to keep.",
        unit="hours",
        models=LOT_MODEL,
    )
    safety_cost: float = _setting(
        500, "amount", "Cost per lot and period of that margin that is used up.", models=LOT_MODEL, per_period=True
    )
    setup_crew: int | None = _setting(
        None,
        "count",
        "How many changeovers can be under way at once, or unlimited.",
        none_word="unlimited",
        models=LOT_MODEL,
    )
    stable_hours: float = _setting(
        48,
        "amount",
        "For how long a released pass pays change_cost to go to another tester.",
        unit="hours",
        models=LOT_MODEL,
    )
    frozen_hours: float = _setting(
        0, "amount", "For how long released passes keep their tester and order.", unit="hours", models=LOT_MODEL
    )
    arrival_slip_hours: float = _assumption(
        2.4, "Assumed: how much later than forecast a lot arrives, on average.", unit="hours"
    )
    arrival_spread_hours: float = _assumption(8.4, "Assumed: the standard deviation of that slip.", unit="hours")
    test_time_spread: float = _assumption(0.15, "Assumed: how much a pass's test time varies; 0.15 is about 15%.")
    breakdowns_per_week: float = _assumption(0.5, "Assumed: how often a tester breaks down in a week, on average.")
    breakdown_hours: float = _assumption(9.5, "Assumed: how long a breakdown lasts, on average.", unit="hours")
    setup_share: float = _setting(
        0.1, "amount", "What a capacity study adds to test time for setups; 0.1 is 10%.", affects_plan=False
    )
    soak_minutes: float = _setting(
        0, "amount", "Minutes added to the ramp whenever the temperature changes.", unit="minutes", models=LOT_MODEL
    )
    program_minutes: float = _setting(
        0, "amount", "Changeover minutes to another product on the same card.", unit="minutes", models=LOT_MODEL
    )
    hot_waiting_cost: float = _setting(
        0,
        "amount",
        "Added to waiting_cost for each point of a lot's priority above 1.",
        models=LOT_MODEL,
        per_period=True,
    )
    repair_hours: float = _setting(
        48,
        "positive",
        "How long a card that is away, or a stop, is taken to last if it has no end.",
        unit="hours",
        models=LOT_MODEL,
        affects_plan=False,  # the downtime that it gives does
    )
    odd_rows: str = _setting(
        "refuse",
        "word",
        "refuse stops at a row of lots that cannot be right. set aside lists it and schedules the rest.",
        words=("refuse", "set aside"),
        models=LOT_MODEL,
        affects_plan=False,
    )
    history_days: float = _setting(
        366, "positive", "How many days of history are kept from the exports.", models=LOT_MODEL, affects_plan=False
    )
    stale_hours: float = _setting(
        24,
        "positive",
        "Exports are refused if their last event lies more working hours than this before now.",
        unit="hours",
        models=LOT_MODEL,
        affects_plan=False,
    )
    list_columns: str | None = _setting(
        None,
        "text",
        "Your own columns of lots that the dispatch lists show, such as: Rack, Customer.",
        models=LOT_MODEL,
        affects_plan=False,
    )
    next_lot_cost: float = _setting(
        0, "amount", "Cost of replacing a tester's released next lot, if that lot is there.", models=LOT_MODEL
    )
    reorder_cost: float = _setting(
        0, "amount", "Cost per pass that no longer follows the pass that it followed in the release.", models=LOT_MODEL
    )
    steady_hours: float = _setting(
        12, "amount", "For how long reorder_cost and postpone_cost count.", unit="hours", models=LOT_MODEL
    )
    arrival_margin_hours: float = _setting(
        0,
        "amount",
        "How long after its forecast a lot that is still to come is counted on.",
        unit="hours",
        models=LOT_MODEL,
    )
    favour: str = _setting(
        "balance",
        "word",
        "fewer card changes triples the cost of setups, and fewer late lots takes a third. Sensitivity charts it.",
        words=tuple(FAVOURS),
        models=LOT_MODEL,
    )
    card_change_cost: float = _setting(0, "amount", "Cost per card change, on top of its minutes.", models=LOT_MODEL)
    idle_cost: float = _setting(
        0,
        "amount",
        "Cost per period that a tester with a full queue stands idle now. It fades to 0 over idle_hours.",
        models=LOT_MODEL,
        per_period=True,
    )
    idle_hours: float = _setting(72, "positive", "How far ahead idle_cost counts.", unit="hours", models=LOT_MODEL)
    postpone_cost: float = _setting(
        0, "amount", "Cost per pass and period that it starts later than released.", models=LOT_MODEL, per_period=True
    )
    drift_hours: float = _assumption(
        0, "Assumed: the mean delay, a day ahead, from holds, retests, new lots and new schedules.", unit="hours"
    )
    focus_hours: float = _setting(
        0,
        "amount",
        "Lots that are there within these hours are scheduled first: dearer on paper, better on a floor. 0 is off.",
        unit="hours",
        models=LOT_MODEL,
        affects_plan=False,
    )

    @property
    def favoured_setup_cost(self) -> float:
        """What a minute of changeover costs in the lot model."""
        return self.setup_cost * FAVOURS[self.favour]

    @property
    def favoured_card_change_cost(self) -> float:
        """What a card change costs on top of its minutes."""
        return self.card_change_cost * FAVOURS[self.favour]

    @classmethod
    def of(cls, **given: Any) -> "Settings":
        """The preset that `model` names, with the other given values on top."""
        preset = given.get("model", cls.model)
        if preset not in PRESETS:
            raise KeyError(preset)
        own = {name: spec.presets[preset] for name, spec in SPECS.items() if preset in spec.presets}
        return cls(**own | given)


SPECS: dict[str, Spec] = {setting.name: setting.metadata["spec"] for setting in fields(Settings)}


def sweepable(model: Model) -> tuple[str, ...]:
    """The numeric settings that a plan of this model depends on, after `favour` if it has that."""
    own = [name for name, spec in SPECS.items() if spec.affects_plan and model in spec.models]
    return (*(name for name in own if name == "favour"), *(name for name in own if SPECS[name].is_number))
