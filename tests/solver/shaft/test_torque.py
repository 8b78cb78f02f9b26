"""Piston effort, the turning moment and the flywheel."""

import math

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.solver.shaft.cycle import energy_swing, flywheel_inertia
from support.machines import COUNTERWEIGHT, OMEGA, solved

PETROL = {"pressure": {"peak": 70, "compression_ratio": 10}}
ROD = {"bore": 80, "rod_mass": 0.5, "rod_cg": 40, "rod_inertia": 1900}
CYCLE = np.arange(0, 720, 0.5)


def test_the_published_piston_effort():
    engine = {"layout": "single", "bore": 300, "crank_radius": 300, "rod_length": 1250}
    machine = cb.Machine(
        speed=240,
        kinematics="two-term",
        engine=engine | {"piston_mass": 60},
        pressure={
            "trace": [(angle, 11) for angle in range(0, 721, 10)]
        },  # 1 MPa over the crankcase
    )
    forces = cb.solve(machine).piston_forces(60)
    assert (forces.gas, -forces.inertia) == approx((70_686, 4_320), abs=1)
    assert (forces.effort, forces.torque) == approx((66_366, 19_357), abs=1)
    lean = math.asin(300 * math.sin(math.pi / 3) / 1250)
    assert forces.rod == approx(66_366 / math.cos(lean), abs=1)
    assert forces.side == approx(-66_366 * math.tan(lean), abs=1)  # on the wall away from the pin


def test_the_published_flywheel():
    theta = np.radians(CYCLE)
    swing = energy_swing(20_000 + 9_500 * np.sin(2 * theta) - 5_700 * np.cos(2 * theta), 0.5)
    assert swing == approx(11_079, abs=1)
    assert flywheel_inertia(swing, 180, 0.01) == approx(3_118, abs=0.5)


def test_the_mean_torque_is_the_indicator_diagrams_area_over_two_turns():
    solution = solved("inline-3", tables=PETROL, offset=8, firing_order="1-3-2", **ROD)
    fine = np.arange(0, 720.01, 0.05)
    travel = solution.piston_motion(fine).displacement / 1000
    work = np.trapezoid(solution.piston_forces(fine).gas, travel)
    moment = solution.turning_moment
    assert moment.mean_torque == approx(3 * work / (4 * math.pi), rel=1e-3)
    assert moment.power == approx(moment.mean_torque * OMEGA / 1000)
    assert moment.torque.mean() == approx(moment.mean_torque)  # inertia gives back what it takes


def test_a_given_power_is_the_power_found():
    tables = {"pressure": PETROL["pressure"] | {"power": "45 kW"}}
    found = solved("inline-4", tables=tables, firing_order="1-3-4-2", **ROD).turning_moment
    assert found.power == approx(45, rel=1e-3)
    assert found.mep == approx(45e3 * 120 / 3000 / (4 * math.pi * 0.04**2 * 0.08) / 1e5, rel=1e-3)


def test_gas_force_changes_no_weight_and_no_earlier_key():
    plain, fired = (
        solved("twin-270", COUNTERWEIGHT, tables=tables, **ROD).to_dict() for tables in ({}, PETROL)
    )
    assert fired.pop("pressure")["mean_torque"] > 0
    assert fired == plain


def test_the_frame_feels_the_gas_torque_reversed_at_the_firing_frequency():
    solution = solved("inline-6", tables=PETROL, firing_order="1-5-3-6-2-4", **ROD)
    moment = solution.turning_moment
    assert moment.roll.mean() == approx(-moment.mean_torque)
    assert [order for order, size in moment.roll_orders.items() if size] == [3, 6]
    walls = 0
    for c in solution.cylinders:  # only the side thrusts have a moment about the shaft's axis
        height = 200 - solution.piston_motion(CYCLE, c.number).displacement
        walls += solution.piston_forces(CYCLE, c.number).side * height / 1000
    assert moment.roll == approx(walls, abs=1e-3)


@pytest.mark.parametrize(
    ("layout", "changes", "angles"),
    [
        ("inline-4", {"firing_order": "1-3-4-2"}, [0, 540, 180, 360]),
        ("inline-4", {"firing_order": "3-4-2-1"}, [540, 360, 0, 180]),
        ("inline-3", {"firing_order": "1-3-2", "cycle": 2}, [0, 240, 120]),
        ("twin-360", {}, [0, 360]),
    ],
)
def test_each_cylinder_peaks_just_after_its_place_in_the_order(layout, changes, angles):
    tables = {"pressure": {"peak": 50, "compression_ratio": 8}}
    solution = solved(layout, tables=tables, **changes, **ROD)
    period = 180 * changes.get("cycle", 4)
    peaks = [
        CYCLE[solution.piston_forces(CYCLE, c.number).gas.argmax()] for c in solution.cylinders
    ]
    late = (np.array(peaks) - angles) % period
    assert late == approx(late[0]) and 5 < late[0] % 180 < 25


@pytest.mark.parametrize(
    ("layout", "gaps"),
    [("inline-3", [240] * 3), ("v8-crossplane", [90] * 8), ("twin-270", [270, 450])],
)
def test_without_an_order_the_firing_is_as_even_as_may_be_and_any_guess_is_named(layout, gaps):
    solution = solved(layout, tables=PETROL, **ROD)
    angles = sorted(c["fires_at"] for c in solution.to_dict()["pressure"]["cylinders"])
    assert sorted(np.diff([*angles, angles[0] + 720])) == approx(gaps)
    assert any("give engine.firing_order" in text for text in solution.warnings) == (len(gaps) > 2)


@pytest.mark.parametrize("layout", ["dummy-piston", "junkers"])
def test_a_layout_whose_pistons_do_not_each_fire_takes_no_pressure(layout):
    with pytest.raises(ValueError, match=r"leave \[pressure\] out"):
        solved(layout, tables=PETROL, **ROD)
