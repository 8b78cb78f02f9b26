"""Counterweights with a given `mr`."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support import CASES
from support.machines import COUNTERWEIGHT, OMEGA, engine, solved, vector

OZ_IN = 0.028349523125 * 25.4  # kg·mm
# A cross-plane V8 needs a couple of √10 × pitch × bobweight × radius, this far from its first pin.
COUPLE, WAY = 10**0.5 * 100 * 0.5 * 40, 180 + math.degrees(math.atan(1 / 3))


def given(mr, *planes, **keys):
    return COUNTERWEIGHT | {"mr": mr, "planes": list(planes)} | keys


def rotor(masses, *balancers):
    return cb.solve(cb.Machine(speed=3000, mass=masses, balancer=list(balancers)))


def vectors(solution):
    return [weight.unbalance.static for weight in solution.weights]


def test_a_damper_and_flywheel_take_their_share_of_a_v8s_couple_and_the_crank_the_rest():
    solution = solved("v8-crossplane", given("8 oz in", -150, 450, radius=60), COUNTERWEIGHT)
    outside = vector(8 * OZ_IN, WAY)
    assert vectors(solution)[:2] == approx([outside, -outside])
    assert solution.weights[0].mass == approx(8 * OZ_IN / 60)
    assert solution.crank_unbalance.moment == approx(-vector(COUPLE - 600 * 8 * OZ_IN, WAY))
    assert [weight.per_factor for weight in solution.weights[:2]] == [0, 0]
    assert (solution.residual[1].couple.peak, solution.factor, solution.warnings) == (0, 0.5, ())


def test_a_flywheel_weight_alone_works_against_the_couple():
    solution = solved("v8-crossplane", given(5, 450), COUNTERWEIGHT)
    assert (vectors(solution)[0], solution.warnings) == (approx(-vector(5, WAY)), ())


@pytest.mark.parametrize("remove", [False, True])
def test_one_weight_lies_against_the_force_and_what_it_leaves_is_said(remove):
    solution = rotor([{"mr": 30, "angle": 70}], given(20, 0, remove=remove))
    assert (solution.weights[0].mr, solution.weights[0].angle) == approx(
        (20, 70 if remove else 250), rel=1e-12
    )
    assert solution.residual.peaks.force == approx(0.010 * OMEGA**2)
    (warning,) = solution.warnings
    assert "leave 987 N and 0 N·m" in warning


def test_weights_that_are_too_large_say_so_and_the_crank_takes_the_excess_back():
    solution = solved("single", given(8, -50, 50), COUNTERWEIGHT)
    assert vectors(solution) == approx([-8, -8, 6])
    (warning,) = solution.warnings
    assert "overshoots; z = -50 needs 5 kg·mm" in warning


def test_they_aim_at_the_factor_of_the_counterweight_that_takes_the_rest():
    assert solved("single", given(8, -50, 50), COUNTERWEIGHT | {"factor": 0.9}).warnings == ()


def test_two_weights_that_nothing_needs_make_no_force_and_claim_no_factor():
    solution = solved("inline-4", given(5, -100, 400))
    assert solution.residual[1].force.peak == 0
    assert solution.residual[1].couple.peak == approx(0.005 * 0.5 * OMEGA**2)
    assert (solution.factor, solution.bobweights) == (None, ())
    assert ["needs none" in solution.warnings[0], "no later" in solution.warnings[1]] == [True] * 2


def test_a_weight_whose_plane_needs_nothing_takes_the_force_that_is_left():
    assert vectors(rotor([{"mr": 30, "z": 100}], given(10, 0, 100))) == approx([-10, -10])


def test_four_weights_that_nothing_needs_cancel_each_other():
    solution = solved("inline-4", given(5, -100, 0, 300, 400))
    assert solution.residual[1].force.peak + solution.residual[1].couple.peak == approx(0, abs=1e-6)
    assert (solution.factor, solution.warnings) == (0.5, ())


@pytest.mark.parametrize("size", [2, 9, 14, 40])
def test_no_angles_on_a_grid_leave_less_than_those_of_three_weights(size):
    planes, masses = [-20, 60, 260], [{"mr": 30, "angle": 70, "z": 10}, {"mr": 12, "z": 200}]
    levers = np.array([[1] * 3, planes])
    need = np.array([-vector(30, 70) - 12, -vector(300, 70) - 2400])

    def left(weights):
        return np.linalg.norm((weights @ levers.T - need) @ np.linalg.pinv(levers).T, axis=-1)

    grid = itertools.product([vector(size, angle) for angle in range(0, 360, 8)], repeat=3)
    found = np.array(vectors(rotor(masses, given(size, *planes))))
    assert abs(found) == approx([size] * 3)
    assert left(found) <= left(np.array(list(grid))).min()


def test_the_factor_and_the_card_are_those_that_given_weights_really_reach():
    solution = solved("single", given(7, -50, 50), rotating_mass=0.2)
    assert solution.factor == approx((14 / 40 - 0.2) / 0.5)
    assert solution.bobweights[0].mass == approx(14 / 40)
    assert solved("single", given(3, -50, 50), rotating_mass=0.2).factor is None


def test_hammer_blow_is_that_of_the_weights_that_the_wheels_have():
    """150 kg turns at each of two inside cranks, 300 mm long and 400 mm from a wheel."""
    machine = cb.load(CASES / "locomotive.toml").with_changes({"balancer.1.mr": 20000})
    short = 150 * 300 * math.hypot(1100, 400) / 1500 - 20000
    assert cb.solve(machine).locomotive.hammer_blow == approx(short / 1000 * (10 * math.pi) ** 2)


def test_mr_without_planes_is_refused():
    with pytest.raises(cb.InputError, match=r"balancer.1.mr = 20.*planes"):
        engine("single", COUNTERWEIGHT).with_changes({"balancer.1.mr": 20})


def test_an_mr_in_g_mm_without_its_unit_is_doubted():
    warning = solved("v8-crossplane", given(5760, -150, 450), COUNTERWEIGHT).warnings[0]
    assert "balancer.1.mr" in warning and 'write "5760 g mm"' in warning
