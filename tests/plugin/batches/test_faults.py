"""Batches that meet crashes, hangs, signals, a full disk and a dying cluster."""

import contextlib
import csv
import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.batches.rows import Row
from cq_balance.batches.run import BatchOptions, run_rows
from cq_balance.batches.worker import packed
from support import ROOT
from support.faults import faulty_job
from support.machines import COUNTERWEIGHT, vector
from support.scales import manifest_of, weigh_part

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def rotor(name, mr=10):
    return cb.Machine(name=name, speed=100, mass=[{"mr": mr}], balancer=[COUNTERWEIGHT])


def rows_in(folder):
    return sorted(
        path for path in folder.glob("*") if path.is_dir() and not path.name.startswith(".")
    )


def heed_ctrl_c():
    """A test run started with a shell's `&` ignores Ctrl-C, and its children would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


@pytest.mark.slow
@posix
def test_a_crash_or_a_hang_costs_only_its_row(tmp_path):
    rows = [Row(name, packed(rotor(name))) for name in ("hang", "a", "crash", "b")]
    results = run_rows(
        rows, tmp_path, BatchOptions(jobs=2, report=False, time_limit=8), work=faulty_job
    )
    assert [result.status for result in results] == ["failed", "ok", "failed", "ok"]
    assert "time limit" in results[0].error and "crashed" in results[2].error
    assert [path.name for path in rows_in(tmp_path)] == ["a", "b"]


@pytest.mark.slow
@posix
def test_a_family_of_counterweights_carries_on_after_ctrl_c_and_kill_9(tmp_path):
    table, out = tmp_path / "family.csv", tmp_path / "out"
    table.write_text(
        "name,mr (oz in),angle,thickness\n" + "".join(f"w{n},{n},30,12\n" for n in range(10, 50))
    )
    command = [
        sys.executable,
        "-m",
        "cq_balance",
        "batch",
        table,
        "-o",
        out,
        "--jobs",
        "1",
        "--no-report",
    ]
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        enough = len(rows_in(out)) + 3
        process = subprocess.Popen(
            command,
            stderr=subprocess.PIPE,
            start_new_session=True,
            text=True,
            preexec_fn=heed_ctrl_c,
        )
        wait_until(lambda enough=enough: len(rows_in(out)) >= enough)
        os.killpg(process.pid, stop) if stop == signal.SIGINT else process.kill()
        # The pipe closes only when the workers have gone too.
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode == status
        for row in rows_in(out):
            assert sorted(path.name for path in row.iterdir()) == manifest_of(row)["files"]
    stamps = {row: (row / "manifest.json").stat().st_mtime_ns for row in rows_in(out)}
    assert len(stamps) < 40
    subprocess.run(command, check=True)
    assert {row: (row / "manifest.json").stat().st_mtime_ns for row in stamps} == stamps
    with (out / "summary.csv").open() as file:
        lines = list(csv.DictReader(file))
    for n, line in enumerate(lines, 10):
        mass, static, _ = weigh_part(out / f"w{n}", manifest_of(out / f"w{n}")["parts"][0])
        assert static == approx(vector(n * 0.720078, 30), rel=2e-4)
        assert float(line["part.counterweight.mass"]) == approx(mass)
    assert len(lines) == 40


def batch_until_the_disk_fails(machine, folder, step, monkeypatch):
    calls = []

    def failing(real):
        def method(*arguments, **options):
            calls.append(real)
            if len(calls) >= step + 2:  # the first two write the summary
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments, **options)

        return method

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        for name in ("write_bytes", "rename", "replace"):
            patch.setattr(Path, name, failing(getattr(Path, name)))
        cb.batch([machine], folder, solve_only=True)


@pytest.mark.parametrize("step", range(1, 10))
def test_a_disk_that_fails_at_any_step_leaves_a_new_row_whole_or_absent(
    step, tmp_path, monkeypatch
):
    batch_until_the_disk_fails(rotor("a", mr=10), tmp_path, step, monkeypatch)
    for row in rows_in(tmp_path):
        assert [path.name for path in row.iterdir()] == ["solution.json"]
    was_whole = (tmp_path / "a").exists()
    (result,) = cb.batch([rotor("a", mr=10)], tmp_path, solve_only=True)
    assert (result.status, result.reused) == ("ok", was_whole)
    assert '"mr": 10.0' in (tmp_path / "a" / "solution.json").read_text()


@pytest.mark.parametrize("step", range(1, 10))
def test_a_disk_that_fails_at_any_step_loses_nothing(step, tmp_path, monkeypatch):
    cb.batch([rotor("a")], tmp_path, solve_only=True)
    (tmp_path / "a" / "notes.txt").write_text("mine")
    batch_until_the_disk_fails(rotor("a", mr=20), tmp_path, step, monkeypatch)
    for row in rows_in(tmp_path):
        assert sorted(path.name for path in row.iterdir()) == ["notes.txt", "solution.json"]
    (result,) = cb.batch([rotor("a", mr=20)], tmp_path, solve_only=True)
    assert result.figures["weight.counterweight.mr"] == approx(20)
    assert '"mr": 20.0' in (tmp_path / "a" / "solution.json").read_text()
    assert (tmp_path / "a" / "notes.txt").read_text() == "mine"


@pytest.mark.slow
@posix
def test_a_dask_cluster_finishes_every_row_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    with contextlib.ExitStack() as stack:

        def start(name, module, *arguments):
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", f"distributed.cli.{module}", *local, *arguments]
            process = subprocess.Popen(
                command, cwd=tmp_path / name, env=environment, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        contact = tmp_path / "scheduler.json"
        start("scheduler", "dask_scheduler", "--port", "0", "--scheduler-file", contact)
        options = ["--scheduler-file", contact, "--nthreads", "1", "--no-nanny"]
        workers = [start(name, "dask_worker", *options) for name in ("first", "second")]
        with distributed.Client(scheduler_file=str(contact), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        ended = []

        def kill_one_midway(result):
            ended.append(result.name)
            if len(ended) == 5:
                workers[0].kill()

        rows = [
            Row(name, packed(rotor(name, mr)))
            for mr, name in enumerate([*"abcdefghijklmno", "crash"], 1)
        ]
        settings = BatchOptions(scheduler=address, report=False)
        results = run_rows(rows, tmp_path / "out", settings, kill_one_midway, work=faulty_job)
        assert [worker.poll() for worker in workers] == [-9, None]
    assert [result.status for result in results] == ["ok"] * 15 + ["failed"]
    for mr, row in enumerate(rows_in(tmp_path / "out"), 1):
        assert weigh_part(row, manifest_of(row)["parts"][0])[1] == approx(-mr, rel=2e-4)
