import pytest
from pytest import approx

from support.machines import solved


@pytest.mark.parametrize(
    ("order", "cycle", "angles"),
    [
        ("1-3-4-2", 4, [0, 180, 180, 0]),
        ("1-2-4-5-3", "four-stroke", [0, 216, 144, 72, 288]),
        ([1, 5, 3, 6, 2, 4], 4, [0, 240, 120, 120, 240, 0]),
        ("1-3-2", "Two stroke", [0, 120, 240]),
    ],
)
def test_a_firing_order_gives_the_crank_angles(order, cycle, angles):
    solution = solved(None, pitch=90, firing_order=order, cycle=cycle)
    assert [c.crank_angle for c in solution.cylinders] == approx(angles)
    assert len(set(solution.firing.intervals)) == 1


@pytest.mark.parametrize(
    ("layout", "intervals"),
    [
        ("twin-360", [360, 360]),
        ("twin-180", [180, 540]),
        ("twin-270", [270, 450]),
        ("v2-45", [315, 405]),
    ],
)
def test_twins_have_their_well_known_firing_intervals(layout, intervals):
    assert sorted(solved(layout, firing_order="1-2").firing.intervals) == intervals


def test_a_firing_order_that_the_crank_cannot_give_is_refused():
    with pytest.raises(ValueError, match="cannot fire in that order"):
        solved("inline-6", firing_order="1-4-2-6-3-5", cycle=2)
