import math

import numpy as np
import pytest
from pytest import approx

from support.machines import MRW2, OMEGA, solved

ANGLES = np.arange(0, 360, 7.0)
THETA = np.radians(ANGLES)


@pytest.mark.parametrize(
    ("ratio", "published"),
    [
        (1 / 4, (0.254025, -0.004098, 0.000074)),
        (0.3, (0.307051, -0.007238, 0.000192)),
        (1 / 3, (0.343109, -0.010099, 0.000334)),
    ],
)
def test_fourier_coefficients_are_the_exact_ones(ratio, published):
    found = solved("twin-270", rod_length=40 / ratio).piston_coefficients(cylinder=2)
    assert [found[n] for n in (1, 2, 3, 4, 6)] == approx(
        [1, published[0], 0, *published[1:]], abs=6e-7
    )


def test_an_offset_cylinder_has_odd_orders():
    found = solved(rod_length=40 / 0.3, offset=10).piston_coefficients()
    assert [found[n] for n in (1, 2, 3)] == approx([1.00303, 0.30992, 0.00842], abs=6e-6)


@pytest.mark.parametrize("length", [160, 41])
def test_exact_motion_follows_the_closed_form_even_with_a_very_short_rod(length):
    ratio, sin, cos = 40 / length, np.sin(THETA), np.cos(THETA)
    root = np.sqrt(1 - (ratio * sin) ** 2)
    acceleration = cos + ratio * (np.cos(2 * THETA) + ratio**2 * sin**4) / root**3
    solution = solved(rod_length=length)
    motion = solution.piston_motion(ANGLES)
    assert motion.displacement == approx(40 * (1 - cos) + length * (1 - root), abs=1e-9)
    assert motion.velocity == approx(0.04 * OMEGA * sin * (1 + ratio * cos / root), abs=1e-8)
    assert motion.acceleration == approx(0.04 * OMEGA**2 * acceleration, abs=1e-4)
    assert solution.unbalanced.at(ANGLES).force == approx(MRW2 * acceleration, abs=1e-3)


def test_two_term_motion_is_the_textbooks():
    motion = solved().piston_motion(ANGLES, kinematics="two-term")
    assert motion.acceleration == approx(0.04 * OMEGA**2 * (np.cos(THETA) + np.cos(2 * THETA) / 4))


def test_an_offset_pistons_displacement_is_from_its_true_top():
    top = math.degrees(math.asin(12 / 200))
    assert solved(offset=12).piston_motion(top).displacement == approx(0, abs=1e-9)


def test_roll_torque_of_a_single_has_its_published_orders():
    loads = solved().unbalanced
    assert [abs(loads[n].torque) / (MRW2 * 0.04) for n in (1, 2, 3)] == approx(
        [0.0635, 0.5001, 0.1921], abs=6e-5
    )


@pytest.mark.parametrize(
    "rod",
    [
        {"rod_mass": 0.6, "rod_cg": 40},
        {"big_end_mass": 0.45, "small_end_mass": 0.15},
        {"rod_mass": 0.6, "big_end_mass": 0.45},
    ],
)
def test_a_rod_is_the_same_two_masses_however_it_is_weighed(rod):
    (cylinder,) = solved(**rod).cylinders
    assert (cylinder.rotating_mass, cylinder.reciprocating_mass) == approx((0.45, 0.65))


def test_the_exact_two_masses_have_the_rods_mass_centre_and_inertia():
    rod = solved(rod_mass=0.6, rod_cg=40, rod_inertia=2000).cylinders[0].rod
    small, far = rod.exact_masses
    assert rod.percussion == approx(2000 / (0.6 * 120))
    assert (small + far, small * 120) == approx((0.6, far * rod.percussion))
    assert small * 120**2 + far * rod.percussion**2 == approx(2000)


def test_the_corrective_rod_moment_is_the_missing_inertia_times_the_rods_acceleration():
    first_order_lean = 0.25 * (1 + 0.25**2 / 8 + 3 * 0.25**4 / 64)  # of asin(λ sin θ)
    missing = (0.6 * 40 * 120 - 2000) * 1e-6
    found = solved(rod_mass=0.6, rod_cg=40, rod_inertia=2000).rod_moment
    assert (found[1], found[2]) == approx((missing * OMEGA**2 * first_order_lean, 0), rel=1e-5)
    assert not any(solved(rod_mass=0.6, rod_cg=40).rod_moment.values())
