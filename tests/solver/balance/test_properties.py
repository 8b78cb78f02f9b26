"""What must hold for any machine, tried on seeded random ones."""

import random

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.solver.balance.polygons import polygons
from support.machines import vector

ANGLES = np.arange(0, 360, 11.0)
pytestmark = pytest.mark.parametrize("seed", range(12))


def machine(seed, turn=0.0, shift=0.0, speed=2000, balancers=None):
    u = random.Random(seed).uniform
    cylinders = [
        {
            "z": 80 * n + u(0, 30) + shift,
            "crank_angle": u(0, 360) + turn,
            "bank_angle": u(0, 360) + turn,
        }
        | {"crank_radius": u(20, 50), "rod_length": u(120, 220), "offset": u(-10, 10)}
        | {
            "piston_mass": u(0.2, 1),
            "rod_mass": u(0.2, 1),
            "rod_cg": u(20, 60),
            "rod_inertia": u(900, 2000),
        }
        for n in range(1 + seed % 5)
    ]
    masses = [{"mr": u(1, 20), "angle": u(0, 360) + turn, "z": u(-50, 400) + shift}]
    planes = [u(-90, -10) + shift, u(300, 500) + shift]
    balancers = balancers or [
        {"type": "counterweight", "factor": u(0, 1)},
        {"type": "shaft", "order": -1},
        {"type": "reciprocating", "order": 2},
    ]
    balancers = [balancer | {"planes": planes} for balancer in balancers]
    return cb.solve(cb.Machine(speed=speed, cylinder=cylinders, mass=masses, balancer=balancers))


def assert_same(first, second, force=1, torque=1):
    a, b = first.residual.at(ANGLES), second.residual.at(ANGLES)
    assert b.force == approx(a.force * force, abs=1e-4)
    assert b.couple == approx(a.couple * force, abs=1e-4)
    assert b.torque == approx(a.torque * torque, abs=1e-4)


def test_turning_a_machine_turns_its_answer(seed):
    plain, turned = machine(seed), machine(seed, turn=37.0 + seed)
    way = vector(1, 37 + seed)
    assert [w.unbalance.static for w in turned.weights] == approx(
        [w.unbalance.static * way for w in plain.weights]
    )
    assert_same(plain, turned, force=way)


def test_shifting_a_machine_shifts_its_answer(seed):
    plain, shifted = machine(seed), machine(seed, shift=1234.5)
    assert [w.z for w in shifted.weights] == approx([w.z + 1234.5 for w in plain.weights])
    assert [w.unbalance.static for w in shifted.weights] == approx(
        [w.unbalance.static for w in plain.weights]
    )
    assert_same(plain, shifted)


def test_loads_grow_with_speed_squared(seed):
    assert_same(machine(seed), machine(seed, speed=6000), force=9, torque=9)


def test_a_two_plane_pair_leaves_nothing_of_its_order_and_touches_no_other(seed):
    order = 1 + seed % 4
    solution = machine(seed, balancers=[{"type": "contra-rotating", "order": order}])
    assert solution.unbalanced[order].force.peak > 0
    assert (solution.residual[order].force.peak, solution.residual[order].couple.peak) == (0, 0)
    assert solution.residual[order + 1].force.forward == approx(
        solution.unbalanced[order + 1].force.forward
    )


def test_the_polygons_add_up_to_the_loads(seed):
    solution = machine(seed + 1 + (seed % 5 == 4))
    sums = {
        polygon.key: polygon.resultant.static * (2000 * np.pi / 30) ** 2 / 1000
        for polygon in polygons(solution)
    }
    assert sums["rotating"] + sums["+1"] == approx(solution.unbalanced[1].force.forward)
    assert sums["-2"] == approx(solution.unbalanced[2].force.backward)
