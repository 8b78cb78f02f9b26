"""Weighing and correcting parts that were not made here."""

import json
import math

import cadquery as cq
import numpy as np
import pytest
import trimesh
from pytest import approx

import cq_balance as cb
from support import EXAMPLES
from support.machines import COUNTERWEIGHT, crank, vector
from support.scales import manifest_of, weigh_part

RHO = 7850e-9
# A drum with a blind hole 20 across and 30 deep, 35 from the axis at 40°.
HOLE = math.pi * 100 * 30 * RHO
MASS, STATIC = math.pi * 3600 * 100 * RHO - HOLE, -HOLE * vector(35, 40)
POLAR = (MASS + HOLE) * 3600 / 2 - HOLE * (50 + 35**2)


def drum(plane="XY"):
    spot = vector(35, 40)
    hole = cq.Workplane(plane).center(spot.real, spot.imag).circle(10).extrude(30)
    return cq.Workplane(plane).circle(60).extrude(100).cut(hole).val()


def mesh_of(shape, tolerance=0.002):
    vertices, faces = shape.copy().tessellate(tolerance, 0.02)
    return trimesh.Trimesh([v.toTuple() for v in vertices], faces)


def assert_is_the_drum(record, rel):
    assert (record["mass"], record["polar_inertia"]) == approx((MASS, POLAR), rel=3 * rel)
    assert vector(record["static"]["mr"], record["static"]["angle"]) == approx(STATIC, rel=rel)
    assert vector(record["moment"]["mrz"], record["moment"]["angle"]) == approx(
        STATIC * 15, rel=rel
    )
    assert record["size"] == approx([120, 120, 100], rel=1e-3)


@pytest.mark.parametrize(("plane", "axis"), [("XY", "z"), ("YZ", "x"), ("ZX", "y")])
@pytest.mark.parametrize("inches", [False, True])
@pytest.mark.parametrize("kind", ["step", "stl", "stl_ascii"])
def test_a_part_reads_its_closed_form_in_any_format_unit_and_axis(
    plane, axis, inches, kind, cli, tmp_path
):
    path, options = tmp_path / f"Drum.{kind[:4].strip('_').upper()}", []
    if kind == "step":
        drum(plane).exportStep(str(path), outputUnit="INCH" if inches else "MM")
        assert ("'INCH'" in path.read_text()) == inches
    else:
        mesh_of(drum(plane)).apply_scale(1 / 25.4 if inches else 1).export(path, kind)
        options = ["--stl-unit", "in"] if inches else []
    result = cli("inspect", path, "--axis", axis, "--json", *options)
    assert result.err == ""
    assert_is_the_drum(json.loads(result.out), 1e-6 if kind == "step" else 1e-4)


def test_the_axis_can_be_any_line():
    tilted = drum().rotate((0, 0, 0), (1, 0, 0), -45).translate((5, 6, 7))
    assert_is_the_drum(cb.inspect(tilted, axis="5,6,7:0,1,1").to_dict(), 1e-9)


def test_two_planes_share_the_unbalance_by_the_lever_rule():
    planes = cb.inspect(drum(), planes=[0, "6 cm"]).planes
    assert [plane.excess for plane in planes] == approx([STATIC * 0.75, STATIC * 0.25])


def test_bodies_can_have_their_own_densities(cli, tmp_path):
    plug = cq.Workplane().circle(10).extrude(30).val()
    spot = vector(35, 40)
    both = (
        cq.Assembly()
        .add(drum(), name="drum")
        .add(plug, name="plug", loc=cq.Location(spot.real, spot.imag))
    )
    both.export(str(tmp_path / "both.step"))
    record = json.loads(
        cli("inspect", tmp_path / "both.step", "--body", "Plug=15700", "--json").out
    )
    assert vector(
        **dict(zip(("size", "degrees"), record["static"].values(), strict=True))
    ) == approx(-STATIC)
    assert cb.inspect(both, bodies={2: 15700}).unbalance.static == approx(-STATIC)


