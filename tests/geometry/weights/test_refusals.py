"""A part that cannot be made says which way it is out."""

import re

import pytest
from pytest import approx

import cq_balance as cb
from support import CASES
from support.machines import COUNTERWEIGHT, PAIR, SHAFT, solved


def on_a_rotor(**table):
    def make(mr):
        machine = cb.Machine(speed=100, mass=[{"mr": mr}], balancer=[COUNTERWEIGHT | table])
        return cb.build(cb.solve(machine))

    return make


def on_a_single(table, lever):
    """The weight's m·r is the piston's mass times `lever`."""
    return lambda mr: cb.build(solved("single", table, piston_mass=mr / lever))


def crescent(mr):
    changes = {"balancer.1.mr": mr, "balancer.1.thickness": 60, "balancer.1.radius": 600}
    return cb.build(cb.solve(cb.load(CASES / "locomotive.toml").with_changes(changes)))


def keyless_hub(mr):
    return cb.counterweight(mr, thickness=20, bore=40, max_radius=80, keyway=False)


# How to make each, an m·r that is too small, and the radius at which its metal would be.
PARTS = {
    "bolt-on": (on_a_rotor(style="bolt-on", radius=120, thickness=12), 0.1, 120),
    "holes": (on_a_rotor(remove=True, radius=80, drill=12), 1e-3, 80),
    "crescent": (crescent, 10, 600),
    "hub": (keyless_hub, 1e-6, 32),
    "shaft": (on_a_single(SHAFT | {"bore": 20, "thickness": 30, "max_radius": 50}, 20), 1e-6, 13),
    "disc": (on_a_single(PAIR | {"order": 1, "radius": 60, "thickness": 10}, 20), 1e-3, 60),
    "tail": (
        on_a_single({"type": "rod-counterweight", "radius": 45, "thickness": 15}, 160),
        0.1,
        45,
    ),
}


@pytest.mark.parametrize("kind", PARTS)
def test_a_part_that_is_too_small_is_told_so_with_its_mass(kind):
    make, mr, radius = PARTS[kind]
    with pytest.raises(cb.DesignError, match="too small to make") as refusal:
        make(mr)
    grams = float(re.search(r"at (\S+) g", str(refusal.value))[1])
    assert grams == approx(1000 * mr / radius, rel=5e-3)


@pytest.mark.parametrize("kind", PARTS)
def test_a_part_that_is_far_too_large_is_told_a_size_that_fits(kind):
    with pytest.raises(cb.DesignError, match=r"the most that fits is [1-9]"):
        PARTS[kind][0](1e7)


@pytest.mark.parametrize(
    ("table", "words", "change"),
    [
        ({"style": "bolt-on", "radius": 120, "thickness": 12}, "radius", {"radius": 15}),
        ({"remove": True, "radius": 80, "drill": 30}, "drill", {"drill": 5}),
    ],
)
def test_the_change_that_is_advised_makes_it(table, words, change):
    with pytest.raises(cb.DesignError, match=f"Lower balancer.1.{words}"):
        on_a_rotor(**table)(0.1)
    (part,) = on_a_rotor(**table | change)(0.1).parts
    assert part.check.measured.unbalance.mr == approx(0.1)
