"""The free shaft's bending, and the weights that make it least."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import cq_balance as cb
from support.machines import COUNTERWEIGHT, OMEGA, engine, solved, vector

PER_MRZ = OMEGA**2 / 1e6  # N·m for each kg·mm²
ROD = {"rod_mass": 0.6, "rod_cg": 40}
BOBWEIGHT = (0.45 + 0.5 * 0.65) * 40  # kg·mm


def rotor(masses, **counterweight):
    tables = [{"z": z, "mr": abs(mr), "angle": np.angle(mr, deg=True)} for z, mr in masses]
    return cb.solve(cb.Machine(speed=3000, mass=tables, balancer=[COUNTERWEIGHT | counterweight]))


def test_an_inline_four_bends_by_its_bobweight_times_the_pitch():
    found = solved("inline-4", COUNTERWEIGHT, **ROD).to_dict()["bending"]
    assert found == {"peak": approx(BOBWEIGHT * 100 * PER_MRZ), "z": 100}


def test_a_mass_between_two_weights_bends_the_shaft_as_a_point_load_does_a_beam():
    bending = rotor([(30, 50)], planes=[0, 100]).bending
    assert (bending.peak, bending.z, bending.held) == (approx(50 * 21 * PER_MRZ), 30, ())


def test_a_shaft_out_of_balance_is_held_in_its_bearings():
    machine = cb.Machine(speed=3000, mass=[{"mr": 50, "z": 140}], rotor={"bearings": [0, 100]})
    bending = cb.solve(machine).bending
    assert (bending.peak, bending.z, bending.held) == (approx(50 * 40 * PER_MRZ), 100, (0, 100))


@pytest.mark.parametrize(
    "machine",
    [
        engine("inline-3", COUNTERWEIGHT | {"factor": 0.7}, offset=15, **ROD),
        engine(
            "radial-5", COUNTERWEIGHT | {"planes": [-50, 50]}, link_radius=30, link_mass=0.2, **ROD
        ),
        engine("twin-180", {"type": "rod-counterweight", "radius": 50}, COUNTERWEIGHT, **ROD),
    ],
    ids=["offset", "link rods", "tails"],
)
def test_bobweights_close_the_diagram_whatever_the_rods(machine):
    assert cb.solve(machine).bending.held == ()


def least_by_linear_program(masses, planes, sides):
    """With each moment inside a regular polygon, by HiGHS."""
    (z, mr), count = map(np.array, zip(*masses, strict=True)), len(planes)
    stations = np.union1d(z, planes)[:, None]
    levers, given = np.maximum(stations - planes, 0), np.maximum(stations - z, 0) @ mr
    ways = np.exp(2j * np.pi * np.arange(sides) / sides)
    rows = [np.c_[levers * w.real, levers * w.imag, -np.ones(len(levers))] for w in ways]
    sums = np.c_[np.kron(np.eye(2), [np.ones(count), planes]), np.zeros(4)]
    wanted = -np.array([mr.sum().real, (mr @ z).real, mr.sum().imag, (mr @ z).imag])
    upper = np.concatenate([-(given / w).real for w in ways])
    costs = [0] * 2 * count + [1]
    return linprog(costs, np.vstack(rows), upper, sums, wanted, bounds=(None, None)).fun * PER_MRZ


@pytest.mark.parametrize("seed", range(12))
def test_the_least_bending_is_a_linear_programs_optimum(seed):
    random, flat = np.random.default_rng(seed), seed % 2
    z, planes = random.uniform(0, 500, 7).round(), sorted(random.choice(550, 5, replace=False))
    mr = 30 * (random.normal(size=7) + 1j * random.normal(size=7) * (not flat))
    masses, planes = list(zip(z, mr, strict=True)), list(map(float, planes))
    solution = rotor(masses, planes=planes, aim="bending", remove=seed % 3 == 0)
    # A polygon of n sides lies within 1 − cos(π/n) of its circle.
    best = least_by_linear_program(masses, planes, 2 if flat else 360)
    assert solution.bending.peak == approx(best, rel=1e-9 if flat else 4e-5)
    assert solution.residual.peaks.force == solution.residual.peaks.couple == 0


@pytest.mark.parametrize(
    ("layout", "throws"), [("inline-4", 4), ("inline-6", 6), ("v8-crossplane", 4)]
)
def test_an_engines_least_bending_is_too_and_keeps_its_symmetry(layout, throws):
    planes = [100 * n + side for n in range(throws) for side in (-25, 25)]
    aimed, plain = (
        solved(layout, COUNTERWEIGHT | {"planes": planes} | aim, **ROD)
        for aim in ({"aim": "bending"}, {})
    )
    masses = [(c.z, vector(BOBWEIGHT, c.crank_angle)) for c in aimed.cylinders]
    assert aimed.bending.peak == approx(least_by_linear_program(masses, planes, 360), rel=4e-5)
    assert aimed.bending.peak < 0.6 * plain.bending.peak
    sizes = [weight.mr for weight in aimed.weights]
    assert sizes == approx(sizes[::-1], rel=1e-3)


def test_of_equally_good_weights_the_least_are_taken():
    """Nothing can ease the overhang at z = 0, so the planes share as they would with no aim."""
    masses, planes = [(-300, 10), (20, -10)], [0, 50, 100, 150]
    aimed, plain = (rotor(masses, planes=planes, **aim) for aim in ({"aim": "bending"}, {}))
    assert aimed.bending.peak == approx(3000 * PER_MRZ) == plain.bending.peak
    assert [w.mr for w in aimed.weights] == approx([w.mr for w in plain.weights])


def test_an_aim_that_can_do_nothing_is_named():
    assert "no effect" in rotor([(30, 50)], planes=[0, 100], aim="bending").warnings[0]
    on_webs = solved("inline-4", COUNTERWEIGHT | {"aim": "bending"}, tables={"crankshaft": {}})
    assert "give crankshaft.aim" in on_webs.warnings[0]
    with pytest.raises(ValueError, match="give mr or aim"):
        rotor([(30, 50)], planes=[0, 50, 100], aim="bending", mr=5)


def test_weights_that_fight_each_other_in_close_planes_are_named():
    solution = rotor([(120, 40), (380, -40)], planes=[0, 250, 251, 500], aim="bending")
    assert max(weight.mr for weight in solution.weights) > 1000
    assert "close planes pull against each other" in solution.warnings[0]
