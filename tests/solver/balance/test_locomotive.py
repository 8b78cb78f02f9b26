import math

from pytest import approx

import cq_balance as cb
from support import CASES


def test_the_largest_factor_brings_hammer_blow_to_its_limit():
    machine = cb.load(CASES / "locomotive.toml").with_changes(
        {"locomotive.max_hammer_blow": "20 kN"}
    )
    solution = cb.solve(machine)
    assert solution.locomotive.max_factor == approx(2 / 3 * 20000 / 27725, rel=1e-4)
    assert "over max_hammer_blow" in solution.warnings[0]


def test_outside_cylinders_need_more_than_their_own_mass_in_the_wheels():
    machine = cb.load(CASES / "locomotive.toml").with_changes(
        {"cylinder.1.z": -125, "cylinder.2.z": 1625}
    )
    solution, each = cb.solve(machine), (150 + 120) * 300
    assert solution.weights[0].mr == approx(each * math.hypot(1625, 125) / 1500)
    surge = math.sqrt(2) / 3 * 180 * 0.3 * (10 * math.pi) ** 2
    assert solution.locomotive.swaying_couple == approx(surge * 1.75 / 2)


def test_coupled_wheels_share_the_reciprocating_balance_and_carry_their_own_rods():
    coupling = {"coupling_radius": 250, "coupling_planes": [-150, 1650]}
    coupling["axle"] = [
        {"name": "driving", "coupling_mass": 80},
        {"name": "trailing", "coupling_mass": 60},
    ]
    machine = cb.load(CASES / "locomotive.toml").with_changes(
        {f"locomotive.{k}": v for k, v in coupling.items()}
    )
    solution = cb.solve(machine)

    def near_wheel(at_cranks, at_rods):  # moments about the far wheel; the rods oppose the cranks
        return -(at_cranks * 300 * (1100 + 400j) - at_rods * 250 * (1650 - 150j)) / 1500

    weights = {weight.name: weight.unbalance.static for weight in solution.weights}
    assert weights["counterweight-driving-1"] == approx(near_wheel(150 + 60, 80))
    assert weights["counterweight-trailing-1"] == approx(near_wheel(60, 60))
    assert solution.locomotive.hammer_blow == approx(27725 / 2, rel=1e-4)
    assert solution.locomotive.tractive_variation == approx(25123.9, rel=1e-4)
