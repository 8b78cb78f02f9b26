"""Crankshafts, weighed from their files with plain trimesh and plain CadQuery."""

import re
import tomllib

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.solver.engine.layouts import LAYOUTS
from support.built import built, proved
from support.machines import COUNTERWEIGHT, crank
from support.scales import manifest_of, weigh_part


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_file_for_each_layout_builds_as_printed(layout, cli):
    solution = cb.solve(cb.Machine(**tomllib.loads(cli("new", layout.upper()).out)))
    assert solution.warnings == ()
    assert [len(part["bodies"]) for part in manifest_of(proved(solution))["parts"]] == [1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "table"),
    [
        ("single", {"lobe": "full-circle"}),
        ("v2-60", {"lobe": "segment", "material": "Ductile iron"}),
        ("twin-270", {"pin_bore": 18, "oil_diameter": 5}),
        ("v6-90-split", {"oil_diameter": 4, "lobe_webs": "ends"}),
        ("boxer-4", {"flying_webs": [1, 3], "flange_diameter": 0, "fillet": 0}),
    ],
    ids=str,
)
def test_every_feature_counts_in_the_balance(layout, table):
    proved(crank(layout, engine={"pitch": 120}, **table))


@pytest.mark.slow
@pytest.mark.parametrize("scale", [15 / 80, 10])
def test_proportions_hold_from_a_model_engine_to_a_ships(scale):
    sizes = {
        "crank_radius": 40,
        "rod_length": 145,
        "rod_cg": 40,
        "bore": 80,
        "skirt": 20,
        "pitch": 100,
    }
    engine = {key: size * scale for key, size in sizes.items()}
    engine |= {"piston_mass": 0.5 * scale**3, "rod_mass": 0.55 * scale**3}
    (part,) = manifest_of(proved(crank("inline-3", engine=engine)))["parts"]
    assert 40 < part["dimensions"]["pin_diameter"] / scale < 55


def test_dimensions_that_are_set_are_those_of_the_solid():
    given = {
        "main_diameter": 50,
        "main_length": 30,
        "pin_diameter": 42,
        "pin_length": 26,
        "web_thickness": 27,
    }
    given |= {
        "nose_diameter": 28,
        "nose_length": 45,
        "flange_diameter": 104,
        "flange_thickness": 11,
    }
    given |= {"bolt_count": 8, "bolt_circle": 80, "bolt_diameter": 9, "fillet": 2.5, "pin_bore": 16}
    solid = cb.build(crank(**given)).parts[0].bodies[0].solid
    circles = [
        (round(2 * e.radius(), 6), e.arcCenter().z)
        for e in solid.Edges()
        if e.geomType() == "CIRCLE"
    ]
    assert {50, 42, 28, 104, 9, 16, 47, 55} <= {diameter for diameter, _ in circles}
    assert sum(diameter == 9 for diameter, _ in circles) == 16
    box = solid.BoundingBox()
    assert (box.zmin, box.zmax) == approx((-13 - 27 - 30 - 45, 13 + 27 + 30 + 11), abs=1e-4)


def test_lobes_go_only_on_the_chosen_webs_and_turn_where_the_couple_asks():
    (part,) = cb.build(crank("inline-3", lobe_webs=[1, 6])).parts
    assert [lobe.web for lobe in part.lobes if lobe.mr] == [1, 6]
    assert (part.lobes[0].angle, part.lobes[5].angle) == approx((210, 30), abs=1.5)


def test_a_lobe_is_what_its_web_has_over_the_bare_arm():
    """Two cranks at different factors differ only in their lobes."""
    light, heavy = (
        cb.build(
            crank(
                "single",
                COUNTERWEIGHT | {"factor": f},
                web_thickness=26,
                pin_diameter=44,
                main_diameter=52,
            )
        ).parts[0]
        for f in (0.2, 0.4)
    )
    gained = (heavy.bodies[0].solid.Volume() - light.bodies[0].solid.Volume()) * 7850e-9
    assert sum(b.mass - a.mass for a, b in zip(light.lobes, heavy.lobes, strict=True)) == approx(
        gained
    )
    assert sum(b.mr - a.mr for a, b in zip(light.lobes, heavy.lobes, strict=True)) == approx(
        0.2 * 40 * (0.5 + 0.55 * 40 / 145)
    )


