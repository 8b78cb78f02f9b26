"""Writing results beside the user's own files."""

import json
import re
import zipfile

import cadquery as cq
import pytest

import cq_balance as cb
from support import CASES, EXAMPLES
from support.built import built
from support.drum import drum
from support.faults import tree
from support.scales import manifest_of

ROTOR = EXAMPLES / "rotor.toml"


def test_a_rebuild_replaces_its_own_files_and_keeps_the_users(cli, tmp_path):
    assert cli("build", ROTOR, "-o", tmp_path, "--no-report").status == 0
    (tmp_path / "notes.step").write_text("mine")
    result = cli("build", CASES / "disc-three-masses.toml", "-o", tmp_path, "--no-report", "-v")
    assert "STL" in result.out and "required" in result.out
    assert {path.name for path in tmp_path.iterdir()} == {
        "notes.step",
        *manifest_of(tmp_path)["files"],
    }
    assert not (tmp_path / "counterweight-1.step").exists()


def test_a_build_does_not_overwrite_a_file_that_it_did_not_write(cli, tmp_path):
    (tmp_path / "assembly.step").write_text("mine")
    assert cli("build", ROTOR, "-o", tmp_path, "--no-report").status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_design_that_cannot_be_met_gets_status_1_and_no_files(cli, tmp_path):
    (tmp_path / "m.toml").write_text(
        (EXAMPLES / "motorcycle.toml").read_text() + "max_radius = 44\nweb_thickness = 8\n"
    )
    result = cli("build", tmp_path / "m.toml", "-o", tmp_path / "deep" / "out")
    assert (result.status, "does not fit" in result.err) == (1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["m.toml"]


@pytest.mark.parametrize(
    "name", ["../../escape", "/etc/x", "C:\\x", "assembly", "NUL", "[/b][red]", "\x1b[2J"]
)
def test_a_name_is_never_a_path_or_markup(name, cli, tmp_path):
    named = f"name = {json.dumps(name)}\n"
    text = f'{named}speed = 9\n[[mass]]\nmr = 9\n[[balancer]]\ntype = "counterweight"\n{named}'
    (tmp_path / "m.toml").write_text(text)
    out = tmp_path / "a" / "b"
    result = cli("build", tmp_path / "m.toml", "-o", out, "--no-report")
    assert (result.status, name.lstrip("\x1b") in result.out, "\x1b" in result.out) == (
        0,
        True,
        False,
    )
    assert {path.parent for path in tmp_path.rglob("*.st*")} == {out}
    assert len(list(out.glob("*.step"))) == 2


def test_a_correction_never_replaces_its_input_and_keeps_a_build_that_it_follows(cli, tmp_path):
    out, machine = tmp_path / "out", EXAMPLES / "motorcycle.toml"
    heavier = cb.load(machine).with_changes({"balancer.1.factor": 0.52})
    built(cb.solve(heavier)).export(out, report=False)
    before = tree(out)
    options = ["--target", machine, "--correct", "holes", "-o", out]
    result = cli("inspect", out / "crankshaft.step", *options)
    assert (result.status, "is an input" in result.err, tree(out)) == (2, True, before)

    cq.exporters.export(drum(), str(out / "drum.step"))
    for _ in range(2):
        cb.inspect(out / "drum.step").correct().export(out)
    with zipfile.ZipFile(out / "earlier-build.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == before
    assert (out / "drum.step").exists() and len(list(out.glob("*.zip"))) == 1


def test_export_refuses_to_replace_a_part_that_was_edited(tmp_path):
    design = built(cb.solve(cb.load(ROTOR)))
    design.export(tmp_path, report=False)
    with (tmp_path / "counterweight-1.dxf").open("a") as file:
        file.write("999\nmy own note\n")
    before = tree(tmp_path)
    with pytest.raises(cb.InputError, match=r"counterweight-1\.dxf has been changed"):
        design.export(tmp_path, report=False)
    assert tree(tmp_path) == before


@pytest.mark.slow
def test_a_report_replaces_only_a_report_that_no_one_has_changed(cli, tmp_path):
    report = tmp_path / "report.html"

    def solve(*options):
        return cli("solve", CASES / "disc-three-masses.toml", "--report", report, *options)

    assert (solve().status, solve("--units", "inch").status) == (0, 0)
    ours = report.read_bytes()
    assert "oz·in".encode() in ours
    for theirs in (b"", b"<p>mine</p>", ours.replace(b"<h2>", b"<h2>My ", 1), ours + b"mine"):
        report.write_bytes(theirs)
        assert (solve().status, tree(tmp_path)) == (2, {"report.html": theirs})

    released = re.sub(rb"<!--.*-->\n", b"", ours)
    report.write_bytes(released)
    assert "report-earlier.html" in solve().err
    assert (tmp_path / "report-earlier.html").read_bytes() == released != report.read_bytes()


def test_new_writes_what_it_would_print_but_never_over_another_file(cli, tmp_path):
    file = tmp_path / "machines" / "twin.toml"
    assert [cli("new", "twin-270", "-o", file).status for _ in range(2)] == [0, 0]
    assert file.read_bytes() == cli("new", "twin-270").out.encode()
    before = tree(tmp_path)
    for arguments in (["inline-4", "-o", file], ["inline-4", "-o", tmp_path], ["-o", file]):
        assert (cli("new", *arguments).status, tree(tmp_path)) == (2, before)
