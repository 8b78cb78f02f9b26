import math

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support import CASES
from support.machines import COUNTERWEIGHT, MRW2, OMEGA, solved, vector


@pytest.mark.parametrize(
    ("factor", "number"),
    [
        ("Rotating only", 0),
        ("half", 0.5),
        ("GM", 0.59),
        ("equal-peaks", 0.625),
        ("full", 1),
        ("62%", 0.62),
    ],
)
def test_a_factor_by_name_balances_that_share(factor, number):
    (weight,) = solved("single", COUNTERWEIGHT | {"factor": factor}, rotating_mass=0.2).weights
    assert (weight.mr, weight.angle) == approx((40 * (0.2 + number * 0.5), 180))


def test_a_second_counterweight_makes_up_the_factor_and_does_not_compound_it():
    weights = solved("single", *(COUNTERWEIGHT | {"factor": f} for f in (0.3, 0.6))).weights
    assert [weight.mr for weight in weights] == approx([6, 6])


def test_a_counterweight_after_a_pair_finds_nothing_left():
    solution = solved(
        "single", {"type": "contra-rotating", "order": 1}, COUNTERWEIGHT | {"factor": 0.2}
    )
    assert [weight.type for weight in solution.weights] == ["contra-rotating"] * 2


def test_removing_is_adding_opposite():
    rotor = {"speed": 1000, "mass": [{"mr": 30, "angle": 70}]}
    solution = cb.solve(cb.Machine(**rotor, balancer=[COUNTERWEIGHT | {"remove": True}]))
    assert [(w.mr, w.angle, w.remove) for w in solution.weights] == [(approx(30), approx(70), True)]
    assert solution.residual.peaks.force == 0


def test_more_than_two_planes_take_the_least_sum_of_squares():
    planes = [-20, 30, 170, 260]
    rotor = {"speed": 1000, "mass": [{"mr": 30, "angle": 70, "z": 10}, {"mr": 12, "z": 200}]}
    weights = cb.solve(cb.Machine(**rotor, balancer=[COUNTERWEIGHT | {"planes": planes}])).weights
    wanted = [-vector(30, 70) - 12, -vector(300, 70) - 2400]
    assert [w.unbalance.static for w in weights] == approx(
        np.linalg.pinv([[1] * 4, planes]) @ wanted
    )


def test_one_plane_against_a_couple_says_so_and_leaves_it():
    solution = solved("twin-180", {"type": "shaft", "order": -1, "planes": [0]})
    assert "one plane cannot cancel a couple; 98.7 N·m" in solution.warnings[0]
    assert abs(solution.residual[1].couple.backward) == approx(MRW2 * 0.1 / 2)


@pytest.mark.parametrize(
    ("layout", "balancer", "words"),
    [
        ("inline-6", {"type": "contra-rotating", "order": 2}, "nothing to cancel"),
        ("v2-90", {"type": "reciprocating"}, "leave 1974 N across"),
        ("twin-180", COUNTERWEIGHT | {"planes": [0, 0.5]}, "planes are so close"),
    ],
)
def test_a_balancer_that_cannot_do_its_job_says_so(layout, balancer, words):
    assert words in " ".join(solved(layout, balancer).warnings)


def test_second_order_dummy_pistons_cancel_it_and_add_a_fourth_order():
    solution = solved(
        "inline-4", {"type": "reciprocating", "order": 2, "planes": [150], "radius": 20}
    )
    assert solution.weights[0].mr == approx(4 * 20 * 0.254025 / 4, rel=1e-5)
    assert solution.residual[2].force.peak == 0
    added = solution.residual[4].force.forward - solution.unbalanced[4].force.forward
    assert 2 * added == approx(4 * MRW2 * 0.254025**2, rel=1e-5)


def test_rod_tails_and_counterweights_cancel_every_order_of_force():
    tails = {"type": "rod-counterweight", "radius": 45}
    solution = solved("twin-270", tails, COUNTERWEIGHT, rod_mass=0.5, rod_cg=40, offset=8)
    assert (solution.residual.peaks.force, solution.residual.peaks.couple) == (0, 0)


def test_staggered_lanchester_shafts_cancel_the_second_order_roll_torque():
    """The roll is +sin 2θ. The forward shaft pulls with −sin 2θ across the stroke, so it must
    stand nearer the cylinder head. Each shaft's force is half the second order's."""
    bare = solved("inline-4").unbalanced[2]
    rise = 1000 * abs(bare.torque) / (bare.force.peak / 2)

    def torque(stagger):
        pair = {"type": "contra-rotating", "order": 2, "positions": [[stagger, 90], [0, -90]]}
        return abs(solved("inline-4", pair).residual[2].torque)

    assert [torque(0), torque(rise), torque(-rise)] == approx(
        [abs(bare.torque) * n for n in (1, 0, 2)], abs=1e-6
    )


def test_bearing_loads_follow_the_lever_rule_and_vanish_after():
    machine = cb.Machine(
        speed=3000,
        mass=[{"mr": 10, "angle": 30, "z": 400}],
        balancer=[COUNTERWEIGHT],
        rotor={"bearings": [0, 300]},
    )
    before, after = cb.solve(machine).rotor
    force = 0.01 * OMEGA**2
    assert [(b.peak, b.angle) for b in before.bearings] == [
        approx((force / 3, 210)),
        approx((4 * force / 3, 30)),
    ]
    assert [bearing.peak for bearing in after.bearings] == [0, 0]


def test_a_rotor_can_be_in_static_but_not_dynamic_balance():
    masses = [{"mr": 10, "z": 0}, {"mr": 10, "angle": 180, "z": 100}]
    before, after = cb.solve(cb.Machine(speed=100, mass=masses, balancer=[COUNTERWEIGHT])).rotor
    assert (before.static, before.dynamic, after.static, after.dynamic) == (True, False, True, True)


def test_iso_21940_allows_509_g_mm_to_20_kg_at_6000_rpm_and_g16():
    assert cb.permissible_unbalance(16, 20, 6000) == approx(0.5093, abs=5e-5)
    rotor = {"mass": 20, "grade": "G6.3", "bearings": [-50, 50]}
    quality = (
        cb.solve(cb.Machine(speed=6000, mass=[{"mr": "509.3 g mm"}], rotor=rotor)).rotor[0].quality
    )
    assert (quality.reached, quality.met) == (approx(16, rel=1e-4), False)


def test_the_bobweight_card_is_the_builders_sum_and_matches_the_counterweight():
    parts = {"pin_mass": 0.13, "rings_mass": 0.05, "clips_mass": 0.004, "oil_mass": 0.005}
    parts |= {"big_end_mass": 0.42, "small_end_mass": 0.18, "shells_mass": 0.045}
    existing = {"existing": {"bobweight": "1799 g", "other_pistons": ["600 g"]}}
    solution = solved("v2-90", COUNTERWEIGHT, tables=existing, **parts)
    rotating = 2 * (0.42 + 0.045) + 0.005
    (card,) = solution.bobweights
    assert (
        card.mass
        == approx(rotating + 0.5 * 2 * (0.684 + 0.18))
        == approx(solution.weights[0].mr / 40)
    )
    assert solution.existing.factor == approx(0.5)
    assert solution.existing.other_pistons[0][1] == approx((1.799 - rotating) / (2 * 0.78))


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