def box(size=20, at=(0, 0, 0)):
    return trimesh.creation.box([size] * 3).apply_translation(at)


def flipped(mesh, faces=slice(None)):
    turned = mesh.faces.copy()
    turned[faces] = turned[faces, ::-1]
    return trimesh.Trimesh(mesh.vertices, turned, process=False)


def stl(*meshes):
    return trimesh.util.concatenate(meshes).export(file_type="stl")


def test_an_inverted_mesh_is_mended_with_a_notice_and_a_cavity_is_no_fault(tmp_path):
    (tmp_path / "p.stl").write_bytes(stl(flipped(box()), box(4, (5, 0, 0))))
    found = cb.inspect(tmp_path / "p.stl")
    assert (found.properties.mass, found.unbalance.static) == approx(
        ((8000 - 64) * RHO, -64 * RHO * 5)
    )
    assert ["inside out" in text for text in found.warnings] == [True]


def step_of(shape, tmp_path):
    shape.exportStep(str(tmp_path / "whole.step"))
    return (tmp_path / "whole.step").read_bytes()


def test_a_foreign_code_page_or_a_faulty_header_does_not_stop_a_step_file(tmp_path):
    data = step_of(drum(), tmp_path).replace(b"Open CASCADE Model", "曲轴零件".encode("gbk"))
    assert b"2000,#2)" in data
    (tmp_path / "p.stp").write_bytes(data.replace(b"2000,#2)", b"$)"))
    assert_is_the_drum(cb.inspect(tmp_path / "p.stp").to_dict(), 1e-6)


def without_a_point(data):
    lines = data.splitlines(keepends=True)
    lines.remove(
        [line for line in lines if b"CARTESIAN_POINT" in line and line.rstrip().endswith(b";")][5]
    )
    return b"".join(lines)


BAD_PARTS = {
    "the mesh is open": lambda _: stl(trimesh.Trimesh(box().vertices, box().faces[1:])),
    "some outwards": lambda _: stl(flipped(box(), slice(0, 1))),
    "its bodies overlap": lambda _: stl(box(), box(20, (19.9, 3, 3))),
    "overlap by about 64": lambda _: stl(box(), box(4)),
    "is inside out": lambda _: stl(box(), flipped(box(10, (40, 0, 0)))),
    "cut short or damaged": lambda _: stl(box())[:-30],
    "endsolid": lambda _: box().export(file_type="stl_ascii")[:-200].encode(),
    "no facets": lambda _: b"solid a\nendsolid a\n",
    "empty": lambda _: b"",
    "END-ISO": lambda tmp: step_of(drum(), tmp)[:-400],
    "it is damaged": lambda tmp: without_a_point(step_of(drum(), tmp)),
    "no solid": lambda tmp: step_of(drum().Faces()[0], tmp),
    "overlap by 500": lambda tmp: step_of(
        cq.Compound.makeCompound([cq.Solid.makeBox(10, 10, 10, (x, 0, 0)) for x in (0, 5)]), tmp
    ),
}


@pytest.mark.parametrize("cause", BAD_PARTS)
def test_a_part_that_cannot_be_weighed_is_refused_with_its_cause(cause, cli, tmp_path):
    (tmp_path / "part.stl").write_bytes(BAD_PARTS[cause](tmp_path))
    result = cli("inspect", tmp_path / "part.stl")
    assert (result.status, result.out) == (2, "")
    assert "part.stl" in result.err and cause.removesuffix(" 64") in result.err


