"""Rows' names, as folders and in the summary."""

import codecs
import csv
import json

import pytest
from pytest import approx

from cq_balance import InputError
from cq_balance.batches.batch_folder import folder_names
from cq_balance.batches.rows import sweep_rows
from cq_balance.batches.worker import unpacked
from cq_balance.files.toml import load_document
from support import CASES


def batch(cli, folder, *names):
    lines = ["name,speed", *(f"{name},{speed}" for speed, name in enumerate(names, 100))]
    (folder / "rows.csv").write_text("\n".join(lines), encoding="utf-8")
    machine = CASES / "disc-three-masses.toml"
    return cli("batch", machine, folder / "rows.csv", "-o", folder / "out", "--solve-only")


def test_an_oversize_and_an_undersize_are_two_rows(cli, tmp_path):
    assert batch(cli, tmp_path, "+.030", "-.030").status == 0
    with (tmp_path / "out" / "summary.csv").open() as file:
        assert [row["folder"] for row in csv.DictReader(file)] == ["plus.030", "minus.030"]
    for folder, speed in (("plus.030", 100), ("minus.030", 101)):
        solution = json.loads((tmp_path / "out" / folder / "solution.json").read_text())
        assert solution["speed"] == approx(speed)
    assert "2 up to date" in batch(cli, tmp_path, "+.030", "-.030").out


@pytest.mark.parametrize(
    "names",
    [
        ["+1", "-1", "−1", "=1", "±1", "_1", "plus1"],
        ['3/8"', "3/8'", "3:8*"],
        ["a", "a.", ".a"],
        ["nul", "_nul"],
        ["x" * 200 + "1", "x" * 200 + "2"],
    ],
)
def test_names_that_differ_get_folders_that_differ_in_any_order(names):
    folders = folder_names(names, {})
    assert len({folder.casefold() for folder in folders}) == len(names)
    assert folder_names(names[::-1], {}) == folders[::-1]
    assert folder_names(folders, {}) == folders


def test_a_name_with_no_rival_keeps_the_folder_that_releases_gave_it():
    assert folder_names(["+.030", "a/b", "-1", "_1"], {}) == ["_.030", "a_b", "minus1", "_1"]


@pytest.mark.parametrize(
    "names", [["+a", "+A"], ["+1", "-1", "+1"], ["\u00e9", "e\u0301"], ["a/b", "a/b"]]
)
def test_names_that_read_alike_are_repeated(names):
    with pytest.raises(InputError, match="name is repeated"):
        folder_names(names, {})


@pytest.mark.parametrize("name", ["CON", "aux.1", "nul .x", "COM¹", "lpt9"])
def test_a_row_is_never_named_as_a_device_of_windows(name):
    assert folder_names([name], {}) == [f"_{name}"]


@pytest.mark.parametrize(("name", "mark"), [("plain", b""), ("Größe 270°", codecs.BOM_UTF8)])
def test_the_summary_has_a_byte_order_mark_only_if_excel_needs_one(name, mark, cli, tmp_path):
    batch(cli, tmp_path, name)
    data = (tmp_path / "out" / "summary.csv").read_bytes()
    assert data.startswith(mark + b"name,") and f"\n{name},ok,".encode() in data


def test_in_a_range_only_the_ends_can_be_misread_as_thousands():
    base = load_document(CASES / "disc-three-masses.toml")
    rows = sweep_rows(base, ["speed=100:100.25 rpm:3"])
    assert (rows[1].name, rows[1].inputs) == ("speed-100.125rpm", {"speed": "100.125 rpm"})
    assert [(unpacked(row.document).speed, unpacked(row.document).warnings) for row in rows] == [
        (speed, ()) for speed in (100, 100.125, 100.25)
    ]
    assert "6000" in unpacked(sweep_rows(base, ["speed=6.000:9.000:4"])[0].document).warnings[0]


def test_a_sweep_that_two_processes_read_keeps_its_order_and_its_failures():
    base = load_document(CASES / "disc-three-masses.toml")
    rows = sweep_rows(base, ["speed=2500:-500:3001"])
    assert [row.name for row in rows] == [f"speed-{speed}" for speed in range(2500, -501, -1)]
    assert [unpacked(row.document).speed for row in rows[:2500]] == list(range(2500, 0, -1))
    assert all(row.problem.startswith("speed = ") for row in rows[2501:])
