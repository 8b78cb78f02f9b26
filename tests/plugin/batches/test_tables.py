"""Tables as spreadsheets save them. These only solve."""

import csv
import datetime
import json

import openpyxl
import pytest
from pytest import approx

from support import EXAMPLES

BASE = EXAMPLES / "motorcycle.toml"
# 25 mm × (big end + factor × (piston + small end))
RIGHT = {"stock": 25 * (0.21 + 0.5 * 0.32), "Größe": 25 * (0.21 + 0.625 * 0.3055)}


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def run(cli, tmp_path, table, *base):
    if isinstance(table, str | bytes):
        (tmp_path / "t.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        table = tmp_path / "t.csv"
    return cli("batch", *(base or [BASE]), table, "-o", tmp_path / "out", "--solve-only")


def weights(folder):
    return {name: float(row["weight.counterweight.mr"]) for name, row in summary(folder).items()}


@pytest.mark.parametrize(
    "table",
    [
        "name,engine.piston_mass,balancer.1.factor\nstock,,\nGröße,0.1655,0.625\n",
        "Name , Engine.Piston_Mass [g],balancer.1.factor,notes\n"
        'stock,0.18 kg,,ours\nGröße,"165,5",62.5%,\n',
        "\ufeffPistons, 2026;;\r\n;;\r\nname;engine.piston_mass (g);balancer.1.factor\r\n"
        "stock;;\r\n;;\r\nGröße;165,5;0,625\r\n",
        "name\tbalancer.1.factor\tengine.piston_mass\nstock\nGröße\t0.625\t165.5 g".encode(
            "utf-16"
        ),
        "name,balancer.1.factor,engine.piston_mass\n,-,[g]\nstock,,\nGröße,0.625,165.5",
        "sep=;\nname;balancer.1.factor;engine.piston_mass, g\nstock;;\nGröße;0,625;165,500".encode(
            "cp1252"
        ),
    ],
    ids=[
        "plain",
        "units and notes",
        "semicolons and a title",
        "UTF-16",
        "a line of units",
        "Windows-1252",
    ],
)
def test_a_csv_file_in_any_style_gives_the_same_rows(table, cli, tmp_path):
    assert run(cli, tmp_path, table).status == 0
    assert weights(tmp_path / "out") == approx(RIGHT)


def workbook(tmp_path, *rows):
    book = openpyxl.Workbook()
    book.active.append(["About this workbook"])
    sheet = book.create_sheet()
    for row in (
        ["Pistons"],
        [],
        ["name", "engine.piston_mass (g)", "balancer.1.factor (%)"],
        *rows,
    ):
        sheet.append(row)
    sheet["C5"].number_format = "0.0%"
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def test_a_workbook_gives_the_same_rows(cli, tmp_path):
    assert (
        run(cli, tmp_path, workbook(tmp_path, ["stock", None, 50], ["Größe", 165.5, 0.625])).status
        == 0
    )
    assert weights(tmp_path / "out") == approx(RIGHT)


def test_a_formula_with_no_value_or_a_date_is_not_taken_for_an_empty_cell(cli, tmp_path):
    run(cli, tmp_path, workbook(tmp_path, ["a", "=100+80"], ["b", datetime.date(2026, 1, 2)]))
    rows = summary(tmp_path / "out")
    assert "no saved value" in rows["a"]["error"] and "a date" in rows["b"]["error"]


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("name,engine.piston_mass\ngood,0.2\nbad,-1", "line 3: engine.piston_mass"),
        ("name,engine.piston_mass\ngood,0.2\nbad,0,2", "under no heading"),
        ('name,engine.piston_mass\ngood,0.2\nbad,"1,250 g"', "ambiguous"),
        ("name;speed\ngood;2999,5\nbad;3.000", "ambiguous"),
        ("name,balancer.7.factor\ngood,\nbad,0.5", "from 1 to 3"),
    ],
)
def test_a_bad_row_costs_only_that_row(table, why, cli, tmp_path):
    assert run(cli, tmp_path, table).status == 1
    rows = summary(tmp_path / "out")
    assert (rows["good"]["status"], rows["bad"]["status"], why in rows["bad"]["error"]) == (
        "ok",
        "failed",
        True,
    )
    assert not (tmp_path / "out" / "bad").exists()


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("name,speed\nA,1\na,2", "name is repeated"),
        ("name,speed\nsummary.csv,1", "name is repeated"),
        ("name,piston_mass\na,1", 'did you mean "engine.piston_mass"?'),
        ("name,speed,speed\na,1,2", "twice"),
        ("speed\n1", 'called "name"'),
        ("name,speed\n", "no rows"),
        (b"PK\x03\x04 not a workbook", "not a readable .xlsx"),
    ],
)
def test_a_bad_table_is_refused_before_any_work(table, why, cli, tmp_path):
    result = run(cli, tmp_path, table)
    assert (result.status, why in result.err, (tmp_path / "out").exists()) == (2, True, False)


