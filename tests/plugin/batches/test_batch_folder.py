"""A batch's folder, shared with the user and with other programs."""

import itertools
import json
import os
import shutil

import pytest

import cq_balance as cb
from cq_balance.output.folder import drafting
from support import ROOT
from support.faults import hold_open, killed_at, tree
from support.machines import COUNTERWEIGHT


def run(folder, mr, names="ab"):
    machines = [
        cb.Machine(name=name, speed=100, mass=[{"mr": mr}], balancer=[COUNTERWEIGHT])
        for name in names
    ]
    return cb.batch(machines, folder, solve_only=True)


def mr_in(row):
    return round(json.loads((row / "solution.json").read_text())["weights"][0]["mr"], 9)


@pytest.mark.parametrize("mr", [10, 20])
def test_a_row_whose_file_was_edited_fails_and_keeps_it(mr, tmp_path):
    run(tmp_path, 10)
    file = tmp_path / "a" / "solution.json"
    mine = file.read_bytes().replace(b"100.0", b"123.0")
    file.write_bytes(mine)
    first, second = run(tmp_path, mr)
    assert (first.status, second.status, file.read_bytes()) == ("failed", "ok", mine)
    assert f"{file} has been changed" in first.error
    file.unlink()
    assert (run(tmp_path, mr)[0].status, mr_in(tmp_path / "a")) == ("ok", mr)


def test_a_summary_that_was_edited_stops_the_run_before_any_work(tmp_path):
    run(tmp_path, 10)
    with (tmp_path / "summary.csv").open("a") as file:
        file.write("my own line\n")
    before = tree(tmp_path)
    with pytest.raises(cb.InputError, match=r"summary\.csv has been changed"):
        run(tmp_path, 20)
    assert tree(tmp_path) == before


def test_what_an_earlier_release_wrote_is_kept_when_it_is_replaced(tmp_path):
    out = shutil.copytree(ROOT / "tests/released/format-1/batch", tmp_path / "out")
    before = {name: data for name, data in tree(out).items() if not name.startswith(".")}
    for mr in (11, 12):
        assert [row.status for row in run(out, mr)] == ["ok", "ok"]
    assert (mr_in(out / "a"), tree(out / ".cq-balance" / "earlier")) == (12, before)


def test_a_row_that_a_build_is_writing_to_fails(tmp_path):
    with drafting(tmp_path / "a") as draft:
        first, second = run(tmp_path, 10)
        assert ("another run" in first.error, second.status, draft.new.exists()) == (
            True,
            "ok",
            True,
        )


@pytest.mark.parametrize("name", ["solution.json", "notes.txt"])
def test_a_file_that_is_held_open_costs_only_its_row(name, tmp_path, monkeypatch):
    run(tmp_path, 10)
    (tmp_path / "a" / "notes.txt").write_text("mine")
    before = tree(tmp_path / "a")
    with monkeypatch.context() as patch:
        hold_open(patch, tmp_path / "a" / name)
        first, second = run(tmp_path, 20)
    assert first.error.startswith(f"{tmp_path / 'a' / name}: it is open in another program")
    assert (second.status, tree(tmp_path / "a")) == ("ok", before)
    hold_open(monkeypatch, tmp_path / "a" / name, tries=2)
    assert [(row.status, row.reused) for row in run(tmp_path, 20)] == [("ok", False), ("ok", True)]


def test_a_summary_that_is_held_open_costs_no_row(tmp_path, monkeypatch):
    run(tmp_path, 10)
    with monkeypatch.context() as patch, pytest.raises(PermissionError) as caught:
        hold_open(patch, tmp_path / "summary.csv")
        run(tmp_path, 20)
    assert caught.value.filename == str(tmp_path / "summary.csv")
    assert [row.reused for row in run(tmp_path, 20)] == [True, True]


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_after_kill_9_at_any_step_the_next_run_leaves_nothing_over_and_nothing_lost(tmp_path):
    (tmp_path / "a" / "photos").mkdir(parents=True)
    (tmp_path / "a" / "photos" / "notes.txt").write_text("mine")
    run(tmp_path, 10, "a")
    clean = tree(tmp_path).keys()
    for step in itertools.count(1):
        if not killed_at(step, lambda: run(tmp_path, 20, "a")):
            break
        assert not (tmp_path / "a").exists() or mr_in(tmp_path / "a") in (10, 20)  # whole or absent
        assert (run(tmp_path, 10, "a")[0].status, mr_in(tmp_path / "a")) == ("ok", 10)
        assert tree(tmp_path).keys() == clean
    assert step > 10


def test_a_table_is_never_replaced_by_the_summary(cli, tmp_path):
    out = shutil.copytree(ROOT / "tests/released/format-1/batch", tmp_path / "out")
    (out / "summary.csv").write_text("name,mr\na,10\n")
    result = cli("batch", out / "summary.csv", "-o", out, "--solve-only")
    assert (result.status, "is an input" in result.err) == (2, True)
    (out / "summary.csv").rename(out / "rows.csv")
    assert "kept in" in cli("batch", out / "rows.csv", "-o", out, "--solve-only").err


@pytest.mark.parametrize("got_in", [False, True])
def test_a_row_that_release_0_5_was_killed_in_replacing_is_put_back(got_in, tmp_path):
    out, other = tmp_path / "out", tmp_path / "other"
    run(out, 10, "a"), run(other, 20, "a")
    (work := out / ".cq-balance/work/a").mkdir()
    (out / "a").rename(work / "old")
    (other / ".cq-balance/rows/a.json").rename(work / "record.json")
    (other / "a" / "notes.txt").write_text("mine")
    (other / "a").rename(out / "a" if got_in else work / "new")
    (row,) = run(out, 10, "a")
    assert (row.reused, mr_in(out / "a"), work.exists()) == (True, 10, False)
    assert sorted(tree(out / "a")) == ["notes.txt", "solution.json"]
