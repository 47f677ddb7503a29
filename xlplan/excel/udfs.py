"""The worksheet functions. Saved workbooks call them by name and position, so neither may change."""

from typing import Any

from xlplan.excel.functions import figures, planning, schedules
from xlplan.excel.functions.arguments import Tables
from xlplan.excel.functions.declare import Block, worksheet_function

PLAN = "A plan with its header: the allocation grid, or a list with the columns tester, period, product and lots."
SCHEDULE = "The lot model's schedule with its header: the named range schedule."
RUNS = {
    "plan": f"{PLAN} Or the lot model's schedule.",
    "mounted": "Optional. The mounted table: a tester that carries on with its mounted product needs no setup.",
    "tester": "Optional. One tester's name. Without it, all testers count.",
}
INPUTS = {
    "capacity": "Usable minutes by tester and period, with the header row and the label column.",
    "demand": "Lots due by product and period, with the header row and the label column.",
    "arrivals": "Lots that arrive by product and period, with the header row and the label column.",
    "temperatures": "Each product's temperature, with the header row and the label column.",
    "products": "Each product's times, probe cards and stock, with the header row and the label column.",
    "dedication": "1 where a product is qualified on a tester, with the header row and the label column.",
    "options": 'Pairs of a name and a value, for optional tables and single settings: "settings", settings, '
    '"mounted", mounted, "setup_cost", 20.',
}


@worksheet_function(**RUNS)
def XLPLAN_RUNS_PER_SETUP(plan: Block, mounted: Block | None = None, tester: Block | None = None) -> Any:
    """A plan's runs per setup (R/S): each tester's lots per setup, weighted by its lots."""
    return figures.runs(plan, mounted, tester).runs_per_setup


@worksheet_function(**RUNS)
def XLPLAN_SETUPS(plan: Block, mounted: Block | None = None, tester: Block | None = None) -> Any:
    """How many times a plan changes a tester to a product."""
    return figures.runs(plan, mounted, tester).setups


@worksheet_function(plan=PLAN, **INPUTS)
def XLPLAN_COST(
    plan: Block, capacity: Block, demand: Block, arrivals: Block, temperatures: Block, products: Block,
    dedication: Block, *options: Block,
) -> Any:  # fmt: skip
    """A plan's cost, even if it breaks rules. The option "part", "setup" gives one part of the cost, and "part",
    "broken_rules" counts the rules that it breaks."""
    return planning.cost(plan, Tables((capacity, demand, arrivals, temperatures, products, dedication), options))


@worksheet_function(plan=PLAN, **INPUTS)
def XLPLAN_BACKLOG(
    plan: Block, capacity: Block, demand: Block, arrivals: Block, temperatures: Block, products: Block,
    dedication: Block, *options: Block,
) -> Any:  # fmt: skip
    """Lists the lots that a plan tests before their forecast arrival, by product and period."""
    return planning.backlog(plan, Tables((capacity, demand, arrivals, temperatures, products, dedication), options))


@worksheet_function(plan=PLAN, **INPUTS)
def XLPLAN_UTILISATION(
    plan: Block, capacity: Block, demand: Block, arrivals: Block, temperatures: Block, products: Block,
    dedication: Block, *options: Block,
) -> Any:  # fmt: skip
    """Lists the minutes that a plan uses against capacity, for each tester and for all."""
    return planning.utilisation(plan, Tables((capacity, demand, arrivals, temperatures, products, dedication), options))


@worksheet_function(**INPUTS)
def XLPLAN_SOLVE(
    caller: Any, capacity: Block, demand: Block, arrivals: Block, temperatures: Block, products: Block,
    dedication: Block, *options: Block,
) -> Any:  # fmt: skip
    """Plans in the background and spills the allocation grid. The same inputs give the same plan, and are solved only
    once. The options "effort", 2 and "seed", 7 change the search."""
    return planning.grid(caller, Tables((capacity, demand, arrivals, temperatures, products, dedication), options))


@worksheet_function(dedication=INPUTS["dedication"])
def XLPLAN_MACHINE_SETS(dedication: Block) -> Any:
    """Lists the closed machine set of each tester and product. Testers in different sets share no product."""
    return figures.sets(dedication)


@worksheet_function(
    period_minutes="The length of a period in minutes: 1440 for a day, 480 for a shift.",
    handovers="Optional. Minutes of shift handovers in a period.",
    development="Optional. Minutes of development lots in a period.",
    maintenance="Optional. Minutes of maintenance in a period.",
)
def XLPLAN_CAPACITY(
    period_minutes: Block,
    handovers: Block | None = None,
    development: Block | None = None,
    maintenance: Block | None = None,
) -> Any:
    """A period's usable minutes. Any argument may be a row, a column or a grid, and the result then spills."""
    return figures.capacity(period_minutes, handovers=handovers, development=development, maintenance=maintenance)


@worksheet_function(
    history="Tested lots with their header: tester, product, start, end and wafers.",
    product="Optional. One product's name. Without it, all products are listed.",
    tester="Optional. Counts only the lots on this tester.",
    lot_size="Optional. Wafers in a full lot. The default is 25.",
)
def XLPLAN_LOT_MINUTES(
    history: Block, product: Block | None = None, tester: Block | None = None, lot_size: Block | None = None
) -> Any:
    """A product's test minutes per lot, from history: its median minutes per wafer times the lot size."""
    return figures.lot_minutes(history, product, tester, lot_size)


@worksheet_function(
    setups_before="Setups that were really run.",
    setups_after="Setups in the plan for the same lots.",
    days="How many days those setups cover.",
    setup_minutes="Optional. Minutes that a setup takes. The default is 10.",
    testers="Optional. How many testers share the saving. The default is 1.",
    uptime="Optional. A tester's usable minutes in a day. The default is 1224.",
    hourly_rate="Optional. The cost of a tester for an hour, to get the saving in money.",
)
def XLPLAN_SAVINGS(
    setups_before: Block, setups_after: Block, days: Block, setup_minutes: Block | None = None,
    testers: Block | None = None, uptime: Block | None = None, hourly_rate: Block | None = None,
) -> Any:  # fmt: skip
    """Lists what fewer setups save: minutes, share of uptime, tester-days a year and money."""
    needed = {"setups_before": setups_before, "setups_after": setups_after, "days": days}
    return figures.saved(needed, setup_minutes=setup_minutes, testers=testers, uptime=uptime, hourly_rate=hourly_rate)


@worksheet_function(schedule=SCHEDULE, lot="A lot's name, or a range of names.")
def XLPLAN_LOT_FINISH(schedule: Block, lot: Block) -> Any:
    """When a lot's last pass ends, or "not scheduled" if the schedule has no row for it."""
    return schedules.lot_finish(schedule, lot)


@worksheet_function(
    order_results="The table of the sheet Order results, with its header: the named range order_results.",
    order="An order's name, or a range of names.",
)
def XLPLAN_ORDER_FINISH(order_results: Block, order: Block) -> Any:
    """When an order's last lot ends. An order with no such time gives "from stock", "short" or "not scheduled"."""
    return schedules.order_finish(order_results, order)


@worksheet_function(
    schedule=SCHEDULE,
    tester="A tester's name.",
    time="Optional. A date and time, such as NOW(). Without it, the schedule's start.",
    count="Optional. Lists so many passes, with their cards and times.",
)
def XLPLAN_NEXT_LOT(schedule: Block, tester: Block, time: Block | None = None, count: Block | None = None) -> Any:
    """The first lot that a tester starts at or after a time, or "nothing"."""
    return schedules.next_lots(schedule, tester, time, count)
