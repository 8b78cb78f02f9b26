import math
import re

import pytest
from pytest import approx

import cq_balance as cb
from support import sheets
from support.gallery import GALLERY, part_of, pdf_of


def words_for(machine, folder, units="metric"):
    manifest = cb.build(cb.solve(machine)).export(folder, report=False, drawings=True, units=units)
    return sheets.words_of(folder / manifest["parts"][0]["drawing"]["pdf"])


def numbers_after(pattern, words):
    return [float(text) for text in re.search(pattern, words).groups()]


@pytest.mark.slow
def test_the_v8_has_the_bobweight_and_the_couple_of_the_textbook():
    """Four pins at 0°, 90°, 270° and 180°, a pitch apart, have a couple of √10·m·r·pitch."""
    words, engine = sheets.words_of(pdf_of("v8")), GALLERY["v8"][0].engine
    (grams,) = numbers_after(r"Bobweight ([\d.]+)", words)
    assert grams == 840 + 90 + 5 + (1000 + 260 + 100 + 360) / 2
    couple, angle = numbers_after(r"Couple about \S+ (\d+) kg·mm² ([\d.]+)°", words)
    assert couple == approx(math.sqrt(10) * grams / 1000 * 44.196 * engine.pitch, rel=1e-4)
    assert angle == approx(math.degrees(math.atan(1 / 3)), abs=0.005)
    assert "With its bobweights on, it runs true." in words
    assert "No grade was given" in words


@pytest.mark.slow
def test_a_shop_is_told_to_leave_the_keyseat_empty_and_what_half_a_key_would_add():
    """Nearly a block of steel, at the radius of its middle."""
    (seat,) = part_of("v8").features.keyseats
    block = seat.width * seat.depth * (seat.back - seat.front) * (seat.radius - seat.depth / 2)
    (adds,) = numbers_after(
        r"Leave keyseat 1 empty.*? ([\d.]+) g·mm", sheets.words_of(pdf_of("v8"))
    )
    assert 0.8 < adds / (block * 7.85e-3) < 1


def test_a_weight_judged_by_its_own_mass_says_that_its_rotor_is_allowed_more():
    assert "The rotor that carries it is allowed more" in sheets.words_of(pdf_of("bolt-on"))


def test_a_crank_that_balances_a_flywheels_mass_too_is_not_said_to_run_true(tmp_path):
    machine = GALLERY["pressed"][0].with_changes({"mass": [{"mr": 0.4, "angle": 90, "z": 0}]})
    words = words_for(machine, tmp_path)
    left = re.findall(r"With bobweights on, at web \d \S+ (\S+) kg·mm (\S+)°", words)
    assert [(float(mr), float(angle)) for mr, angle in left] == [(0.2, 270), (0.2, 270)]
    assert "runs true" not in words


@pytest.mark.parametrize(("units", "size"), [("metric", 1e-3), ("inch", 0.720078)])
def test_a_weight_has_its_mr_its_angle_and_the_rotors_allowance(tmp_path, units, size):
    """G6.3 allows an eccentricity of 6.3/ω mm."""
    machine = GALLERY["hub"][0].with_changes({"rotor": {"mass": 40, "grade": 6.3}})
    words = words_for(machine, tmp_path, units)
    mr, angle = numbers_after(r"Static m·r (\S+) \S+ 0° (\S+)°", words)
    assert (mr, angle) == (approx(12 if units == "metric" else 12 / size, rel=1e-4), 270)
    (allowed,) = numbers_after(r"G6.3 (\S+)", words)
    assert allowed * size == approx(40 * 6.3 / (1000 * math.pi / 30), rel=5e-3)
    assert "G16" not in words


def test_the_sheet_says_what_a_tenth_of_a_millimetre_does():
    """A sector of 150° gains 2·R²·sin 75°·t·ρ for each mm of radius."""
    words = sheets.words_of(pdf_of("hub"))
    radius, rim, thickness = numbers_after(r"Counterweight 7.5 (\S+) 12 0° (\S+) (\S+)", words)
    assert rim == approx(0.2 * radius**2 * math.sin(math.radians(75)) * 15 * 7.85e-3, rel=0.01)
    assert thickness == approx(12_000 * 0.1 / 15)