@pytest.mark.parametrize(
    ("layout", "web", "pocket", "by"),
    [
        ("single", 0, (-55, 20), "slugs"),
        ("single", 1, (50, 8), "holes"),
        ("inline-3", 0, (50, 8), "holes"),
    ],
)
def test_a_spoiled_crank_is_corrected_and_weighs_its_target_again(
    layout, web, pocket, by, tmp_path
):
    solution = crank(layout)
    (part,) = cb.build(solution).parts
    z = part.lobes[web].z
    spoiled = part.bodies[0].solid.cut(
        cq.Solid.makeCylinder(5, 6, (*pocket, z - 1.5 if web == 0 else z - 4.5))
    )
    spoiled.exportStep(str(tmp_path / "crank.step"))
    found = cb.inspect(tmp_path / "crank.step", target=solution.machine, grade=6.3)
    lost = math.pi * 25 * 6 * RHO * complex(*pocket)
    assert sum(plane.excess for plane in found.planes) == approx(-lost, rel=1e-6)
    assert found.quality.met is False
    found.correct(by).export(tmp_path / "out")
    _, static, moment = weigh_part(tmp_path / "out", manifest_of(tmp_path / "out")["parts"][0])
    net = sum(vector(w.mr, w.angle) * np.array([1, w.z]) for w in solution.weights)
    scale = 2e-4 * sum(lobe.mr for lobe in part.lobes)
    assert abs(static - net[0]) < scale and abs(moment - net[1]) < scale * 50
    assert abs(lost) > 5 * scale


def test_a_crank_reads_the_factor_that_it_was_made_for():
    made = cb.build(crank("twin-270", COUNTERWEIGHT | {"factor": 0.37})).parts[0].bodies[0].solid
    assert cb.inspect(made, target=crank("twin-270").machine).factor == approx(0.37)
    assert cb.inspect(made, target=crank("inline-4").machine).factor is None


def test_holes_that_would_be_too_deep_are_split_and_follow_their_instruction(cli, tmp_path):
    drum().exportStep(str(tmp_path / "drum.step"))
    options = ("--diameter", 12, "--max-depth", 20, "--planes", "15,85", "--json")
    holes = json.loads(cli("inspect", tmp_path / "drum.step", *options).out)["correction"]["holes"]
    assert len(holes) > 2 and max(hole["depth"] for hole in holes) <= 20
    point, removed = 6 / math.tan(math.radians(59)), 0
    for hole in holes:  # ∫ r dV between the drill's cone and the drum's side, by depth alone
        tip = 60 - hole["depth"]
        squares = (3600 - 6**2 / 4) - (tip**2 + 4 / 3 * tip * point + point**2 / 2)
        removed += vector(RHO * math.pi * 36 * squares / 2, hole["angle"])
        assert (hole["radius"], hole["z"]) == approx((60, 15))
    assert removed == approx(STATIC, rel=1e-6)


def test_one_plane_warns_of_the_couple_that_its_grade_leaves_out():
    disc = cq.Workplane().circle(100).extrude(30)
    skewed = disc
    for corner in ((70, 0, 30), (-70, 0, -10)):
        skewed = skewed.union(cq.Workplane(origin=corner).circle(10).extrude(10))
    one, two = (cb.inspect(skewed, planes=p, grade=6.3, speed=3000) for p in ([15], [0, 30]))
    assert (one.quality.met, two.quality.met, two.warnings) == (True, False, ())
    assert f"couple of {math.pi * 1000 * RHO * 70 * 40:.4g} kg·mm²" in one.warnings[0]
    assert cb.inspect(disc.faces(">Z").workplane().center(50, 0).hole(10)).warnings == ()


def test_a_part_that_cannot_be_corrected_says_how_much_is_left(cli, tmp_path):
    drum().exportStep(str(tmp_path / "drum.step"))
    result = cli(
        "inspect", tmp_path / "drum.step", "--diameter", 3, "--max-depth", 3, "-o", tmp_path / "out"
    )
    assert (result.status, "would be left" in result.err, (tmp_path / "out").exists()) == (
        1,
        True,
        False,
    )


def test_a_mesh_gets_holes_where_it_has_metal(tmp_path):
    mesh_of(drum(), 0.02).export(tmp_path / "drum.stl")
    correction = cb.inspect(tmp_path / "drum.stl").correct(direction="axial")
    assert correction.complete
    assert sum(h.unbalance.static for plane in correction.holes for h in plane) == approx(
        -STATIC, rel=1e-3
    )


