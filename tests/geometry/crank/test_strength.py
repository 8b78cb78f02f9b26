"""The loads that go into the strength estimate, and what is done with its answer."""

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.crank.bare import bare_crank
from cq_balance.geometry.crank.layout.proportions import USUAL
from cq_balance.geometry.crank.sizing import size_crank
from cq_balance.geometry.crank.strength import strength_of
from cq_balance.geometry.plan import plan_build
from cq_balance.solver.shaft import fatigue
from support.advice import followed, remedies
from support.built import built
from support.free_bodies import ANGLES, on_pin
from support.machines import crank

SIZES = {"main_diameter": 50, "pin_diameter": 44, "main_length": 24, "pin_length": 26, "fillet": 2}
SIZES |= {"web_thickness": 20, "shoulder": 2, "bevel": 0, "tensile_strength": "900 N/mm²"}
# The web is the hull of bosses of 29 and 26 mm radius, cut 21.5 mm along its 40 mm throw.
SECTION = fatigue.WebSection(44, 50, 40, 20, 2 * (29 - 3 * 21.5 / 40), 2)
SLIM = {"engine": {"piston_mass": 0.9}, "web_thickness": 18, "max_radius": 70}


def fired(solution, peak=70):
    pressure = {"peak": peak, "compression_ratio": 9}
    return cb.solve(solution.machine.with_changes({"pressure": pressure}))


def places(solution):
    found = strength_of(bare_crank(plan_build(solution).crank, USUAL))
    return {place.place: place for place in found.places}


def amplitudes(solution):
    """Of the first rod's radial force, N, and of the torque behind each throw, N·mm."""
    forces = [
        on_pin(c, 3000, solution.piston_forces(ANGLES, c["number"]).gas)
        / np.exp(1j * np.radians(ANGLES + c["crank_angle"]))
        for c in solution.to_dict()["cylinders"]
    ]
    return np.ptp(forces[0].real) / 2, np.ptp(np.cumsum(np.imag(forces), axis=0), axis=1) * 40 / 2


def test_each_web_carries_half_its_rod_over_the_arm_from_its_main_and_the_torque_of_all_in_front():
    solution = fired(crank("twin-180", engine={"pitch": 90}, **SIZES))
    radial, (first, both) = amplitudes(solution)
    shear, moment, found = radial / 2, radial / 2 * (12 + 10), places(solution)
    for name, torque in {"1": 0, "2": first, "3": first, "4": both}.items():
        expected = fatigue.main_stress(SECTION, moment, shear, torque, False, False)
        assert found[f"main fillet of web {name}"].stress == approx(expected, rel=1e-3)
    pin = found["pin fillet of web 1"]
    assert pin.stress == approx(fatigue.pin_stress(SECTION, moment, first, False, False), rel=1e-3)
    limit = (0.42 * 900 + 39.3) * (0.264 + 1.073 * 44**-0.2 - 115 / 4900 + 196 / 900 / 2**0.5)
    assert (pin.factor, pin.z, pin.in_range) == (
        approx(limit / pin.stress),
        approx(-13, abs=1e-9),
        True,
    )


def test_an_overhung_web_carries_all_its_rod_as_a_cantilever():
    solution = fired(crank(style="overhung", **SIZES | {"main_length": 120}))
    radial, (torque,) = amplitudes(solution)
    main = places(solution)["main fillet of web 1"]
    expected = fatigue.main_stress(SECTION, radial * (13 + 10), radial, torque, False, False)
    assert main.stress == approx(expected, rel=1e-3)
    assert "overhung" in main.outside[0]


@pytest.mark.parametrize(
    ("table", "why"),
    [({"material": "ductile-iron"}, "only steel"), ({"flying_webs": [1]}, "2 pins between")],
)
def test_a_crank_unlike_the_methods_is_out_of_range(table, why):
    assert all(why in " ".join(p.outside) for p in places(crank("twin-180", **table)).values())


def test_without_pressure_the_estimate_says_that_it_counts_inertia_alone():
    design = built(crank("single"))
    assert "It counts inertia alone" in design.table()
    assert any("square feet" in note for note in design.parts[0].notes)
    assert not any("fatigue" in text for text in design.warnings)


def test_a_weak_crank_is_drawn_to_its_given_sizes_with_a_warning():
    design = cb.build(fired(crank(**SIZES | {"web_thickness": 12}, slugs=True), peak=110))
    factors = [place.factor for place in design.strength.places]
    assert factors == sorted(factors, key=lambda factor: round(factor, 4)) and factors[0] < 1.15
    (warning,) = (text for text in design.warnings if "fatigue" in text)
    assert f"weakest place is the {design.strength.place}" in warning


def test_journals_give_way_while_they_stay_strong_enough():
    sized = size_crank(plan_build(fired(crank(**SLIM), peak=30)).crank)
    assert sized.crank.proportions.journals < 1 and strength_of(sized.crank).factor >= 1.15


@pytest.mark.slow
def test_journals_that_would_be_too_weak_do_not_and_the_remedies_keep_them():
    solution = fired(crank(**SLIM), peak=75)
    with pytest.raises(cb.DesignError, match=r"fatigue factor to (0|1\.[01])") as refusal:
        cb.build(solution)
    mended = followed(solution.machine.document(), remedies(refusal.value)[0])
    assert cb.build(cb.solve(cb.Machine(**mended))).strength.factor >= 1.15


def test_nor_do_they_to_bring_the_bare_webs_within_max_radius():
    tight = crank(max_radius=62, lobe_webs="none")
    assert size_crank(plan_build(tight).crank).crank.proportions.journals < 1
    with pytest.raises(cb.DesignError, match="fatigue factor"):
        size_crank(plan_build(fired(tight, peak=95)).crank)


def test_a_pressed_pin_has_no_fillet_to_gain_by():
    small, large = (
        places(crank(style="pressed", **SIZES | {"fillet": r, "shoulder": 4 - r})) for r in (1, 3)
    )
    grip, main = "pin's press fit of web 1", "main fillet of web 1"
    assert large[grip].factor == approx(small[grip].factor)
    assert large[main].factor > 1.2 * small[main].factor


@pytest.mark.parametrize(
    ("table", "tensile"),
    [
        ({"material": "Mild steel"}, 400),
        ({"material": "steel 1018"}, 440),
        ({"material": "4340 steel"}, 800),
        ({"material": "mild-steel", "tensile_strength": "65 ksi"}, 448.16),
    ],
)
def test_a_weak_grade_is_not_taken_for_a_crank_steel_even_in_a_copy(table, tensile):
    copy = cb.solve(crank(**table).machine.with_changes({"speed": 2000}))
    found = strength_of(bare_crank(plan_build(copy).crank, USUAL))
    assert found.tensile_strength == approx(tensile, abs=0.01)
