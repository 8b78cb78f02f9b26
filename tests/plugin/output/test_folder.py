"""Putting a set of files in a folder, whatever is there and whatever goes wrong."""

import hashlib
import itertools
import json
import os
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from cq_balance import InputError
from cq_balance.output import disk, scratch
from cq_balance.output.folder import drafting, json_text
from support.faults import hold_open, killed_at, tree

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and fork")


def publish(folder, inputs=(), **files):
    with drafting(folder) as draft:
        for name, text in files.items():
            (draft.new / name).write_text(text)
        return draft.publish({"format": 1, "warnings": []}, inputs)


def texts(folder):
    return {name: data and data.decode() for name, data in tree(folder).items() if "." not in name}


def test_the_manifest_lists_every_file_and_gives_its_sha256(tmp_path):
    manifest = publish(tmp_path, a="1")
    assert manifest == json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["files"] == sorted(tree(tmp_path)) == ["a", "manifest.json"]
    assert manifest["hashes"] == [{"file": "a", "sha256": hashlib.sha256(b"1").hexdigest()}]


def test_a_change_that_keeps_the_size_and_the_date_is_still_seen(tmp_path):
    publish(tmp_path, a="1", b="1")
    stamp = (tmp_path / "b").stat().st_mtime_ns
    (tmp_path / "b").write_text("x")
    os.utime(tmp_path / "b", ns=(stamp, stamp))
    before = tree(tmp_path)
    with pytest.raises(InputError, match="b has been changed since"):
        publish(tmp_path, a="2", b="2")
    assert tree(tmp_path) == before


def test_a_changed_file_that_is_no_longer_made_stays_for_good(tmp_path):
    publish(tmp_path, a="1", b="1", c="1")
    (tmp_path / "b").write_text("mine")
    for text in "23":
        assert publish(tmp_path, a=text)["files"] == ["a", "manifest.json"]
    assert texts(tmp_path) == {"a": "3", "b": "mine"}


def test_a_file_that_was_deleted_touched_or_made_read_only_is_written_again(tmp_path):
    publish(tmp_path, a="1", b="1", c="1")
    (tmp_path / "a").unlink()
    (tmp_path / "b").write_text("1")
    (tmp_path / "c").chmod(0o444)
    publish(tmp_path, a="2", b="2", c="2")
    assert texts(tmp_path) == dict.fromkeys("abc", "2")


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace('"a",', '"a", "mine",'),
        lambda text: json.dumps(json.loads(text) | {"note": "mine"}),
        lambda text: text[:40],
        lambda text: '{"name": "a web app", "files": ["manifest.json", "mine"]}',
    ],
)
def test_a_manifest_that_was_edited_or_is_another_programs_stays(edit, tmp_path):
    publish(tmp_path, a="1")
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "manifest.json").write_text(edit((tmp_path / "manifest.json").read_text()))
    before = tree(tmp_path)
    with pytest.raises(InputError, match=r"manifest\.json"):
        publish(tmp_path, b="2")
    assert tree(tmp_path) == before


def test_files_with_no_hashes_are_replaced_and_a_copy_is_kept_for_good(tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    listed = ["a", "b", "gone", "../outside", "manifest.json"]
    (out / "manifest.json").write_text(json.dumps({"format": 1, "files": listed}))
    for name in ("a", "b", "../outside"):
        (out / name).write_text("perhaps mine")
    assert "earlier-build.zip" in publish(out, a="2")["warnings"][0]
    assert publish(out, a="3")["warnings"] == []
    assert texts(tmp_path) == {"out": None, "out/a": "3", "outside": "perhaps mine"}
    with zipfile.ZipFile(out / "earlier-build.zip") as archive:
        assert archive.read("a") == archive.read("b") == b"perhaps mine"


@posix
@pytest.mark.parametrize("leads_to", ["copy", "nowhere", "."])
def test_a_link_in_place_of_an_output_is_the_users(leads_to, tmp_path):
    out = tmp_path / "out"
    publish(out, a="1")
    (out / "a").rename(tmp_path / "copy")
    (out / "a").symlink_to(tmp_path / leads_to)
    with pytest.raises(InputError, match="would be overwritten"):
        publish(out, a="2")
    publish(out, b="2")
    assert (out / "a").is_symlink() and (tmp_path / "copy").read_text() == "1"


@posix
@pytest.mark.parametrize("source", ["out/a", "link", "door/a", "out/../out/a"])
@pytest.mark.parametrize("folder", ["out", "door"])
def test_an_input_is_known_by_any_path(source, folder, tmp_path):
    publish(tmp_path / "out", a="1")
    (tmp_path / "link").symlink_to(tmp_path / "out" / "a")
    (tmp_path / "door").symlink_to(tmp_path / "out")
    with pytest.raises(InputError, match="is an input"):
        publish(tmp_path / folder, [tmp_path / source], b="2")
    assert texts(tmp_path / "out") == {"a": "1"}


def test_where_case_is_ignored_a_name_is_judged_by_the_file_that_it_reaches(tmp_path, monkeypatch):
    publish(tmp_path, hub="1")
    (tmp_path / "web").write_text("mine")

    def folding(real):
        def function(path, **options):
            inside = not isinstance(path, int) and Path(path).parent == tmp_path
            return real(tmp_path / Path(path).name.lower() if inside else path, **options)

        return function

    with monkeypatch.context() as patch:
        for name in ("stat", "lstat"):
            patch.setattr(os, name, folding(getattr(os, name)))
        with pytest.raises(InputError, match="WEB is there already"):
            publish(tmp_path, WEB="2")
        with pytest.raises(InputError, match="is an input"):
            publish(tmp_path, [tmp_path / "HUB"], other="2")
        publish(tmp_path, Hub="2")
    assert texts(tmp_path) == {"Hub": "2", "web": "mine"}


def test_a_second_run_is_refused_and_the_first_is_unharmed(tmp_path, monkeypatch):
    monkeypatch.setattr(scratch, "PATIENCE", 0)
    with drafting(tmp_path) as draft:
        (draft.new / "a").write_text("1")
        with pytest.raises(InputError, match="another run"):
            publish(tmp_path, b="2")
        draft.publish({"format": 1})
    assert sorted(tree(tmp_path)) == ["a", "manifest.json"]


def test_runs_that_start_together_take_turns(tmp_path, monkeypatch):
    monkeypatch.setattr(scratch, "PATIENCE", 60)
    out = tmp_path / "new" / "out"
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: publish(out, **{"a": n, f"b{n}": n}), map(str, range(30))))
    last = (out / "a").read_text()
    assert sorted(tree(out)) == ["a", f"b{last}", "manifest.json"]


