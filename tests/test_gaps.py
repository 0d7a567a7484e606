"""When a gap counts as closed, and what is reported beside it."""

import pytest

import tightgap
from tightgap.hybrid.engine.bounds import Bounds, is_better
from tightgap.hybrid.engine.supervisor import notes_on


def objective(value, bound):
    bounds = Bounds(["cost"])
    bounds.add("cost", bound, "a proof", float("inf"))
    return bounds.against([value])[0]


@pytest.mark.parametrize(("value", "bound"), [(10**12 + 520, 10**12 + 519), (1e12 + 0.75, 1e12 + 0.5)])
def test_a_huge_term_does_not_close_a_gap_and_a_note_says_why_it_is_open(value, bound):
    reported = objective(value, bound)
    assert (reported.bound, reported.gap > 0) == (bound, True)
    assert "precision" in notes_on(None, [reported])[0]
    assert is_better([bound], [value])


def test_rounding_noise_closes_a_gap_but_does_not_lift_the_bound():
    reported = objective(828.93686694, 828.9368669)
    assert (reported.bound, reported.gap, notes_on(None, [reported])) == (828.9368669, 0, [])


@pytest.mark.parametrize(("value", "bound"), [(100, 101), (10**12, 10**12 + 1), (1e-7, 1.01e-7)])
def test_a_bound_above_a_plan_is_a_fault_at_any_size(value, bound):
    with pytest.raises(tightgap.InternalError, match="is above"):
        objective(value, bound)
