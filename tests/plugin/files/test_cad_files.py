"""STEP and STL files, sound and faulty."""

import json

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
