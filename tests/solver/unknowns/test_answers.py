"""Values marked "?", against published answers, closed forms and plain sums."""

import itertools
import json
import math

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support import EXAMPLES
from support.machines import COUNTERWEIGHT, vector

Q = "?"
SCHLICK = ["force.1", "couple.1", "force.2"]


def rotor(*masses):
    """Each is a mass, a radius, an angle and a z."""
    keys = ("mass", "radius", "angle", "z")
    return cb.Machine(
        speed=600, masses=[cb.Mass(**dict(zip(keys, mass, strict=True))) for mass in masses]
    )


def marine(cylinders, cancel=("force.1", "couple.1"), tables=None, **engine):
    """Each is a piston's mass, a crank angle and a z."""
    keys = ("piston_mass", "crank_angle", "z")
    return cb.Machine(
        speed=100,
        engine={"crank_radius": 300, "rod_length": 1200} | engine,
        cylinder=[c if isinstance(c, dict) else dict(zip(keys, c, strict=True)) for c in cylinders],
        find={"cancel": cancel},
        **tables or {},
    )


def answers(machine):
    return [list(answer.values()) for answer in cb.solve(machine).unknowns]


def test_the_published_four_masses(cli, tmp_path):
    page = tmp_path / "r.html"
    record = json.loads(cli("solve", EXAMPLES / "four-masses.toml", "--json", "--report", page).out)
    right = {"mass.1.mass": 9.67, "mass.4.mass": 7.91, "mass.4.angle": 252.7, "mass.4.z": 367}
    assert record["unknowns"] == [approx(right, rel=1e-3)]
    assert (record["find"], record["warnings"]) == ({"exact": True, "conditions": 4}, [])
    assert record["peaks"]["unbalanced"] == {"force": 0, "couple": 0, "torque": 0}
    assert "252.72°" in page.read_text(encoding="utf-8")
    assert "252.72°" in cli("solve", EXAMPLES / "four-masses.toml").out


def test_three_masses_in_a_plane_close_their_triangle_either_way():
    turn = 180 - math.degrees(math.acos((10**2 + 5**2 - 7**2) / (2 * 10 * 5)))
    found = answers(rotor((10, 100, 0, 0), (5, 100, Q, 0), (7, 100, Q, 0)))
    assert [second for second, _ in found] == approx([turn, 360 - turn])


def test_a_flat_triangle_is_one_answer():
    assert answers(rotor((10, 100, 0, 0), (3, 100, Q, 0), (7, 100, Q, 0))) == [[180, 180]]


@pytest.mark.parametrize("seed", range(12))
def test_any_four_values_of_a_balanced_rotor_are_found_again(seed):
    random = np.random.default_rng(seed)
    z = np.sort(random.uniform(0, 900, 4)) + np.arange(4) * 50
    mr = np.array([vector(random.uniform(200, 900), random.uniform(0, 360)) for _ in z])
    mr[2:] = np.linalg.solve([[1, 1], z[2:]], [-mr[:2].sum(), -mr[:2] @ z[:2]])
    table = np.array([abs(mr) / 80, [80] * 4, np.degrees(np.angle(mr)) % 360, z]).T.tolist()
    hidden = [
        [(0, 0), (0, 2), (2, 2), (3, 2)],
        [(0, 0), (0, 2), (0, 3), (3, 3)],
        [(0, 1), (3, 0), (3, 2), (3, 3)],
        [(1, 2), (1, 3), (2, 2), (2, 3)],
    ][seed % 4]
    planted = [table[row][column] for row, column in hidden]
    for row, column in hidden:
        table[row][column] = Q
    found = answers(rotor(*table))
    assert approx(planted, rel=1e-7) in found
    for answer in found:
        for (row, column), value in zip(hidden, answer, strict=True):
            table[row][column] = value
        parts = np.array([[vector(m * r, a), vector(m * r, a) * z] for m, r, a, z in table])
        assert np.all(abs(parts.sum(axis=0)) < 1e-8 * abs(parts).sum(axis=0))
        assert min(mass for mass, *_ in table) >= 0


@pytest.mark.parametrize("last", [800, Q])
def test_the_yarrow_schlick_tweedy_engine_has_schlicks_angles_in_either_hand(last):
    """With half-angles α between the outer cranks and β between the inner, cos α·cos β = ½ and
    tan α / tan β is the ratio of the inner spacing to the outer."""
    ratio = (2400 / 5400) ** 2
    tan2 = (-(1 + ratio) + math.sqrt((1 + ratio) ** 2 + 12 * ratio)) / (2 * ratio)
    alpha, beta = math.atan(math.sqrt(ratio * tan2)), math.atan(math.sqrt(tan2))
    engine = marine([(800, 0, -2700), (Q, Q, -1200), (Q, Q, 1200), (last, Q, 2700)], SCHLICK)
    solution, outer = cb.solve(engine), 2 * math.degrees(alpha)
    assert [a["cylinder.4.crank_angle"] for a in solution.unknowns] == approx([outer, 360 - outer])
    inner = 800 * math.cos(alpha) / math.cos(beta)
    assert [c.piston_mass for c in solution.cylinders] == approx([800, inner, inner, 800])
    left = solution.unbalanced
    assert (left[1].force.peak, left[1].couple.peak, left[2].force.peak) == (0, 0, 0)
    assert left[2].couple.peak > 0 and solution.warnings == ()


