import tomllib
from typing import get_args

import pytest
from pydantic import BaseModel

import cq_balance as cb
from cq_balance.files.template import machine_text
from cq_balance.solver.engine.layouts import LAYOUTS
from cq_balance.solver.quantities.proportions import Usual
from support import CASES, EXAMPLES

V8, ROTOR = (cb.load(EXAMPLES / f"{name}.toml") for name in ("v8", "rotor"))
FILES = [*EXAMPLES.glob("*.toml"), *CASES.glob("*.toml")]
FILES = sorted(path for path in FILES if not path.stem.endswith(("expected", "-runs")))

# Typical figures: rpm, stroke, bore, rod and pitch in mm, then piston, big end and small end in kg.
REAL = {
    "0.16 cc glow engine": (30000, 5.74, 6.02, 11, 9, 0.0004, 0.00012, 0.00008),
    "2.5 cc model engine": (12000, 14, 15, 27, 22, 0.005, 0.0012, 0.0009),
    "model Stirling engine": (300, 20, 16, 90, 60, 0.002, 0.001, 0.001),
    "chainsaw": (13000, 32, 45, 56, 60, 0.085, 0.025, 0.015),
    "racing engine": (18000, 39.8, 98, 102, 106, 0.3, 0.19, 0.09),
    "lorry": (1900, 158, 131, 267, 168, 4.6, 3.1, 1.4),
    "gas compressor": (1800, 76, 250, 216, 150, 40, 5, 2),
    "medium-speed diesel": (500, 580, 460, 1400, 820, 330, 380, 200),
    "long-stroke ship's engine": (68, 3720, 800, 3720, 1400, 9500, 4200, 2800),
    "largest ship's engine": (102, 2500, 960, 2900, 1680, 15000, 5000, 3500),
}

# A key of the V8, a value as an American shop would write it, and the unit that it was meant in.
SHOP = {
    "engine.piston_mass": (500, "g"),
    "engine.pin_mass": (130, "g"),
    "engine.rings_mass": (50, "g"),
    "engine.clips_mass": (2, "g"),
    "engine.big_end_mass": (420, "g"),
    "engine.small_end_mass": (180, "g"),
    "engine.shells_mass": (45, "g"),
    "engine.oil_mass": (5, "g"),
    "engine.rotating_mass": (60, "g"),
    "existing.bobweight": (1850, "g"),
    "existing.mr": (80000, "g mm"),
    "rotor.mass": (24000, "g"),
    "engine.stroke": (3.48, "in"),
    "engine.pitch": (4.4, "in"),
    "engine.bore": (4, "in"),
    "engine.bank_offset": (0.94, "in"),
    "engine.skirt": (1.5, "in"),
    "engine.boss_depth": (0.7, "in"),
    "engine.skirt_width": (2, "in"),
    "engine.rod_width": (0.94, "in"),
    "engine.offset": (0.25, "in"),
    "clearance": (0.06, "in"),
    "balancer.1.radius": (2.5, "in"),
    "crankshaft.main_diameter": (2.45, "in"),
    "crankshaft.pin_length": (1.9, "in"),
    "crankshaft.web_thickness": (0.8, "in"),
    "crankshaft.max_radius": (3.4, "in"),
    "crankshaft.fillet": (0.125, "in"),
    "crankshaft.key_width": (0.1875, "in"),
    "crankshaft.bolt_diameter": (0.4375, "in"),
    "crankshaft.pin_diameter": (0.053, "m"),
}


def warnings(machine, changes):
    return cb.solve(machine.with_changes(changes)).warnings


@pytest.mark.parametrize("key", SHOP)
def test_a_value_without_its_unit_gets_one_warning_that_says_what_to_write(key):
    value, unit = SHOP[key]
    (warning,) = warnings(V8, {key: value})
    assert warning.startswith(key) and f'write "{value} {unit}"' in warning
    assert warnings(V8, {key: f"{value} {unit}"}) == ()


def test_every_mass_in_grams_is_named_and_no_length_is_blamed():
    masses = {key: value for key, (value, unit) in SHOP.items() if unit == "g"}
    assert {text.split()[0] for text in warnings(V8, masses)} == set(masses)


def test_every_length_in_inches_is_one_warning():
    lengths = {key: value for key, (value, unit) in SHOP.items() if unit == "in"}
    (warning,) = warnings(V8, lengths | {"engine.rod_length": 5.7})
    assert "1.74 mm crank is tiny" in warning


