"""Separate parts, weighed from their files with plain trimesh and plain CadQuery."""

import tomllib

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from support import CASES, EXAMPLES
from support.built import proved
from support.machines import COUNTERWEIGHT, crank, solved, vector
from support.scales import manifest_of, weigh_part, weigh_step, weigh_stl

EXPECTED = tomllib.loads((CASES / "expected.toml").read_text())


def exported(solution):
    folder = proved(solution)
    return folder, manifest_of(folder)["parts"]


def example(name):
    return exported(cb.solve(cb.load(EXAMPLES / f"{name}.toml")))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, answer in EXPECTED.items() if answer["weights"]])
def test_every_textbook_case_builds_with_its_weights_at_their_radius(name):
    folder = proved(cb.solve(cb.load(CASES / f"{name}.toml")))
    assert not [text for text in manifest_of(folder)["warnings"] if "centre of mass" in text]


def test_the_motorcycle_has_half_its_reciprocating_mass_on_each_shaft():
    folder, parts = example("motorcycle")
    crank, shaft = (weigh_part(folder, part) for part in parts)
    assert crank[1] == approx(-25 * (0.21 + 0.32 / 2), abs=2e-4 * 16)
    assert shaft[1] == approx(-25 * 0.32 / 2, rel=2e-4)


@pytest.mark.slow
def test_the_compressor_has_eight_balanced_discs_that_carry_94_and_5_grams_at_30_mm():
    folder, (crank, *discs) = example("compressor")
    assert abs(weigh_part(folder, crank)[1]) < 2e-4 * sum(lobe["mr"] for lobe in crank["lobes"])
    for part, right in zip(discs, EXPECTED["compressor-4-discs"]["weights"], strict=True):
        disc, weight = (weigh_stl(folder / body["stl"], 7850) for body in part["bodies"])
        assert (weight[0], weight[1] / weight[0]) == approx(
            (right["mass"], vector(30, right["angle"])), rel=2e-4
        )
        assert (weight[2] / weight[1], abs(disc[1] / weight[1])) == approx(
            (right["z"], 0), abs=2e-4
        )
    for forward, backward in ((discs[0], discs[2]), (discs[4], discs[6])):
        apart = abs(complex(*forward["position"]) - complex(*backward["position"]))
        assert [disc["dimensions"]["pitch_diameter"] for disc in (forward, backward)] == approx(
            [apart] * 2
        )


@pytest.mark.slow
def test_the_v8_crank_carries_its_bobweights_couple_in_under_ten_megabytes():
    folder, (part,) = example("v8")
    _, static, moment = weigh_part(folder, part)
    lobes, bobweight = sum(lobe["mr"] for lobe in part["lobes"]), 1.795 * 44.196
    assert static == approx(0, abs=2e-4 * lobes)
    assert moment == approx(-bobweight * 111.76 * (1j - 2j - 3), rel=2e-4)
    assert (folder / "crankshaft.stl").stat().st_size < 10e6


def test_the_rotors_two_weights_cancel_its_two_masses():
    folder, parts = example("rotor")
    _, static, moment = sum(weigh_part(folder, part) for part in parts)
    assert static == approx(-vector(375, 90) - vector(100, 30), rel=2e-4)
    assert moment == approx(-vector(375 * 200, 90) - vector(100 * 300, 30), rel=2e-4)


def rotor(mr=6, **balancer):
    return cb.solve(
        cb.Machine(
            speed=100, mass=[{"mr": mr, "angle": 40, "z": 25}], balancer=[COUNTERWEIGHT | balancer]
        )
    )


@pytest.mark.parametrize(
    "table",
    [
        {"style": "bolt-on", "radius": 110, "material": "brass"},
        {"remove": True, "radius": 80},
        {"remove": True, "radius": 80, "drill": 12, "thickness": 30},
        {"remove": True, "radius": 80, "thickness": 12},
        {"mr": 0.002},
        {"mr": 14, "thickness": 15, "max_radius": 50, "slugs": "tungsten-18"},
    ],
    ids=str,
)
def test_each_kind_of_counterweight_has_its_mr(table):
    _, parts = exported(rotor(**table))
    assert len(parts) == 1


@pytest.mark.parametrize(("style", "parts"), [("shaft", 2), ("drilled", 4)])
def test_a_pair_can_be_one_piece_shafts_or_drilled_discs(style, parts):
    pair = {
        "type": "contra-rotating",
        "order": 2,
        "planes": [40, 160],
        "style": style,
        "radius": 24,
    }
    _, made = exported(solved("inline-3", pair))
    assert [len(part["bodies"]) for part in made] == [1] * parts


def test_a_rod_tail_has_the_solved_mass_as_well():
    folder, (tail, _) = exported(cb.solve(cb.load(CASES / "motorcycle-complete.toml")))
    assert weigh_part(folder, tail, "step")[:2] == approx([0.8, -32], rel=1e-6)


def test_a_dxf_is_the_outline_of_its_solid():
    folder, (part,) = exported(rotor())
    outline = cq.importers.importDXF(str(folder / part["bodies"][0]["dxf"])).faces().val()
    mass, static, _ = weigh_step(folder / part["bodies"][0]["step"], 7850)
    assert outline.Area() * part["dimensions"]["thickness"] * 7850e-9 == approx(mass)
    assert complex(outline.Center().x, outline.Center().y) == approx(static / mass)


def test_a_radius_that_no_lobe_can_have_is_a_warning_and_the_mr_is_kept():
    folder = proved(rotor(radius=10, bore=60))
    assert "centre of mass at radius = 10 mm" in manifest_of(folder)["warnings"][0]


def test_a_weight_that_cannot_fit_says_how_much_would():
    with pytest.raises(
        cb.DesignError, match=r"needs 60 kg·mm, and the most that fits is \d.*max_radius"
    ):
        cb.build(rotor(mr=60, max_radius=40, thickness=10))


@pytest.mark.slow
def test_an_externally_balanced_v8_gets_a_keyed_damper_weight_and_a_bolt_on_flywheel_weight():
    outside = COUNTERWEIGHT | {"planes": [-190, 455], "mr": "28.2 oz in"}
    folder, (shaft, damper, flywheel) = exported(crank("v8-crossplane", outside, COUNTERWEIGHT))
    assert (damper["kind"], flywheel["kind"]) == ("counterweight", "bolt-on weight")
    assert damper["dimensions"]["bore"] == shaft["dimensions"]["nose_diameter"]
    assert flywheel["dimensions"]["inner_radius"] > shaft["dimensions"]["flange_diameter"] / 2
    for part, z in ((damper, -190), (flywheel, 455)):
        _, static, moment = weigh_part(folder, part)
        assert (abs(static), moment / static) == approx((28.2 * 0.72008, z), rel=2e-4)
