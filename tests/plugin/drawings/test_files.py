"""Asking for drawings, and what becomes of their files."""

import cmath
import json
from dataclasses import replace

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.drawings.part_drawing import part_drawing
from cq_balance.reports.display import Units
from support import EXAMPLES, sheets
from support.scales import manifest_of

ROTOR = 'speed = 1000\n[[mass]]\nmr = 12\n[[balancer]]\ntype = "counterweight"\nname = "w"\n'
DRAWINGS = ["w-drawing.dxf", "w-drawing.pdf"]


@pytest.fixture
def machine(tmp_path):
    (tmp_path / "rotor.toml").write_text(ROTOR)
    return tmp_path / "rotor.toml"


def test_a_build_lists_its_drawings_and_a_later_one_leaves_none_stale(machine, tmp_path, cli):
    out = tmp_path / "out"
    assert cli("build", machine, "-o", out, "--no-report", "--drawings").status == 0
    manifest = manifest_of(out)
    assert sorted(manifest["parts"][0]["drawing"].values()) == DRAWINGS
    assert sorted(path.name for path in out.iterdir()) == manifest["files"]
    assert cli("build", machine, "-o", out, "--no-report").status == 0
    assert list(out.glob("*-drawing.*")) == []


def test_a_drawing_that_the_user_has_changed_is_not_overwritten(machine, tmp_path, cli):
    command = ("build", machine, "-o", tmp_path / "out", "--no-report", "--drawings")
    cli(*command)
    (tmp_path / "out" / "w-drawing.dxf").write_text("with my tolerances")
    done = cli(*command)
    assert (done.status, "w-drawing.dxf has been changed" in done.err) == (2, True)
    assert (tmp_path / "out" / "w-drawing.dxf").read_text() == "with my tolerances"


def test_a_drawing_does_not_take_the_file_of_a_part_that_has_its_name(tmp_path):
    weights = [
        cb.Counterweight(name="w", planes=[0], mr=5),
        cb.Counterweight(name="w-drawing", planes=[90]),
    ]
    machine = cb.Machine(speed=1000, masses=[cb.Mass(mr=12)], balancers=weights)
    manifest = cb.build(cb.solve(machine)).export(tmp_path, report=False, drawings=True)
    names = [part["drawing"]["dxf"] for part in manifest["parts"]]
    assert names == ["w-2-drawing.dxf", "w-drawing-drawing.dxf"]
    assert not sheets.model_space(tmp_path / "w-drawing.dxf").query("DIMENSION")


@pytest.mark.slow
def test_a_batch_resumed_with_drawings_makes_them_once(machine, tmp_path, cli):
    command = ("batch", machine, "--sweep", "mass.1.mr=10,20", "-o", tmp_path / "out", "-j", "1")
    assert "2 built" in cli(*command, "--no-report").out
    assert "2 built" in cli(*command, "--no-report", "--drawings").out
    assert len(list((tmp_path / "out").glob("*/w-drawing.*"))) == 4
    assert "0 built, 2 up to date" in cli(*command, "--no-report", "--drawings").out
    assert "drawings need the parts" in cli(*command, "--solve-only", "--drawings").err


def test_a_batch_resumed_in_inches_draws_its_rows_again_in_inches(machine, tmp_path, cli):
    out = tmp_path / "out"
    command = ("batch", machine, "--sweep", "mass.1.mr=10", "-o", out, "--no-report", "--drawings")
    for options, built, unit in (
        ((), 1, "kg·mm"),
        *((("--units", "in"), n, "oz·in") for n in (1, 0)),
    ):
        assert f"{built} built" in cli(*command, *options).out
        assert unit in sheets.words_of(out / "mr-10" / "w-drawing.pdf")
    assert 'units = "feet"' in cli(*command, "--units", "feet").err


def test_a_fitted_part_of_any_shape_gets_views_sizes_and_its_balance(tmp_path):
    def make(offset):
        boss = cq.Workplane(origin=(offset, 0, 5)).circle(18).extrude(30, taper=5)
        return cq.Workplane().circle(25).extrude(40).union(boss)

    fit = cb.fit(make, vary={"offset": (15, 35)}, mr=3)
    files = fit.export(tmp_path, drawings=True)["parts"][0]["drawing"]
    sizes = [
        sheets.measured(d) for d in sheets.model_space(tmp_path / files["dxf"]).query("DIMENSION")
    ]
    for size in (40, 50, 25 + fit.values["offset"] + 18):
        assert approx(size, abs=0.005) in sizes
    assert "Static m·r 3 kg·mm 0°" in sheets.words_of(tmp_path / files["pdf"])
    assert sheets.pdf_clashes(tmp_path / files["pdf"]) == []


def test_a_fitted_parts_holes_and_bolt_circle_have_sizes_and_no_couple_is_asked_for(tmp_path):
    def make(reach):
        plate = cq.Workplane().center(-reach, 0).rect(90 + 2 * reach, 80).extrude(12)
        top = plate.edges("|Z").fillet(8).faces(">Z").workplane(origin=(0, 0, 0))
        return top.hole(30).polarArray(25, 15, 360, 5).cboreHole(6.6, 11, 6)

    files = cb.fit(make, vary={"reach": (5, 30)}, mr=10).export(tmp_path, drawings=True)
    pdf, dxf = (tmp_path / name for name in files["parts"][0]["drawing"].values())
    shown = {sheets.shown(d) for d in sheets.model_space(dxf).query("DIMENSION")}
    assert {"5× Ø6.6", "5× Ø11", "Ø30", "Ø50", "R8"} <= shown
    assert "Couple" not in sheets.words_of(pdf)
    assert sheets.pdf_clashes(pdf) == []


def test_inspect_needs_a_folder_for_its_sheet(cli, tmp_path):
    done = cli("inspect", tmp_path / "part.step", "--drawings")
    assert (done.status, "give -o DIR" in done.err) == (2, True)


def test_json_names_the_sheet_of_a_correction_from_trial_runs(cli, tmp_path):
    runs = EXAMPLES / "trial-runs.toml"
    done = cli("inspect", runs, "--correct", "weights", "--drawings", "-o", tmp_path, "--json")
    record = json.loads(done.out)
    assert record["files"] == sorted([*record["drawing"].values(), "manifest.json"])
    angles = sheets.model_space(tmp_path / record["drawing"]["dxf"]).query("DIMENSION")
    expected = [weight["angle"] for weight in record["correction"]["weights"]]
    assert list(map(sheets.measured, angles)) == approx(expected)


def test_rounding_errors_in_a_symmetric_outline_do_not_change_its_layout():
    design = cb.build(cb.solve(cb.load(EXAMPLES / "rotor.toml")))
    part, solution = design.parts[1], design._results.solution
    (slab,) = part.features.slabs
    for angle in range(1, 13):
        turn = cmath.rect(1, angle)
        there_and_back = replace(slab, profile=slab.profile.turned(turn).turned(1 / turn))
        features = replace(part.features, slabs=(there_and_back,))
        drawing = part_drawing(replace(part, features=features), solution, Units("metric"))
        assert [sheet.paper.name for sheet in drawing.sheets] == ["A3"]