@pytest.mark.parametrize(
    ("machine", "key", "value"),
    [
        (V8, "engine.piston_mass", "0.5 g"),
        (V8, "engine.piston_mass", 17.6),  # ounces
        (V8, "engine.pin_mass", 4.6),  # ounces
        (V8, "engine.small_end_mass", 6.3),  # ounces
        (V8, "engine.pitch", 11.2),  # centimetres
        (V8, "engine.skirt", "22 in"),
        (V8, "engine.pitch", "111.8 in"),
        (V8, "balancer.1.planes", [-7.5, 17.9]),
        (V8, "rotor.bearings", [-0.05, 0.385]),
        (V8, "rotor.centre_of_mass", "168 m"),
        (ROTOR, "mass.1.mass", 5000),
        (ROTOR, "mass.2.mass", 50),  # more than the whole rotor
        (ROTOR, "mass.1.radius", 0.075),
        (ROTOR, "mass.2.radius", 2),
        (ROTOR, "balancer.1.radius", 2.4),
        (ROTOR, "balancer.1.planes", [0, 14.8]),
        (ROTOR, "rotor.mass", 20000),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_slips_are_caught_and_their_key_is_named(machine, key, value):
    assert warnings(machine, {key: value})[0].startswith(key)


def test_a_pitch_that_is_not_used_is_not_doubted():
    assert warnings(V8, {"engine.layout": "v2-90", "engine.pitch": 1}) == ()


def test_a_weight_at_the_hub_of_a_large_rotor_is_not_doubted():
    tables = {"mass": [{"mass": 0.2, "radius": "5 m"}]}
    tables["balancer"] = [{"type": "counterweight", "planes": [0], "radius": 300}]
    assert cb.solve(cb.Machine(speed=400, **tables)).warnings == ()


def test_cylinders_spaced_in_inches_are_caught():
    machine = cb.load(EXAMPLES / "compressor.toml")
    inches = {f"cylinder.{n}.z": 4 * n for n in (1, 2, 3, 4)}
    assert any("throws apart by 4 mm" in text for text in warnings(machine, inches))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_no_example_or_textbook_case_is_doubted(path):
    assert not [text for text in cb.solve(cb.load(path)).warnings if "very" in text]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_new_file_is_doubted(layout):
    assert cb.solve(cb.Machine(**tomllib.loads(machine_text(layout)))).warnings == ()


@pytest.mark.parametrize("figures", REAL.values(), ids=REAL)
def test_engines_of_every_size_pass_and_their_slips_do_not(figures):
    keys = ["stroke", "bore", "rod_length", "pitch", "piston_mass", "big_end_mass"]
    engine = dict(zip([*keys, "small_end_mass"], figures[1:], strict=True))
    machine = cb.Machine(speed=figures[0], engine=engine | {"layout": "twin-180"})
    assert cb.solve(machine).warnings == ()
    for key in engine.keys() - {"rod_length"}:  # a rod shorter than its crank is refused
        slipped = min(engine[key] * 1000, 1e7) if "mass" in key else engine[key] / 25.4
        assert warnings(machine, {f"engine.{key}": slipped}), key


@pytest.mark.parametrize(
    ("machine", "changes"),
    [
        (V8, {"mass.1": {"mass": 14, "radius": 0.05, "z": 420}, "rotor.mass": 40}),
        (V8, {"mass.1": {"mass": "2 g", "radius": 150, "z": 420}}),
        (ROTOR, {"mass.3": {"mass": 19, "radius": 0.02}, "mass.1.mass": 0.01}),
        (ROTOR, {"mass.1.mass": "3 g"}),
        (ROTOR, {"rotor.bearings": [-1000, 1400], "rotor.mass": 12}),
        (ROTOR, {"balancer.1.planes": [230, 270]}),
    ],
)
def test_eccentric_bodies_trim_weights_and_long_shafts_are_no_slips(machine, changes):
    assert warnings(machine, changes) == ()


def test_every_number_in_a_machine_is_judged_unless_it_is_no_length_or_mass():
    def parts(annotation):
        return [annotation, *(part for inner in get_args(annotation) for part in parts(inner))]

    def unjudged(model):
        for name, field in model.model_fields.items():
            found = [*parts(field.annotation), *field.metadata]
            if float in found and not any(isinstance(part, Usual) for part in found):
                yield name
            for part in found:
                if isinstance(part, type) and issubclass(part, BaseModel):
                    yield from unjudged(part)

    others = ("angle", "angles", "span", "inertia", "speed", "factor", "share", "balance", "grade")
    others += ("material", "slugs", "load", "blow", "strength")
    others += ("peak", "ratio", "intake", "mep", "power", "tdc", "fluctuation", "trace")
    assert [name for name in unjudged(cb.Machine) if not name.endswith(others)] == []