@posix
def test_after_kill_9_at_any_step_the_next_run_leaves_nothing_over_and_nothing_lost(tmp_path):
    (tmp_path / "notes").write_text("mine")
    for step in itertools.count(1):
        publish(tmp_path, a="1", b="1")
        assert sorted(tree(tmp_path)) == ["a", "b", "manifest.json", "notes"]
        if not killed_at(step, lambda: publish(tmp_path, a="2", c="2")):
            break
        if (tmp_path / "manifest.json").exists():
            whole = [{"a": "1", "b": "1", "notes": "mine"}, {"a": "2", "c": "2", "notes": "mine"}]
            assert texts(tmp_path) in whole
    assert step > 10


def test_an_earlier_releases_scratch_folder_goes_once_it_is_old(tmp_path):
    old, young = (tmp_path / f".cq-balance-{digit * 12}" for digit in "01")
    for folder in (old, young):
        folder.mkdir()
    os.utime(old, (0, time.time() - 86400))
    publish(tmp_path / "out", a="1")
    assert (old.exists(), young.exists()) == (False, True)


@pytest.mark.parametrize("name", ["a", "b", "manifest.json"])
def test_a_file_that_is_held_open_is_named_and_nothing_changes(name, tmp_path, monkeypatch):
    publish(tmp_path, a="1", b="1")
    before = tree(tmp_path)
    hold_open(monkeypatch, tmp_path / name)
    with pytest.raises(PermissionError, match="open in another program") as caught:
        publish(tmp_path, a="2", b="2")
    assert (caught.value.filename, tree(tmp_path)) == (str(tmp_path / name), before)


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    publish(tmp_path, a="1")
    hold_open(monkeypatch, tmp_path / "a", tries=3)
    publish(tmp_path, a="2")
    assert texts(tmp_path) == {"a": "2"}


def test_a_file_that_is_saved_while_it_is_waited_for_is_kept(tmp_path, monkeypatch):
    publish(tmp_path, a="1", b="1")
    hold_open(monkeypatch, tmp_path / "b", tries=1)
    monkeypatch.setattr(time, "sleep", lambda seconds: (tmp_path / "b").write_text("mine"))
    with pytest.raises(InputError, match="b has been changed"):
        publish(tmp_path, a="2", b="2")
    assert texts(tmp_path) == {"a": "1", "b": "mine"}


def test_a_missing_drive_is_bad_input(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="there is no drive"):
        patch.setattr(Path, "exists", lambda path: False)
        publish(tmp_path / "out")


@pytest.mark.parametrize("name", ["NUL", "con.d", "aux/out", "COM¹", "lpt1 .x", "what?", "a:b"])
def test_on_windows_a_reserved_name_is_refused(name, tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "WINDOWS", True)
    with pytest.raises(InputError, match="Windows does not allow"):
        publish(tmp_path / name)
    publish(tmp_path / "console" / "com10", a="1")


@pytest.mark.parametrize("name", ["plain", "Größe 单缸 🛠", "NaN", "a\udcffb", '"\\\n'])
def test_json_is_written_as_the_standard_library_writes_it(name):
    record = {name: [name, 0.1, -3, None, True, {}, ()], "inner": {"mr": 1 / 3}}
    assert json_text(record) == json.dumps(record, indent=2) + "\n"


@pytest.mark.parametrize("number", ["nan", "inf", "-inf"])
def test_json_refuses_a_number_that_it_does_not_have(number):
    with pytest.raises(ValueError, match="JSON"):
        json_text({"mr": [float(number)]})
