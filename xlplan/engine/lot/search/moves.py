"""Draws a move, as a list of steps.

A *run* is a tester's passes of one kind in a row, and a *campaign* its passes with one card in a row.
A *block* is any passes in a row on a tester.
"""

import math

from xlplan.engine.jit import inlined
from xlplan.engine.lot.instance import NONE, Instance
from xlplan.engine.lot.search.chain import MOST_STEPS, Chain
from xlplan.engine.lot.search.timing import changeover_minutes, may_run, ramp_minutes, ready_time, setup_cost
from xlplan.engine.random import below, chance

# What a move does. Those before SWAP_LOTS take a block, and differ in where it goes.
JOIN_KIND, JOIN_CARD, SHIFT, TRANSFER, SWAP_KIND, SWAP_NEAR, SWAP_ACROSS = range(7)
SWAP_LOTS, JOIN_LOT, PLACE_LOT, CHANGE_CARD, FIT = range(7, 12)
ACTIONS = 12
# Which block it takes, around a pass.
PASS, RUN_PART, RUN, CAMPAIGN_PART, CAMPAIGN, CAMPAIGNS = range(6)
SHAPES = 6
LONGEST_BLOCK = MOST_STEPS // 4
PLACES_TRIED, LENGTHS_TRIED = 4, 6


@inlined
def _distance(chain: Chain, scales: int) -> int:
    """From 1 to 2 ** (scales - 1), and mostly small."""
    return 1 + below(chain.status, 1 << below(chain.status, scales))


@inlined
def _edge(instance: Instance, chain: Chain, node: int, forward: bool, whole_campaign: bool) -> int:
    """The last or first pass of the run or campaign."""
    slots, nodes = chain.slots, instance.nodes
    for _ in range(LONGEST_BLOCK):
        other = slots[node].next if forward else slots[node].previous
        if other >= instance.floor[0].passes or slots[other].card != slots[node].card or nodes[other].fixed:
            break
        if not whole_campaign and nodes[other].kind != nodes[node].kind:
            break
        node = other
    return node


@inlined
def _block(instance: Instance, chain: Chain, node: int, shape: int, forward: bool) -> tuple[int, int]:
    """A part reaches from the pass to the end, or if not `forward` to the start."""
    first = last = node
    if shape != PASS:
        is_part, by_card = shape in (RUN_PART, CAMPAIGN_PART), shape >= CAMPAIGN_PART
        if not (is_part and forward):
            first = _edge(instance, chain, node, False, by_card)
        if forward or not is_part:
            for campaign in range(1 + _distance(chain, 4) if shape == CAMPAIGNS else 1):
                following = chain.slots[last].next if campaign else last
                if following < instance.floor[0].passes:
                    last = _edge(instance, chain, following, True, by_card)
    return first, last


@inlined
def _peer(instance: Instance, chain: Chain, node: int) -> int:
    """A pass of the same kind that is about as urgent, or NONE."""
    data, distance = instance.nodes[node], _distance(chain, 5)
    rank = data.rank + distance if chance(chain.status, 50) else data.rank - distance
    inside = instance.by_kind.first[data.kind] <= rank < instance.by_kind.first[data.kind + 1]
    return instance.by_kind.members[rank] if inside else NONE


