"""The lots that demand and arrivals imply, where there is no `lots` table."""

from itertools import chain, islice, repeat

import numpy as np

from xlplan.model.lot.records import Lot
from xlplan.tables import limits
from xlplan.tables.catalog import TABLES
from xlplan.tables.flows import read_arrivals, read_demand
from xlplan.tables.known import Known
from xlplan.text import count, listed


def lots_of_demand(known: Known) -> tuple[Lot, ...]:
    """Full lots, due at the end of their period. Those that no waiting lot or arrival matches are left out."""
    reading, fields = known.reading, known.fields
    if products := reading.tables.get("products"):
        for field in ("tested_stock", "waiting_lots"):
            if field not in products.columns:
                message = f"The table products has no column {field}, which is needed where there is no table lots."
                products.fault(products.header, products.label, f"{message} Add it to the header row.")
    demand = read_demand(TABLES["demand"], known)["demand"]
    arrivals = read_arrivals(TABLES["arrivals"], known)["arrivals"]
    if not known.is_complete or reading.faults:
        return ()
    table = reading.tables["demand"]
    needed = np.maximum(demand.sum(axis=1) - fields["tested_stock"], 0).tolist()
    passes = sum(lots * len(fields["passes"][name]) for name, lots in zip(known.products.names, needed, strict=True))
    limits.refuse_past(limits.PASSES, passes, "passes to schedule", table.address(table.header, table.label))
    starts, ends = zip(*fields["period_spans"], strict=True)
    ready = min(0, fields["now"]), *starts[1:], ends[-1]
    lots = []
    for index, product in enumerate(known.products.names):
        dues = islice(chain(*map(repeat, ends, demand[index].tolist())), int(fields["tested_stock"][index]), None)
        there = chain(*map(repeat, ready, [int(fields["waiting_lots"][index]), *arrivals[index].tolist()]))
        usual = Lot("", product, fields["settings"].lot_size, fields["now"], priority=float(fields["priority"][index]))
        for number, due in enumerate(dues, 1):
            lot, arrival = usual._replace(name=f"{product}-{number:03}", due=due), next(there, None)
            lots.append(lot._replace(hold=True, unmatched=True) if arrival is None else lot._replace(arrival=arrival))
    if short := [lot.product for lot in lots if lot.unmatched]:
        what = f"No waiting lot or arrival matches the demand for {count(len(short), 'lot')}"
        table.warn(table.header, table.label, f"{what} of {listed(dict.fromkeys(short))}. They are not scheduled.")
    return tuple(lots)
