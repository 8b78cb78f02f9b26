from pytest import approx

import cq_balance as cb
from support.machines import COUNTERWEIGHT, OMEGA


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
