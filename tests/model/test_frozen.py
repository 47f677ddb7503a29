import pytest

from tests.cases import problem_of
from xlplan.engine.solver import solve
from xlplan.model.period.frozen import frozen_cells
from xlplan.model.period.plan import Cell, Pin

PREVIOUS = (Cell("T1", 1, "A", 2), Cell("T1", 2, "A", 0), Cell("T1", 3, "A", 1))


def frozen(demand=(0, 0, 3), **given):
    return problem_of({"A": demand}, ("T1", "T2"), previous_plan=PREVIOUS, settings={"frozen_periods": 2}, **given)


def test_the_first_periods_are_kept_with_their_empty_cells():
    kept, warnings = frozen_cells(frozen())
    assert set(kept) == {("T1", 1, "A", 2), ("T1", 2, "A", 0), ("T2", 1, None, None), ("T2", 2, None, None)}
    assert warnings == []


@pytest.mark.parametrize(
    ("given", "why"),
    [
        ({"capacity": [[0, 1000, 1000], [1000] * 3]}, "the tester is down"),
        ({"test_minutes": 700}, "no longer fit"),
        ({"demand": (0, 0, 1)}, "no longer ordered"),
        ({"dedication": [[False, True]]}, "no longer qualified"),
        ({"waiting_lots": 1}, "will not have arrived"),
        ({"pins": (Pin("T2", 1, "A", 1),)}, "no probe card"),
        ({"pins": (Pin("T1", 1, None, None),)}, "a pin says otherwise"),
    ],
)
def test_a_cell_that_cannot_hold_is_freed_and_so_is_the_held_card_after_it(given, why):
    result = solve(frozen(**given), solver="highs")
    assert result.status == "optimal"
    assert "period 1 on T1" in result.warnings[0] and why in result.warnings[0]
    assert any("period 2 on T1" in warning for warning in result.warnings)