def test_a_readout_in_any_unit_gives_the_same_correction(cli, tmp_path):
    text = (
        '[[reading]]\nz = 0\nangle = 35\n{}\n[[reading]]\nz = 200\nangle = 250\nmr = "0.5 oz-in"\n'
    )
    answers = []
    for amount in ('mr = "400 g mm"', 'mass = "8 g"\nradius = 50'):
        (tmp_path / "r.toml").write_text(text.format(amount))
        result = cli(
            "inspect", tmp_path / "r.toml", "--correct", "weights", "--radius", 80, "--json"
        )
        answers.append(
            [vector(w["mass"], w["angle"]) for w in json.loads(result.out)["correction"]["weights"]]
        )
    assert answers == [approx([vector(0.005, 215), vector(0.36004 / 80, 70)], rel=1e-4)] * 2


def test_an_axial_hole_counts_the_drills_point():
    found = cb.inspect(cb.Readings(readings=[{"mr": 0.5, "angle": 35}]))
    ((hole,),) = found.correct(radius=50, diameter=10, direction="axial").holes
    point = 5 / math.tan(math.radians(59))
    assert (hole.site.angle, hole.depth) == approx(
        (35, 0.01 / RHO / (25 * math.pi) + 2 * point / 3)
    )


def test_a_weight_is_split_between_the_two_nearest_bolts():
    found = cb.inspect(cb.Readings(readings=[{"mr": 0.5, "angle": 200}]))
    weights = found.correct("weights", radius=50, positions=6, first_position=10).weights
    sines = [math.sin(math.radians(angle)) / math.sin(math.radians(60)) for angle in (50, 10)]
    assert [(w.position, w.angle, w.mass) for w in weights] == [
        approx((1, 10, 0.01 * sines[0])),
        approx((2, 70, 0.01 * sines[1])),
    ]


def test_the_published_trial_weight_example():
    found = cb.inspect(EXAMPLES / "trial-runs.toml")
    assert found.trial.corrections == approx(
        [vector(1.979e-3, 236.2), vector(1.071e-3, 121.8)], abs=2e-6
    )
    assert found.warnings == ()


def trial(influence, unbalance, weight=0.01, kept=False):
    def read(masses):
        return [(abs(v), math.degrees(np.angle(v))) for v in influence @ masses]

    added = np.tril(np.ones((len(unbalance),) * 2)) if kept else np.eye(len(unbalance))
    runs = [
        {
            "mass": weight,
            "angle": 30,
            "radius": 50,
            "z": 100 * n,
            "readings": read(unbalance + row * vector(weight, 30)),
        }
        for n, row in enumerate(added)
    ]
    return cb.inspect(cb.Readings(initial=read(unbalance), runs=runs, kept=kept))


@pytest.mark.parametrize("kept", [False, True])
def test_three_planes_and_five_sensors_recover_a_planted_unbalance(kept):
    rng = np.random.default_rng(1)
    influence, planted = (
        rng.normal(size=(5, 3, 2)) @ [1, 1j],
        rng.normal(size=(3, 2)) @ [0.005, 0.005j],
    )
    assert [plane.excess for plane in trial(influence, planted, kept=kept).planes] == approx(
        50 * planted
    )


def test_more_readings_than_planes_leave_the_least_sum_of_squares():
    readings = cb.Readings(
        initial=["10@0", "10@0"], runs=[{"mass": 1, "readings": ["15@0", "20@0"]}]
    )
    assert cb.inspect(readings).trial.corrections == approx([-(50 + 100) / (25 + 100)])


def test_trials_too_small_or_too_alike_get_a_warning():
    planted = np.array([0.01, 0.01j])
    assert "too small" in trial(np.array([[1, 0.2], [0.2, 1]]), planted, weight=2e-4).warnings[0]
    assert "too alike" in trial(np.array([[1, 0.95], [0.95, 1]]), planted).warnings[0]
