import json

import pytest
from pytest import approx

from support import CASES, EXAMPLES
from support.scales import manifest_of

ROTOR = EXAMPLES / "rotor.toml"


def test_the_json_holds_the_whole_solution(cli):
    record = json.loads(cli("solve", EXAMPLES / "locomotive.toml", "--json", "--angle", 0).out)
    assert (record["format"], record["reference_plane"], record["index_of_unbalance"]) == (
        1,
        750,
        13,
    )
    assert list(record["unbalanced"]) == list(record["residual"]) == list("12345678")
    assert {"name", "type", "order", "z", "mr", "angle", "radius", "mass"} <= set(
        record["weights"][0]
    )
    assert set(record["residual"]["1"]["couple"]["backward"]) == {"amplitude", "angle"}
    assert record["instant"]["pistons"][0]["acceleration"] == approx(0.3 * 986.96 * 7 / 6, rel=1e-5)


def test_tables_can_be_shown_in_inches_and_ounces(cli):
    text = cli("solve", CASES / "motorcycle-half.toml", "--units", "inch").out
    assert "oz·in" in text and f"{15.25 / 0.72008:.3f}" in text and "kg" not in text


def test_compare_sets_machines_side_by_side(cli, tmp_path):
    files = [tmp_path / f"twin-{angle}.toml" for angle in (180, 270, 360)]
    for file in files:
        file.write_text(cli("new", file.stem).out, encoding="utf-8")
    lines = [line.split() for line in cli("compare", *files).out.splitlines()]
    assert ["Index", "of", "unbalance", "7", "13", "8"] in lines


def test_compare_tells_two_machines_of_one_name_apart(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("old.toml", "new.toml"):
        (tmp_path / name).write_bytes(ROTOR.read_bytes())
    assert cli("compare", "old.toml", "new.toml").out.splitlines()[1].split() == [
        "old.toml",
        "new.toml",
    ]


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