@inlined
def _near(instance: Instance, chain: Chain, node: int, minute: int, scales: int) -> int:
    """The last node that starts before about this time, on a tester that is drawn from those of the pass."""
    slots, status, passes, kind = chain.slots, chain.status[0], instance.floor[0].passes, instance.nodes[node].kind
    first = instance.testers_of.first[kind]
    tester = instance.testers_of.members[first + below(chain.status, instance.testers_of.first[kind + 1] - first)]
    spread = min(status.reach << below(chain.status, scales), 2 * status.last_end)
    minute = max(minute + below(chain.status, spread + 1) - spread // 2, 0)
    place = chain.near[tester, min(int(minute / status.bucket_minutes), chain.near.shape[1] - 1)]
    if slots[place].tester != tester:
        place = passes + tester
    while slots[place].start >= minute:
        place = slots[place].previous
    while slots[place].next < passes and slots[slots[place].next].start < minute:
        place = slots[place].next
    return place


@inlined
def _link_cost(instance: Instance, chain: Chain, previous: int, node: int) -> float:
    """What a setup between two nodes would cost, with the time that it takes, if a card that fits both stayed."""
    if node >= instance.floor[0].passes:
        return 0.0
    stays = instance.nodes[previous].card_type == instance.nodes[node].card_type
    changeover = changeover_minutes(instance, previous, node, stays)
    minutes = changeover + ramp_minutes(instance, previous, node)
    return setup_cost(instance, previous, node, changeover) + chain.status[0].minute_price * minutes


@inlined
def _paid(chain: Chain, node: int) -> float:
    """What the node's setup costs now, with the time that it takes."""
    return chain.slots[node].setup_cost + chain.status[0].minute_price * chain.slots[node].setup_minutes


@inlined
def _add_step(chain: Chain, node: int, place: int, card: int) -> None:
    step = chain.steps[chain.status[0].steps]
    step.node, step.place, step.card = node, place, card
    chain.status[0].steps += 1


@inlined
def _add_block(instance: Instance, chain: Chain, first: int, last: int, place: int, card: int) -> float:
    """Gives the penalties that its lots might save, or minus infinity if the block cannot go there."""
    slots, node, penalties = chain.slots, first, 0.0
    while chain.status[0].steps < MOST_STEPS and may_run(instance, node, slots[place].tester):
        _add_step(chain, node, place, card)
        final = instance.nodes[node].last
        penalties += slots[final].penalty if final == node else slots[final].penalty + slots[node].penalty
        if slots[node].tester != slots[place].tester and instance.nodes[node].released == slots[place].tester:
            penalties += instance.floor[0].change
        if node == last:
            return penalties
        node = slots[node].next
    return -math.inf


@inlined
def _target(instance: Instance, chain: Chain, action: int, first: int, last: int, forward: bool) -> int:
    """A node at the place that the block goes to, or NONE."""
    slots, passes = chain.slots, instance.floor[0].passes
    if action in (JOIN_KIND, SWAP_KIND):
        return _peer(instance, chain, last if forward else first)
    if action in (TRANSFER, SWAP_ACROSS):
        return _near(instance, chain, first, slots[first].start, 5)
    target = last if forward else first
    for _ in range(_distance(chain, 7 if action != JOIN_CARD else 4)):
        if action == JOIN_CARD:
            target = slots[target].card_next if forward else slots[target].card_previous
        else:
            target = slots[target].next if forward else slots[target].previous
        if target >= passes:
            return NONE if forward or slots[target].tester == NONE else target
    return target


@inlined
def _move_block(instance: Instance, chain: Chain, node: int, action: int, shape: int) -> float:
    slots, passes, forward = chain.slots, instance.floor[0].passes, chance(chain.status, 50)
    first, last = _block(instance, chain, node, shape, forward)
    target = _target(instance, chain, action, first, last, forward)
    if target == NONE:
        return math.inf
    before, after, swaps = slots[first].previous, slots[last].next, action >= SWAP_KIND
    if swaps and action == SWAP_ACROSS and slots[target].next < passes:
        target = slots[target].next
    if target >= passes:
        other_first = other_last = target
        swaps = False
    else:
        other_shape = shape
        if not swaps or chance(chain.status, 30):
            other_shape = below(chain.status, CAMPAIGNS) if swaps or action <= JOIN_CARD else CAMPAIGN
            other_shape = PASS if not swaps and chance(chain.status, 10) else other_shape
        other_first, other_last = _block(instance, chain, target, other_shape, forward)
    if not swaps:
        # It goes to the end of the other block that faces it, or to any end.
        ahead = slots[target].start > slots[first].start if action <= JOIN_CARD else not forward
        ahead = target < passes and ahead != chance(chain.status, 15)
        other_first = other_last = slots[other_first].previous if ahead else other_last
    if slots[other_first].tester == slots[first].tester:
        overlaps = slots[other_first].order <= slots[last].order and slots[first].order <= slots[other_last].order
        if overlaps or (not swaps and other_last == before):
            return math.inf
    other_before, other_after = slots[other_first].previous, slots[other_last].next
    if swaps and other_after == first:
        swaps, other_last, other_after = False, other_before, other_first
    swaps = swaps and other_first != after
    rise = _link_cost(instance, chain, last, other_after) - _paid(chain, first)
    rise -= _paid(chain, after) + _paid(chain, other_after)
    rise += _link_cost(instance, chain, other_before if swaps else other_last, first)
    rise += _link_cost(instance, chain, other_last if swaps else before, after)
    rise -= _add_block(instance, chain, first, last, other_last, NONE)
    if swaps and rise < math.inf:
        rise += _link_cost(instance, chain, before, other_first) - _paid(chain, other_first)
        rise -= _add_block(instance, chain, other_first, other_last, last, NONE)
    return rise


@inlined
def _fit_block(instance: Instance, chain: Chain, node: int, shape: int) -> float:
    """Finds a place that suits one end of a block, and then the length of block that suits that place.

    Where every setup differs, few blocks and places that are drawn blindly make three cheap setups.
    """
    slots, passes, forward = chain.slots, instance.floor[0].passes, chance(chain.status, 50)
    candidate, place, least = _near(instance, chain, node, slots[node].start, 8), NONE, math.inf
    for _ in range(PLACES_TRIED << shape % 3):
        following = slots[candidate].next
        rise = _link_cost(instance, chain, candidate if forward else node, node if forward else following)
        if rise - _paid(chain, following) < least and candidate != node and following != node:
            place, least = candidate, rise - _paid(chain, following)
        if candidate >= passes:
            break
        candidate = slots[candidate].previous
    if place == NONE:
        return math.inf
    following, rise, least = slots[place].next, least, math.inf
    first = last = best_first = best_last = node
    for _ in range(1 + below(chain.status, LENGTHS_TRIED << 2 * (shape // 3))):
        if max(first, last) >= passes or last == place or first == following:
            break
        after = slots[last].next
        more = _link_cost(instance, chain, last if forward else place, following if forward else first)
        more += _link_cost(instance, chain, slots[first].previous, after) - _paid(chain, first) - _paid(chain, after)
        if more < least:
            best_first, best_last, least = first, last, more
        first, last = (first, int(after)) if forward else (int(slots[first].previous), last)
    chain.status[0].work += 2 + shape
    return rise + least - _add_block(instance, chain, best_first, best_last, place, NONE)


@inlined
def _place_lot(instance: Instance, chain: Chain, node: int, shape: int) -> float:
    """A lot's passes go one after the other to a new time: an earlier one, or with an odd shape any."""
    nodes, slots = instance.nodes, chain.slots
    while shape >= CAMPAIGN_PART and nodes[node].before != NONE:
        node -= 1
    ready = ready_time(instance, slots, node)
    until = chain.status[0].last_end if shape % 2 else slots[node].start
    minute, place, rise = ready + below(chain.status, max(until - ready, 1)), NONE, 0.0
    for moved in range(node, min(nodes[node].last + 1, node + MOST_STEPS)):
        if place == NONE or not may_run(instance, moved, slots[place].tester) or chance(chain.status, 30):
            place = _near(instance, chain, moved, minute, 1)
            if place < instance.floor[0].passes and chance(chain.status, 70):
                place = _edge(instance, chain, place, True, True)
            rise += _link_cost(instance, chain, place, moved)
        rise -= _paid(chain, moved) + _add_block(instance, chain, moved, moved, place, NONE)
        minute = max(minute, slots[place].end) + slots[moved].end - slots[moved].start + nodes[moved + 1].wait
    return rise


@inlined
def _move_lot(instance: Instance, chain: Chain, node: int, action: int, shape: int) -> float:
    """A lot's passes go beside those of another lot of its product, or change places with them."""
    nodes, slots, peer = instance.nodes, chain.slots, _peer(instance, chain, node)
    if peer == NONE:
        return math.inf
    back, on = 0, nodes[node].last - node
    if shape != RUN_PART:
        while nodes[node - back].before != NONE and nodes[peer - back].before != NONE:
            back += 1
    if back + on == 0 or 2 * (back + on + 1) > MOST_STEPS:
        return math.inf
    ahead = nodes[node].rank < nodes[peer].rank
    for offset in range(-back, on + 1):
        if action == SWAP_LOTS:
            _add_step(chain, peer + offset, node + offset, NONE)
        place = slots[peer + offset].previous if action == JOIN_LOT and ahead else peer + offset
        _add_step(chain, node + offset, place, NONE)
    return -math.inf


@inlined
def _change_card(instance: Instance, chain: Chain, node: int, shape: int) -> float:
    """A block stays where it is, and takes another card, or another turn with its own."""
    card_type = instance.nodes[node].card_type
    cards = instance.cards_of.first[card_type]
    card = instance.cards_of.members[cards + below(chain.status, instance.cards_of.first[card_type + 1] - cards)]
    first, last = _block(instance, chain, node, min(shape, CAMPAIGN), chance(chain.status, 50))
    if card == chain.slots[node].card and not instance.nodes[node].fixed:
        return math.inf
    return math.inf if _add_block(instance, chain, first, last, last, card) == -math.inf else -math.inf


@inlined
def draw_move(instance: Instance, chain: Chain, node: int, action: int, shape: int) -> float:
    """Lists the steps of a move from this pass, and gives a hopeful guess at its cost. Infinite if there is none."""
    chain.status[0].steps = 0
    if action == CHANGE_CARD:
        return _change_card(instance, chain, node, shape)
    if action == FIT:
        return _fit_block(instance, chain, node, shape)
    if action == PLACE_LOT:
        return _place_lot(instance, chain, node, shape)
    if action >= SWAP_LOTS:
        return _move_lot(instance, chain, node, action, shape)
    return _move_block(instance, chain, node, action, shape)
