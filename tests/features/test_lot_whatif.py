"""A scarce card or tester is named, and too little search is never a no."""

import random
from dataclasses import replace

import pytest

import xlplan
from tests.features.lot_planner import LotPlanner
from tests.model.lot_cases import DAY, cards_of, lot, problem_of
from xlplan.errors import InputError
from xlplan.features.whatif.trials import Trial
from xlplan.model.lot.records import Pass

TESTERS = ("T1", "T2", "T3", "T4")
CARD, TESTER = "One more card of type A", "One more tester like T1"


def scarce(change, seed):
    """A has about twice the work that its one card, or its one tester, can do in time. B and C have room."""
    draw = random.Random(seed)
    lots = [lot(f"a{n}", due=draw.randint(500, 800)) for n in range(draw.randint(12, 16))]
    lots += [lot(f"o{n}", draw.choice("BC"), due=draw.randint(2 * DAY, 3 * DAY)) for n in range(20)]
    problem = problem_of(lots, testers=TESTERS)
    if change == CARD:
        return problem
    on = {"A": ("T1",), "B": TESTERS[1:], "C": TESTERS[1:]}
    passes = {product: (Pass("1", 25, 100, product, testers),) for product, testers in on.items()}
    return replace(problem, passes=passes, cards=problem.cards | cards_of({"A#2": "A"}))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", [CARD, TESTER])
def test_the_least_search_names_what_is_scarce(change, seed):
    data = xlplan.what_would_help(scarce(change, seed), ideas=1, effort=1e-6).to_dict()
    [found] = data["changes"]
    assert (found["change"], found["answer"]) == (change, "yes") and found["late_lots_saved"] >= 3


@pytest.mark.parametrize("change", [CARD, TESTER])
def test_the_shortest_time_limit_never_gives_it_a_saving_of_0(change):
    outcome = LotPlanner.of(scarce(change, 0)).do("whatif", effort=None, time_limit=0.001)
    [found] = [one for one in outcome.data["changes"] if one["change"] == change]
    assert found["answer"] in ("yes", "not settled") and found["saving"] > 0 and change in outcome.message


def test_only_a_proof_is_a_no():
    same = xlplan.solve(scarce(CARD, 0), effort=1e-6)
    assert [Trial(None, same, same, 0, proven=proven).answer for proven in (False, True)] == ["not settled", "no"]


@pytest.mark.parametrize(
    ("asked", "change"),
    [
        ({"card": ["a"]}, CARD),
        ({"about": "A#1"}, f"{CARD}, like A#1"),
        ({"tester": ["t1"]}, TESTER),
        ({"about": "T1"}, TESTER),
        ({"shift": ["all"]}, "An extra shift of up to 8 hours each day on all testers"),
        ({"about": "Shift T2"}, "An extra shift of up to 8 hours each day on T2"),
        ({"about": "shift on 2027-03-01"}, "An extra shift of up to 8 hours on Mon 1 Mar on all testers"),
        ({"about": "extra shift on T2 on 2027-03-02"}, "An extra shift of up to 8 hours on Tue 2 Mar on T2"),
    ],
)
def test_a_named_change_is_the_only_one_tried(asked, change):
    planner = LotPlanner.of(problem_of([lot("a", due=200)], testers=TESTERS[:2], capacity=480))
    [found] = planner.do("whatif", effort=1e-6, **asked).data["changes"]
    assert found["change"] == change and (found["late_lots_saved"] == 1) == (
        "all" in change or "Shift T2" in asked.values()
    )


@pytest.mark.parametrize(
    ("asked", "message"), [({"card": ["Z"]}, "Z"), ({"shift": ["T1"]}, "no closed hours"), ({"day": "x"}, "--shift")]
)
def test_a_question_that_makes_no_sense_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        LotPlanner.of(problem_of([lot("a")])).do("whatif", **asked)


def test_it_says_when_more_search_alone_would_help():
    planner = LotPlanner.of(problem_of([lot("a", due=200), lot("b", "B", due=200)], testers=TESTERS[:2]))
    planner.do("solve")
    assert "More search alone" not in planner.do("whatif", effort=1e-6, card=["A#1"]).message
    planner.type(planner.cell("schedule", "b", 2), planner.tester_of("a"))
    assert "with 0 late lots, so solve for longer" in planner.do("whatif", effort=1e-6, card=["A#1"]).message


def test_favour_is_told_as_a_choice_against_the_workbooks_own():
    lots = [lot("a1", due=110), lot("b", "B", due=220), lot("a2", due=330), lot("a3", arrival=900, due=901)]
    said = LotPlanner.of(problem_of(lots, settings={"miss_cost": 150, "late_cost": 0})).do("sweep", setting="favour")
    own, punctual, frugal, hopeless = said.message.splitlines()
    assert own == 'Solved again, your choice "balance" gives 3 card changes and 1 late lot.'
    assert "makes no difference" in punctual
    assert frugal.startswith('"Fewer card changes" gives 1 card change fewer and 1 late lot more.')
    assert hopeless.startswith("No choice can help 1 lot,")
    assert [chart.title for chart in said.pages[0].charts] == ["Card changes", "Late lots"]


def test_a_change_that_no_late_lot_needs_is_called_unlikely():
    said = LotPlanner.of(scarce(CARD, 1)).do("whatif", card=["A", "B"])
    assert {row["card_type"]: row["answer"] for row in said.data["changes"]} == {"A": "yes", "B": "unlikely"}
    assert "One more card of type B (no late lot could use it)" in said.message
