"""What a release offered still works, and what it wrote still opens.

tests/released/ is only ever added to.
"""

import csv
import json
import shutil

import pytest
from pytest import approx

from support import ROOT, interface
from support.scales import manifest_of, worst_miss

FORMATS = sorted((ROOT / "tests" / "released").glob("format-*"))


@pytest.fixture(params=FORMATS, ids=lambda path: path.name)
def old(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "old")


def test_no_released_name_argument_flag_or_key_is_lost_and_none_is_added_unrecorded():
    now, released = interface.current(), interface.released()
    assert sorted(released - now) == []
    assert sorted(now - released) == [], "if it is to stay, run tests/support/interface.py"


def test_a_build_replaces_an_old_builds_files_and_gives_the_same_weights(old, cli):
    before, out = manifest_of(old / "parts"), old / "parts"
    for name in set(before["files"]) - {"manifest.json"}:
        (out / name).write_text("the parts themselves are too large to keep")
    assert cli("build", old / "machine.toml", "-o", out, "--no-report").status == 0
    assert sorted(path.name for path in out.iterdir()) == manifest_of(out)["files"]
    assert worst_miss(out) < 2e-4
    for was, now in zip(before["weights"], manifest_of(out)["weights"], strict=True):
        assert {key: now[key] for key in was} == approx(was)


def test_a_batch_carries_on_in_an_old_folder(old, cli):
    (old / "rows.csv").write_text("name,mass.1.mr\na,10\nb,25\nc,30\n")
    out = old / "batch"
    assert (
        cli("batch", old / "machine.toml", old / "rows.csv", "-o", out, "--solve-only").status == 0
    )
    with (out / "summary.csv").open() as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["ok"] * 3
    solutions = [json.loads((out / name / "solution.json").read_text()) for name in "abc"]
    assert [solution["weights"][0]["mr"] for solution in solutions] == approx([10, 25, 30])
