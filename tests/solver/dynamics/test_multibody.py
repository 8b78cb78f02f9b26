"""The solver against a general multibody simulation."""

from dataclasses import replace

import pytest

import cq_balance as cb
from support.machines import vector
from support.multibody import Cylinder, simulate, worst_difference

BASE = Cylinder(radius=0.04, length=0.13, piston=0.45, rod=0.5, cg=0.035, inertia=0.0014, z=0.05)
ENGINE = {"crank_radius": 40, "rod_length": 130, "piston_mass": 0.45}
ENGINE |= {"rod_mass": 0.5, "rod_cg": 35, "rod_inertia": 1400}

OFFSET_SINGLE = ({"cylinder": [{"z": 50, "offset": 12}]}, [replace(BASE, offset=0.012)])
IRREGULAR_V = (
    {
        "cylinder": [
            {"z": 0, "throw": 1, "offset": -6},
            {"z": 22, "throw": 1, "bank_angle": 77, "crank_angle": -25, "piston_mass": 0.52},
            {"z": 110, "crank_angle": 200, "crank_radius": 34},
            {"z": 110, "crank_angle": 200, "bank_angle": 77, "rod_length": 150, "offset": 9},
        ]
    },
    [
        replace(BASE, z=0, offset=-0.006),
        replace(BASE, z=0.022, bank=77, crank=-25, piston=0.52),
        replace(BASE, z=0.11, crank=200, radius=0.034),
        replace(BASE, z=0.11, crank=200, bank=77, length=0.15, offset=0.009),
    ],
)
LINK = replace(BASE, length=0.098, rod=0.2, cg=0.045, inertia=0.0003)
MASTER_ROD_RADIAL = (
    {
        "engine": ENGINE
        | {"link_radius": 32, "link_mass": 0.2, "link_cg": 45, "link_inertia": 300},
        "cylinder": [{"z": 50, "bank_angle": 10 + 72 * n} for n in range(5)],
    },
    [replace(BASE, bank=10)]
    + [replace(LINK, bank=10 + 72 * n, knuckle=vector(0.032, 72 * n)) for n in range(1, 5)],
)


@pytest.mark.parametrize(
    ("tables", "bodies"),
    [OFFSET_SINGLE, IRREGULAR_V, MASTER_ROD_RADIAL],
    ids=["offset single", "irregular V", "master-rod radial"],
)
def test_force_couple_torque_and_joint_forces_agree_with_exudyn(tables, bodies):
    machine = cb.Machine(speed=3000, reference_plane=0, **{"engine": ENGINE} | tables)
    solution, simulated = cb.solve(machine), simulate(bodies, 3000, 1500)
    assert max(worst_difference(solution.unbalanced, simulated)) < 1e-4
    for cylinder, (on_pin, thrust) in zip(solution.cylinders, simulated[-1], strict=True):
        ours = solution.piston_forces(simulated[0], cylinder.number)
        limit = 1e-4 * abs(simulated[-1][0][0]).max()
        assert abs(ours.on_pin - on_pin).max() < limit
        assert abs(ours.side * vector(1, cylinder.bank_angle + 90) - thrust).max() < limit
