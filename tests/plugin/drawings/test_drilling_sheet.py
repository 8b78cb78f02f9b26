"""A correction's sheet measures what its instruction says."""

import re

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.drawings import drilling_sheet
from support import sheets
from support.gallery import design_of, part_of

DRUM = cq.Workplane().circle(60).circle(15).extrude(80)
DRUM = DRUM.faces("<Z").workplane().center(38, -12).circle(10).extrude(8)


def sheet_of(correction, folder, units="metric"):
    """Its manifest, its words, and all that its dimensions measure."""
    manifest = correction.export(folder, drawings=True, units=units)
    pdf, dxf = (folder / manifest["drawing"][kind] for kind in ("pdf", "dxf"))
    assert sheets.pdf_clashes(pdf) == []
    sizes = list(map(sheets.measured, sheets.model_space(dxf).query("DIMENSION")))
    return manifest, sheets.words_of(pdf), sizes


def missing(items, keys, sizes):
    assert items
    wanted = [abs(item[key]) for item in items for key in keys]
    return [size for size in wanted if size and approx(size, abs=1e-6) not in sizes]


def test_radial_holes_in_a_solid_have_their_place_size_and_depth(tmp_path):
    manifest, words, sizes = sheet_of(cb.inspect(DRUM).correct(diameter=10), tmp_path)
    assert (
        missing(manifest["correction"]["holes"], ("z", "angle", "diameter", "depth"), sizes) == []
    )
    assert "Holes to drill" in words and manifest["parts"][0]["ok"]


def test_the_planes_can_be_found_from_a_face_when_the_origin_is_not_on_one(tmp_path):
    correction = cb.inspect(DRUM.translate((0, 0, -23))).correct(diameter=10)
    _, words, sizes = sheet_of(correction, tmp_path)
    assert "the front face, and call that z = -31 mm" in words
    assert approx(31) in sizes and approx(57) in sizes


def test_slugs_in_a_mesh_get_a_sheet_in_inches_and_no_part(tmp_path):
    cq.exporters.export(DRUM, str(tmp_path / "drum.stl"))
    correction = cb.inspect(tmp_path / "drum.stl").correct(by="slugs", diameter=12.7)
    manifest, words, sizes = sheet_of(correction, tmp_path / "out", "inch")
    assert missing(manifest["correction"]["holes"], ("angle", "radius", "diameter"), sizes) == []
    assert approx(88) in sizes
    assert "Ø0.500" in words and "Slugs to fit" in words
    assert (manifest["parts"], len(manifest["files"])) == ([], 3)


def test_holes_from_a_readout_need_no_shape(tmp_path):
    readings = [cb.Mass(z=0, mr=0.42, angle=35), cb.Mass(z=300, mr=0.36, angle=250)]
    correction = cb.inspect(cb.Readings(readings=readings)).correct(radius=70, diameter=12)
    manifest, words, sizes = sheet_of(correction, tmp_path)
    assert approx(35) in sizes and approx(250) in sizes
    assert missing(manifest["correction"]["holes"], ("depth",), sizes) == []
    assert "check that it has metal there" in words


def test_a_hole_far_along_the_shaft_keeps_its_decimals_and_a_metric_drill_is_named():
    found = cb.inspect(cb.Readings(readings=[cb.Mass(z=1234.56, mr=0.42, angle=35)]))
    metric, inch = (found.correct(radius=70, diameter=size) for size in (12, "1/2 in"))
    assert " 1234.56 " in metric.table() and " 48.605 " in metric.table("inch")
    assert "Ø0.4724 is 12 mm" in metric.table("inch") and '"15/32 in"' in metric.table("inch")
    assert " mm" not in inch.table("inch")


def test_a_part_that_needs_nothing_gets_a_sheet_that_says_so(tmp_path):
    correction = cb.inspect(cq.Workplane().circle(60).extrude(20)).correct()
    assert "Nothing to do" in sheet_of(correction, tmp_path)[1]


@pytest.mark.slow
def test_turned_lobes_have_their_diameters_and_their_ends(tmp_path):
    lighter = design_of("radial").solution.machine.with_changes({"engine.piston_mass": 0.4})
    found = cb.inspect(part_of("radial").bodies[0].solid, target=lighter, grade=0.1)
    correction = found.correct(by="turning")
    manifest, words, sizes = sheet_of(correction, tmp_path)
    lobes = [lobe | dict(enumerate(lobe["z"])) for lobe in manifest["correction"]["turned"]]
    assert missing(lobes, ("diameter", 0, 1), sizes) == []
    assert "Lobes to turn" in words
    turn_to = re.search(r"\n 1 +(?:\S+ +){3}(\d+\.\d{4,})", correction.table().split("Lobes")[1])
    assert f"Ø{turn_to[1].rstrip('0')}" in words


@pytest.mark.slow
def test_holes_after_turning_are_shown_in_the_turned_rim(tmp_path, monkeypatch):
    part_of("radial").bodies[0].solid.copy().exportStl(str(tmp_path / "crank.stl"), 0.01)
    askew = {"engine.piston_mass": 0.4, "mass.1.mr": 0.3, "mass.1.angle": 90}
    target = design_of("radial").solution.machine.with_changes(askew)
    correction = cb.inspect(tmp_path / "crank.stl", target=target).correct("turning")
    assert any(correction.holes)
    cut, reaches = drilling_sheet._cut, []

    def watched(mesh, z):
        edges = list(cut(mesh, z))
        reaches.append(max(abs(edge.start) for edge in edges if edge.start.real < 0))
        return edges

    monkeypatch.setattr(drilling_sheet, "_cut", watched)
    sheet_of(correction, tmp_path / "out")
    assert reaches == approx([lobe.diameter / 2 for lobe in correction.turned], abs=0.05)
