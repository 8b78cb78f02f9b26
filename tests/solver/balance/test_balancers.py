import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support.machines import COUNTERWEIGHT, MRW2, PAIR, SHAFT, solved, vector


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
    solution = solved("twin-180", SHAFT | {"planes": [0]})
    assert "one plane cannot cancel a couple; 98.7 N·m" in solution.warnings[0]
    assert abs(solution.residual[1].couple.backward) == approx(MRW2 * 0.1 / 2)


@pytest.mark.parametrize(
    ("layout", "balancer", "words"),
    [
        ("inline-6", PAIR, "nothing to cancel"),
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