def test_a_name_is_never_a_formula_or_a_path(cli, tmp_path):
    assert run(cli, tmp_path, "name,speed\n=1+1,9\n../up,9\n@x,9\n.cq-balance,9").status == 0
    assert list(summary(tmp_path / "out")) == ["'=1+1", "../up", "'@x", ".cq-balance"]
    assert {path.parents[1] for path in tmp_path.rglob("solution.json")} == {tmp_path / "out"}


def test_a_sweep_makes_a_grid_and_a_plot(cli, tmp_path):
    sweeps = ("--sweep", "balancer.1.factor=0:1:3", "--sweep", "engine.piston_mass=100 g,200 g")
    assert cli("batch", BASE, *sweeps, "-o", tmp_path, "--solve-only").status == 0
    assert list(weights(tmp_path).values()) == approx(
        [25 * (0.21 + f * m) for f in (0, 0.5, 1) for m in (0.24, 0.34)]
    )
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_only_rows_that_are_missing_or_changed_are_done_again(cli, tmp_path):
    run(cli, tmp_path, "name,speed\na,1\nb,2\nc,3\nd,4")
    (tmp_path / "out/a/solution.json").unlink()
    (tmp_path / "out/b/notes.txt").write_text("mine")
    result = run(cli, tmp_path, "name,speed\na,1\nb,20\nc,3")
    assert result.out.startswith("2 solved, 1 up to date, 0 failed")
    assert json.loads((tmp_path / "out/b/solution.json").read_text())["speed"] == 20
    assert (tmp_path / "out/b/notes.txt").read_text() == "mine"
    assert (tmp_path / "out/d/solution.json").exists()


def test_a_users_file_in_the_way_is_never_replaced(cli, tmp_path):
    (tmp_path / "out/a").mkdir(parents=True)
    (tmp_path / "out/a/solution.json").write_text("mine")
    assert run(cli, tmp_path, "name,speed\na,1\nb,2").status == 1
    assert (tmp_path / "out/a/solution.json").read_text() == "mine"
    assert summary(tmp_path / "out")["b"]["status"] == "ok"


@pytest.mark.slow
def test_a_long_sweep_shared_between_workers_gives_each_row_its_own_answer(
    cli, tmp_path, monkeypatch
):
    monkeypatch.setattr("cq_balance.batches.run._MANY", 60)
    sweep = ("--sweep", "balancer.1.factor=0.3:0.9:61", "--solve-only", "--jobs", "2")
    assert cli("batch", BASE, *sweep, "-o", tmp_path).out.startswith("61 solved")
    for row in summary(tmp_path).values():
        weight = json.loads((tmp_path / row["folder"] / "solution.json").read_text())["weights"][0]
        right = 25 * (0.21 + float(row["balancer.1.factor"]) * 0.32)
        assert (weight["mr"], float(row[f"weight.{weight['name']}.mr"])) == approx((right, right))
