"""A built crank's bearing loads and bending, against its files cut up and weighed."""

import math

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support import EXAMPLES
from support.built import built, proved
from support.free_bodies import ANGLES, on_mains, on_pin, pieces
from support.machines import COUNTERWEIGHT, OMEGA, crank, vector
from support.scales import manifest_of

PRESSURE = {"peak": 70, "compression_ratio": 10}


def drilled_triple():
    """Offset, fired, with slanting oilways through hollow pins, and a pulley out of true."""
    engine = {"offset": 9, "firing_order": "1-3-2", "rod_inertia": 1500, "shells_mass": 0.04}
    machine = crank("inline-3", engine=engine, oil_diameter=6, pin_bore=14, aim="bearings").machine
    pulley = {"mr": 3, "angle": 40, "z": -120}
    return cb.solve(machine.with_changes({"pressure": PRESSURE, "mass": [pulley]}))


CRANKS = {
    "drilled triple": drilled_triple,
    "V8": lambda: cb.solve(cb.load(EXAMPLES / "v8.toml")),
    "pressed": lambda: cb.solve(cb.load(EXAMPLES / "pressed-single.toml")),
    "overhung": lambda: cb.solve(cb.load(EXAMPLES / "overhung-model.toml")),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CRANKS)
def test_bearing_loads_are_those_of_the_solid_cut_at_its_mains(name):
    solution = CRANKS[name]()
    folder = proved(solution)
    manifest = manifest_of(folder)

    def gas(number):
        return solution.piston_forces(ANGLES, number).gas

    hung = [(mass.z, vector(mass.mr, mass.angle)) for mass in solution.machine.masses]
    rods = [on_pin(c, manifest["speed"], gas(c["number"])) for c in manifest["cylinders"]]
    expected = [*on_mains(folder, gas, hung), *rods]
    for found, force in zip(manifest["bearings"] + manifest["crankpins"], expected, strict=True):
        assert found["peak"] == approx(abs(force).max(), rel=1e-3)
        assert found["mean"] == approx(abs(force).mean(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["V8", "pressed"])
def test_bending_is_that_of_all_the_metal_in_front_of_its_peak(name):
    solution = CRANKS[name]()
    folder = proved(solution)
    found, (card,) = manifest_of(folder)["bending"], solution.bobweights
    static, moment = pieces(folder, [found["z"]])[0]
    moment = static * found["z"] - moment
    bobweight, omega = card.mass / len(card.cylinders[0]), solution.machine.speed * math.pi / 30
    for c in solution.cylinders:
        moment += vector(bobweight * c.crank_radius, c.crank_angle) * max(found["z"] - c.z, 0)
    assert found["peak"] == approx(abs(moment) * omega**2 / 1e6, rel=2e-3)


@pytest.mark.parametrize("layout", ["single", "v2-90"])
def test_the_mains_and_the_cylinder_walls_carry_the_shaking_force(layout):
    design = built(solution := crank(layout))
    angles = design.bearings[0].angles
    force = sum(main.force for main in design.bearings)
    for c in solution.cylinders:
        force += solution.piston_forces(angles, c.number).side * vector(1, c.bank_angle + 90)
    assert force == approx(solution.residual.at(angles).force, abs=0.01)


def test_a_singles_mains_differ_without_lobes_by_half_the_lobes_pull():
    design = built(crank("single"))
    lobes = sum(vector(lobe.mr, lobe.angle) for lobe in design.parts[0].lobes) * OMEGA**2 / 1000
    for main in design.bearings:
        assert main.force[0] - main.without_lobes.force[0] == approx(lobes / 2, rel=0.01)


def test_a_specific_pressure_is_the_peak_over_the_bearings_projected_area():
    sizes = {"main_diameter": 50, "main_length": 24, "pin_diameter": 44, "fillet": 2}
    design = built(crank("single", COUNTERWEIGHT, engine={"rod_width": 20}, pin_length=26, **sizes))
    (main, _), (pin,) = design.bearings, design.crankpins
    assert main.pressure == approx(main.peak / (50 * 20))
    assert pin.pressure == approx(pin.peak / (44 * 20))
    at_the_top = (0.55 + 0.5 + (0.5 + 0.55 * 40 / 145) * 40 / 145) * 0.04 * OMEGA**2
    assert (pin.peak, pin.force[0]) == approx((at_the_top, at_the_top))
    assert np.argmax(abs(pin.force)) == 0