def test_counterweights_take_the_rotating_masses_and_the_pistons_cancel_each_other():
    cylinders = [(800, 0, -2700), (Q, Q, -1200), (Q, Q, 1200), (Q, Q, 2700)]
    rods = {"big_end_mass": 200, "small_end_mass": 100}
    assert not cb.solve(marine(cylinders, SCHLICK, **rods)).to_dict()["find"]["exact"]
    left = cb.solve(marine(cylinders, SCHLICK, {"balancer": [COUNTERWEIGHT]}, **rods)).residual
    assert (left[1].force.peak, left[1].couple.peak, left[2].force.peak) == (0, 0, 0)


def test_a_third_cylinder_goes_midway_and_opposite_with_twice_the_mass():
    assert answers(marine([(100, 0, 0), (100, 0, 500), (Q, Q, Q)])) == [[200, 180, 250]]


def test_an_opposed_piston_on_a_shorter_rod_needs_the_same_rod_ratio():
    other = {"piston_mass": Q, "stroke": Q, "crank_angle": Q, "bank_angle": 180, "rod_length": 800}
    found = answers(marine([(100, 0, 0), other], ["force.1", "force.2"]))
    assert found == [approx([150, 400, 180])]


def test_a_v_twins_second_bank_stands_square_for_its_backward_force_to_vanish():
    cylinders = [(100, 0, 0), {"piston_mass": 100, "bank_angle": Q}]
    weight = {"mass": [{"mr": Q, "angle": 180}]}
    found = answers(marine(cylinders, ["force.1"], weight))
    assert found == [approx([30000, 90]), approx([30000, 270])]


def test_a_counterweight_of_one_half_leaves_a_v_twin_only_its_angle_to_find():
    cylinders = [(100, 0, 0), {"piston_mass": 100, "bank_angle": Q}]
    assert answers(marine(cylinders, ["force.1"], {"balancer": [COUNTERWEIGHT]})) == [[90], [270]]


def test_five_like_cylinders_cancel_two_orders_of_force_in_every_sequence_of_a_star():
    found = answers(marine([(100, 10, 0), *[(100, Q, 0)] * 4], ["force.1", "force.2"]))
    assert sorted(found) == sorted(map(list, itertools.permutations([82, 154, 226, 298])))


def test_a_line_of_answers_is_given_by_a_point_within_the_machine():
    solution = cb.solve(rotor((1, 50, 0, 0), (1, 50, 180, Q), (1, 50, Q, Q), (1, 50, 0, 270)))
    _, second, third, _ = (mass.z for mass in solution.machine.masses)
    assert second + third == approx(270) and 0 < second < 270 and len(solution.unknowns) == 1


def test_with_no_exact_answer_the_nearest_has_no_negative_mass():
    solution = cb.solve(rotor((10, 100, 0, 0), (Q, 100, 30, 0), (Q, 100, 100, 0)))
    nearest = {"mass.2.mass": 0, "mass.3.mass": 10 * math.cos(math.radians(80))}
    assert solution.unknowns == (approx(nearest),)
    assert "no exact answer" in solution.warnings[0] and not solution.to_dict()["find"]["exact"]


def test_too_many_conditions_are_counted():
    (warning,) = cb.solve(rotor((10, 100, 0, 0), (Q, 100, Q, 50), (4, 100, 70, 200))).warnings
    assert "4 conditions for 2 unknowns, 2 too many" in warning


def test_endless_answers_are_said_to_be_so():
    pairs = rotor((10, 100, 0, 0), (10, 100, 180, 0), (5, 100, Q, 0), (5, 100, Q, 0))
    ((first, second),), (warning,) = answers(pairs), cb.solve(pairs).warnings
    assert abs(first - second) == approx(180) and "endless" in warning


def test_unknowns_outlast_changes_and_a_sweep(cli, tmp_path):
    heavier = {"mass.2.mass": 36, "mass.3.mass": 25}
    (answer,) = cb.solve(cb.load(EXAMPLES / "four-masses.toml").with_changes(heavier)).unknowns
    assert answer["mass.1.mass"] == approx(2 * 9.67, rel=1e-3)
    sweep = ("--sweep", "mass.1.radius=40,80", "--solve-only", "-o", tmp_path)
    assert cli("batch", EXAMPLES / "four-masses.toml", *sweep).status == 0
    assert ",19.33" in (tmp_path / "summary.csv").read_text()


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ('{mr = "?", angle = "?"}, {mr = 2, angle = "?"}]', "only 2 conditions: 1 too few"),
        ('{mass = "?", radius = "?"}]', "mass.2.mass and mass.2.radius can change"),
        ('{mr = 2, radius = "?"}]', 'mass.2.radius = "?": beside mr'),
        ('{mr = "?"}]\nfind.cancel = ["froce.1"]', 'find.cancel.1 = "froce.1": unknown load; did'),
        ('{mr = 2}]\nfind.cancel = "force.1"', "[find] has nothing to find"),
        ('{mr = 2}]\nclearance = "?"', 'clearance = "?": only a mass, radius, angle or z'),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(cli, tmp_path, text, why):
    (tmp_path / "q.toml").write_text(f"speed = 600\nmass = [{{mr = 5}}, {text}")
    result = cli("solve", tmp_path / "q.toml")
    assert result.status == 2 and "q.toml: " in result.err and why in result.err
