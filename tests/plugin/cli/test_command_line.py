import json

from pytest import approx

from support import CASES, EXAMPLES

ROTOR = EXAMPLES / "rotor.toml"


def test_the_json_holds_the_whole_solution(cli):
    record = json.loads(cli("solve", EXAMPLES / "locomotive.toml", "--json", "--angle", 0).out)
    assert (record["format"], record["reference_plane"], record["index_of_unbalance"]) == (
        1,
        approx(750, abs=1e-12),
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
