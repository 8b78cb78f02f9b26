"""The search, on models whose m·r has a closed form."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from cq_balance.solver.fitting import value_search
from cq_balance.solver.fitting.samples import Aim, Samples
from cq_balance.solver.fitting.value_search import find_sound, search
from support.formulas import case, four_values, one_value, turned, two_values

RADII, TURN = (40, 90), (0, 360)


class Run:
    """A search that has ended. `model` gives the m·r in each plane, or None if it fails."""

    def __init__(self, model, bounds, wanted, angles):
        self.calls, scale = [], sum(map(abs, wanted))

        def weigh(values):
            assert all(low <= x <= high for x, (low, high) in zip(values, bounds, strict=True))
            self.calls.append(values)
            return (found := model(values)) and [mr / scale for mr in found]

        def error(values):
            pairs = zip(model(values) or [math.inf], wanted, strict=False)
            return max(abs(a - b if angles else abs(a) - abs(b)) for a, b in pairs) / scale

        self.trials, self.aim = Samples(weigh, bounds), Aim(np.array(wanted) / scale + 0j, angles)
        assert find_sound(self.trials)
        search(self.trials, self.aim)
        self.values = min(self.calls, key=error)
        self.error = error(self.values)


def run(formula, bounds, wanted):
    def model(values):
        return None if (mr := formula(*values)) is None else [mr]

    return Run(model, bounds, [wanted], isinstance(wanted, complex))


def cube(radius):
    return radius**3 - 20**3


@pytest.mark.parametrize(
    ("family", "name", "most"),
    [
        (family, name, most)
        for family, most in ((one_value, 8), (two_values, 15), (four_values, 40))
        for name in family(random.Random(0))
    ],
)
def test_a_smooth_model_takes_at_most_8_builds_for_one_value_and_15_for_two(family, name, most):
    for seed in range(1000, 1002 if family is four_values else 1004):
        bounds, model, wanted = case(family, name, seed)
        found = Run(model, bounds, wanted, family is not one_value)
        assert found.error < 1e-6 and len(found.calls) <= most, seed


@pytest.mark.parametrize("angle", [0, 0.5, 180, 359.5])
def test_an_angle_is_found_on_either_side_of_where_its_bounds_meet(angle):
    def lobe(radius, angle):
        return cube(radius) * turned(angle) + 4e4j

    found = run(lobe, [RADII, TURN], lobe(60, angle))
    assert found.error < 1e-6 and len(found.calls) <= 15


@pytest.mark.parametrize(
    ("formula", "root"),
    [
        (lambda x: 1 + math.exp(-(((x - 50) / 4) ** 2)), 47),
        (lambda x: cube(min(x, 50)), 45),
        (lambda x: cube(x) + 3e4 * max(0, x - 60), 60.3),
        (lambda x: cube(x) + 5e4 * (x > 60), 59.99),
    ],
    ids=["bump", "plateau", "kink", "beside a step"],
)
def test_a_root_is_found_in_a_model_that_is_not_smooth_or_not_monotonic(formula, root):
    assert run(formula, [RADII], formula(root)).error < 1e-6


@pytest.mark.parametrize(
    ("low", "high", "root"),
    [(60, 75, 80), (60, 75, 75.1), (60, 75, 59.9), (0, 80, 85), (45, 100, 42)],
)
def test_a_stretch_that_fails_to_build_is_worked_round(low, high, root):
    def lobe(radius, angle=0):
        return None if low < radius < high else cube(radius) * turned(angle)

    assert run(lobe, [RADII], cube(root)).values == approx((root,), rel=1e-6)
    assert run(lobe, [RADII, TURN], lobe(root, 100)).values == approx((root, 100), rel=1e-5)


@pytest.mark.parametrize("root", [40, 48, 55])
def test_where_one_root_fails_to_build_another_is_found(root):
    def hump(x):
        return None if abs(x - root) < 4 else x * (80 - x) ** 2

    assert run(hump, [(1, 75)], root * (80 - root) ** 2).error < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_one_build_in_three_may_fail_at_random(seed):
    def lobe(radius):
        return None if random.Random(radius + seed).random() < 1 / 3 else cube(radius)

    assert run(lobe, [RADII], cube(50 + 4 * seed)).error < 1e-6


def test_out_of_reach_the_search_ends_on_the_bound_or_the_summit_or_the_edge_of_what_builds():
    assert run(cube, [RADII], cube(100)).values == (90,)
    assert run(cube, [RADII], cube(30)).values == (40,)
    assert run(lambda x: x * (80 - x) ** 2, [(5, 75)], 1e5).values == approx((80 / 3,), rel=0.01)
    assert run(lambda x: cube(x) if x < 70 else None, [RADII], cube(80)).values == approx(
        (70,), 0.01
    )
    both = run(lambda x, a: cube(x) * turned(a), [RADII, TURN], cube(100) * turned(30))
    assert both.values == approx((90, 30), rel=0.01)


def test_a_jump_is_placed_and_a_steep_slope_is_not_taken_for_one():
    def stepped(radius, angle=0):
        return (cube(radius) + 5e4 * (radius > 60)) * turned(angle)

    for found in (
        run(stepped, [RADII], cube(60) + 2e4),
        run(stepped, [RADII, TURN], (cube(60) + 2e4) * turned(40)),
    ):
        sides = value_search.jump(found.trials, found.aim)
        assert [found.trials.values(side)[0] for side in sides] == approx([60, 60], abs=1e-4)
    steep = run(
        lambda x: cube(x) + 2.5e4 * (1 + math.tanh(100 * (x - 60))), [RADII], cube(60) + 2e4
    )
    assert steep.error < 1e-6


def test_only_a_value_that_changes_nothing_even_at_its_bounds_is_idle():
    deaf = run(lambda x, _: cube(x) + 0j, [RADII, TURN], cube(60) * turned(20))
    assert value_search.idle(deaf.trials, deaf.aim) == [1]
    late = run(lambda x, a: cube(x) * turned(max(a - 350, 0)), [RADII, TURN], cube(60) + 0j)
    assert value_search.idle(late.trials, late.aim) == []
