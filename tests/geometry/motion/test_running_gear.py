"""How far metal may swing under a round slipper piston."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.motion.running_gear import swing_limit, swing_limits
from cq_balance.solver.engine.kinematics import pose
from support.machines import crank
from support.slipper import ENGINES, pistons_of

LOW = 145 - 40  # the wrist pin at the bottom of its stroke


@pytest.mark.parametrize(
    ("changes", "slab", "limit"),
    [
        ({"boss_depth": None}, (12, 30), LOW - 36 - 2),
        ({"boss_depth": 40}, (12, 30), LOW - 40 - 2),
        ({}, (26, 40), LOW - 17 - 2),
        ({}, (-60, -46), LOW - 17 - math.sqrt(2**2 - 1**2)),
        ({}, (47, 60), math.inf),
        ({}, (12, 30), math.hypot(LOW - 36, math.sqrt(42.3**2 - 24**2)) - 2),
        ({}, (-5, 10), math.hypot(LOW - 36, math.sqrt(42.3**2 - 10**2)) - 2),
        ({"skirt_width": 500}, (30, 50), LOW - 36 - 2),
        ({"offset": 20}, (43, 50), math.hypot((LOW**2 - 20**2) ** 0.5 - 17, 20 - 13.27) - 2.02),
    ],
    ids=["solid", "low bosses", "bosses", "corner", "beside", "tongue", "middle", "full", "offset"],
)
def test_the_swing_limit_is_the_nearest_edge_less_the_margin(changes, slab, limit):
    pistons = pistons_of(changes=changes)
    assert limit * 0.998 <= swing_limit(pistons, *slab, 2) <= limit + 1e-9
    least = swing_limits(pistons, *slab, 2).min()
    assert swing_limit(pistons, *slab, 2) - 1e-12 <= least <= limit * 1.0001


def brute_distance(point, piston, front, back):
    """From an upright line on the crank to the piston's slices along z, at every 0.2°."""
    theta = np.radians(np.arange(0, 360, 0.2))
    c = piston.cylinder
    local = (point * np.exp(1j * theta) - pose(c, theta).small_end) / c.axis
    local = local[(local.real > -40) & (abs(local.imag) < 49)][:, None]
    least = math.inf
    for depth, inner, width in ((17, 0, 45), (36, 42.3, 24)):
        z = np.clip(np.linspace(front - 3, back + 3, 241) - piston.z, -width, width)
        axial = np.maximum(np.maximum(front - piston.z - z, z + piston.z - back), 0)
        hollow, chord = np.sqrt(np.maximum(inner**2 - z**2, 0)), np.sqrt(45**2 - z**2)
        across = np.maximum(np.maximum(hollow - abs(local.imag), abs(local.imag) - chord), 0)
        squares = np.maximum(-depth - local.real, 0) ** 2 + across**2 + axial**2
        least = min(least, math.sqrt(squares.min(initial=math.inf)))
    return least


@pytest.mark.parametrize("slab", [(13, 37), (25, 43)])
@pytest.mark.parametrize("name", ENGINES)
def test_each_direction_s_limit_keeps_the_margin_and_wastes_only_a_thousandth(name, slab):
    pistons = pistons_of(*ENGINES[name])
    limits = swing_limits(pistons, *slab, 2)

    def distance(radius, degrees):
        point = radius * np.exp(1j * math.radians(degrees))
        return min(brute_distance(point, piston, *slab) for piston in pistons)

    for n in range(3, 179, 11):
        assert distance((limits[n] + limits[n + 1]) / 2, 2 * n + 1) >= 2
        assert distance(1.0013 * limits[n], 2 * n) < 2


def test_turning_the_crankpin_turns_the_limits_with_it():
    (piston,) = pistons_of(changes={"offset": 14})
    turned = replace(piston, cylinder=replace(piston.cylinder, crank_angle=50, bank_angle=33))
    limits = swing_limits([turned], 15, 30, 2)
    assert limits == approx(np.roll(swing_limits([piston], 15, 30, 2), 25))


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"boss_depth": 12}, "tongues are 48 mm wide; give `skirt_width`"),
        ({"skirt_width": 40}, "`skirt_width` has no effect without `boss_depth`"),
        ({"boss_depth": 12, "skirt_width": 40}, None),
        ({"boss_depth": 22}, None),
    ],
)
def test_half_a_slipper_s_sizes_get_a_warning(sizes, words):
    about = [text for text in cb.build(crank(engine=sizes)).warnings if "skirt_width" in text]
    assert [words in text for text in about] == ([True] if words else [])