def test_close_throws_get_flying_webs():
    design = cb.build(crank("inline-3", engine={"pitch": 38, "bore": 35}))
    assert len(design.parts[0].lobes) == 4
    assert "flying webs" in design.warnings[0]


TIGHT = {"max_radius": 68, "web_thickness": 14, "pin_diameter": 44, "main_diameter": 52}


@pytest.mark.slow
@pytest.mark.parametrize(("lobe", "factor"), [("sector", 0.5), ("full-circle", 0.3)])
def test_slugs_go_in_where_steel_cannot_reach_with_their_wall(lobe, factor):
    weight = COUNTERWEIGHT | {"factor": factor}
    solution = crank("single", weight, **TIGHT, lobe=lobe, slugs=True, slug_wall=3)
    proved(solution)
    (part,) = built(solution).parts
    steel, *slugs = part.bodies
    assert {slug.density for slug in slugs} == {17000}
    assert max(abs(complex(v.x, v.y)) for v in steel.solid.tessellate(0.1, 0.3)[0]) <= 68 + 1e-6
    for slug in slugs:
        box, centre = slug.solid.BoundingBox(), slug.solid.Center()
        base = cq.Vector(centre.x, centre.y, box.zmin + 1)
        ring = cq.Solid.makeCylinder(box.xlen / 2 + 2.99, box.zlen - 2, base)
        assert ring.intersect(steel.solid).Volume() == approx(
            ring.Volume() - slug.solid.Volume() * 12 / 14, rel=1e-4
        )


def test_slugs_stay_out_where_steel_is_enough():
    assert len(cb.build(crank(slugs=True)).parts[0].bodies) == 1


def test_a_refusal_gives_the_factor_that_does_fit():
    with pytest.raises(
        cb.DesignError, match=r"needs .* most that fits .*max_radius from 68"
    ) as refusal:
        cb.build(crank(**TIGHT))
    factor = float(re.search(r"balance factor of (-?[\d.]+\d)", str(refusal.value))[1])
    cb.build(crank("single", COUNTERWEIGHT | {"factor": factor}, **TIGHT))
    with pytest.raises(cb.DesignError):
        cb.build(crank("single", COUNTERWEIGHT | {"factor": factor + 0.03}, **TIGHT))


@pytest.mark.parametrize(("rod", "limit"), [(145, "skirt holds"), (600, "max_radius from")])
def test_a_refusal_names_the_limit_that_really_holds_the_lobes(rod, limit):
    with pytest.raises(cb.DesignError, match=limit):
        cb.build(crank(engine={"rod_length": rod, "piston_mass": 60}, web_thickness=14))


@pytest.mark.parametrize(
    "table",
    [
        {"pin_bore": 44},
        {"oil_diameter": 18},
        {"bolt_circle": 40},
        {"fillet": 14},
        {"max_radius": 50},
        {"nose_diameter": 90},
    ],
    ids=str,
)
def test_a_dimension_that_cannot_be_made_is_named(table):
    with pytest.raises(cb.DesignError, match=next(iter(table))):
        cb.build(crank(**table))


def test_a_refusal_says_when_pockets_cannot_point_the_right_way():
    with pytest.raises(cb.DesignError, match="towards its pin"):
        cb.build(crank("inline-6", lobe="full-circle", lobe_webs="ends"))


@pytest.mark.slow
def test_a_crank_whose_lobes_only_trim_its_keyway_is_proved_with_a_small_mesh():
    solution = crank("inline-4", lobe_webs="ends")
    (part,) = built(solution).parts
    assert sum(lobe.mass for lobe in part.lobes) < 0.01 * part.check.measured.mass
    assert (proved(solution) / "crankshaft.stl").stat().st_size < 20e6


@pytest.mark.slow
def test_external_weights_are_separate_parts_and_the_crank_is_neutral():
    solution = crank("inline-3", COUNTERWEIGHT | {"planes": [-95, 300]})
    design, folder = built(solution), proved(solution)
    assert [part.kind for part in design.parts] == ["crankshaft", "counterweight", "bolt-on weight"]
    assert design.parts[1].dimensions["bore"] == design.parts[0].dimensions["nose_diameter"]
    _, static, moment = weigh_part(folder, manifest_of(folder)["parts"][0], "step")
    assert (static, moment) == approx((0, 0), abs=1e-3)
