"""Writing results beside the user's own files."""

import json

import pytest

from support import CASES, EXAMPLES
from support.scales import manifest_of

ROTOR = EXAMPLES / "rotor.toml"


def test_a_rebuild_replaces_its_own_files_and_keeps_the_users(cli, tmp_path):
    assert cli("build", ROTOR, "-o", tmp_path, "--no-report").status == 0
    (tmp_path / "notes.step").write_text("mine")
    result = cli("build", CASES / "disc-three-masses.toml", "-o", tmp_path, "--no-report")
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
