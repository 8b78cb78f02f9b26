"""STEP and STL files, sound and faulty."""

import json
import re

import cadquery as cq
import pytest
import trimesh
from pytest import approx

import cq_balance as cb
from support.drum import RHO, assert_is_the_drum, drum, mesh_of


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


def box(size=20, at=(0, 0, 0)):
    return trimesh.creation.box([size] * 3).apply_translation(at)


def flipped(mesh, faces=slice(None)):
    turned = mesh.faces.copy()
    turned[faces] = turned[faces, ::-1]
    return trimesh.Trimesh(mesh.vertices, turned, process=False)


def stl(*meshes):
    return trimesh.util.concatenate(meshes).export(file_type="stl")


def test_an_inverted_mesh_is_mended_with_a_warning_and_a_cavity_is_no_fault(tmp_path):
    (tmp_path / "p.stl").write_bytes(stl(flipped(box()), box(4, (5, 0, 0))))
    found = cb.inspect(tmp_path / "p.stl", axis="z")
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


def without(data, entity, which=0):
    """The file less one entity, to which others still refer."""
    found = list(re.finditer(rb"#\d+ = " + entity + rb"[^;]*;", data))[which]
    return data[: found.start()] + data[found.end() :]


def assembly_step(tmp_path):
    """The drum, moved so that its axis lies along x through (0, 7, 8)."""
    place = cq.Location(cq.Plane((0, 7, 8), (0, 1, 0), (1, 0, 0)))
    cq.Assembly(name="top").add(drum(), name="drum", loc=place).export(str(tmp_path / "a.step"))
    return (tmp_path / "a.step").read_bytes()


CREO_DEGREES = b"""(CONVERSION_BASED_UNIT('DEGREE',#9001)NAMED_UNIT(*)PLANE_ANGLE_UNIT());"""
CREO_FACTOR = b"""#9001=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(1.745329251994E-2),#9002);
#9002=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
ENDSEC;
END-ISO"""
HABITS = {
    "Fusion and Inventor": lambda data: data.replace(b"ATION('','',", b"ATION($,$,"),
    "no names at all": lambda data: data.replace(b"('',", b"($,"),
    "Creo": lambda data: re.sub(
        rb"\( NAMED_UNIT\(\*\) PLANE_ANGLE_UNIT[^;]*;", CREO_DEGREES, data
    ).replace(b"ENDSEC;\nEND-ISO", CREO_FACTOR),
    "SpaceClaim": lambda data: data.replace(b"SI_UNIT($,.STERADIAN.)", b"SI_UNIT(.STERADIAN.)"),
    "a lost entity that holds no metal": lambda data: data.replace(b"2000,#2)", b"2000,#9999)"),
    "an old Mac": lambda data: data.replace(b"\n", b"\r"),
}


@pytest.mark.parametrize("habit", HABITS)
def test_a_step_file_that_reads_into_sound_solids_is_not_damaged(habit, tmp_path):
    data = assembly_step(tmp_path)
    assert HABITS[habit](data) != data
    (tmp_path / "p.step").write_bytes(HABITS[habit](data))
    assert_is_the_drum(cb.inspect(tmp_path / "p.step", axis="0,7,8:1,0,0").to_dict(), 1e-6)


def test_closed_surfaces_are_weighed_if_a_file_has_no_solid(tmp_path):
    drum().Shells()[0].exportStep(str(tmp_path / "p.step"))
    assert "SOLID_BREP" not in (tmp_path / "p.step").read_text()
    assert_is_the_drum(cb.inspect(tmp_path / "p.step").to_dict(), 1e-6)


def test_a_text_stl_may_have_decimal_commas_and_names_its_solids(tmp_path):
    texts = [box(10, (0.5, 0, z)).export(file_type="stl_ascii") for z in (0, 10.01)]
    named = [re.sub("solid.*", f"SOLID {n}", t) for n, t in zip(("Hub", "Cap"), texts, strict=True)]
    (tmp_path / "p.stl").write_text("\n".join(named).replace(".", ","))
    found = cb.inspect(tmp_path / "p.stl", only="cap").to_dict()
    assert [(body["number"], body["name"]) for body in found["bodies"]] == [(2, "Cap")]
    assert found["centre"] == approx([0.5, 0, 10.01])


@pytest.mark.parametrize(
    "habit",
    [
        lambda data: b"solid part".ljust(80) + data[80:],
        lambda data: data[:80] + bytes(4) + data[84:],
        lambda data: data.ljust(1024, b"\0"),
        lambda data: data + b"\r\n",
    ],
    ids=["begins with solid", "no count", "padded", "a line end"],
)
def test_a_binary_stl_may_be_written_carelessly(habit, tmp_path):
    (tmp_path / "p.stl").write_bytes(habit(stl(box())))
    assert cb.inspect(tmp_path / "p.stl").properties.mass == approx(8000 * RHO)


def parts_list(uses):
    rows = (
        f"#{n}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('a','it''s',$,#{a},#{b},$);"
        for n, (a, b) in enumerate(uses)
    )
    return "\n".join(["ISO-10303-21;", *rows, "END-ISO-10303-21;"]).encode()


BAD_PARTS = {
    "the mesh is open": lambda _: stl(trimesh.Trimesh(box().vertices, box().faces[1:])),
    "some outwards": lambda _: stl(flipped(box(), slice(0, 1))),
    "overlap by about 64": lambda _: stl(box(), box(4)),
    "is inside out": lambda _: stl(box(), flipped(box(10, (40, 0, 0)))),
    "cut short or damaged": lambda _: stl(box())[:-30],
    "endsolid": lambda _: box().export(file_type="stl_ascii")[:-200].encode(),
    "no facets": lambda _: b"solid a\nendsolid a\n",
    "empty": lambda _: b"",
    "END-ISO": lambda tmp: step_of(drum(), tmp)[:-400],
    "its EDGE_CURVE #21 needs #22": lambda tmp: without(step_of(drum(), tmp), b"VERTEX_POINT"),
    "it is damaged": lambda tmp: without(step_of(drum(), tmp), b"CARTESIAN_POINT", 5),
    "CLOSED_SHELL": lambda tmp: without(step_of(drum(), tmp), b"ADVANCED_FACE"),
    "AXIS2_PLACEMENT_3D": lambda tmp: without(assembly_step(tmp), rb"CARTESIAN_POINT\('',\(0.,7."),
    "SHAPE_DEFINITION_REPRESENTATION": lambda tmp: without(
        assembly_step(tmp), b"PRODUCT_DEFINITION_SHAPE", 1
    ),
    "one CartesianPoint is malformed": lambda tmp: step_of(drum(), tmp).replace(b"(60.,", b"('a',"),
    "no solid": lambda tmp: step_of(drum().Faces()[0], tmp),
    "1,089 bodies": lambda _: parts_list([(1, 2)] * 33 + [(2, 3)] * 33),
    "holds itself": lambda _: parts_list([(1, 2), (2, 3), (3, 2)]),
    "other files, such as hub.stp": lambda _: (
        b"ISO-10303-21;#1=DOCUMENT_FILE('hub.stp','',$,#2,'',$);END-ISO-10303-21;"
    ),
}


@pytest.mark.parametrize("cause", BAD_PARTS)
def test_a_part_that_cannot_be_weighed_is_refused_with_its_cause(cause, cli, tmp_path):
    (tmp_path / "part.stl").write_bytes(BAD_PARTS[cause](tmp_path))
    result = cli("inspect", tmp_path / "part.stl")
    assert (result.status, result.out) == (2, "")
    assert "part.stl" in result.err and cause.removesuffix(" 64") in result.err
