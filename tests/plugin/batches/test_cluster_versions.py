"""Real Dask clusters on this machine, of which some process lacks this version of the package."""

import contextlib
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import cq_balance as cb
from cq_balance.batches import pools
from cq_balance.batches.worker import Job, packed, run_job
from support.machines import COUNTERWEIGHT

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

OURS = metadata.version("cq-balance")
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ROTORS = [
    cb.Machine(name=f"r{n}", speed=100, mass=[{"mr": n}], balancer=[COUNTERWEIGHT])
    for n in range(1, 21)
]


def python_with(package, folder):
    """The flags and search path of a Python in which this package is in that state."""
    folder.mkdir()
    if package in ("absent", "broken"):
        for entry in Path(distributed.__file__).parents[1].iterdir():
            if "cq_balance" not in entry.name:
                (folder / entry.name).symlink_to(entry)
    if package == "no OpenGL":
        (folder / "cadquery.py").write_text("raise ImportError('libGL.so.1')")
    if version := {"other": "0.0.7", "broken": OURS}.get(package):
        (record := folder / f"cq_balance-{version}.dist-info").mkdir()
        (record / "METADATA").write_text(f"Name: cq-balance\nVersion: {version}\n")
    if package == "other Dask":
        (record := folder / "distributed-2001.1.0.dist-info").mkdir()
        (record / "METADATA").write_text("Name: distributed\nVersion: 2001.1.0\n")
    return ["-S"] * (package in ("absent", "broken")), {"PYTHONPATH": str(folder)}


@pytest.fixture
def cluster(tmp_path):
    """Start a scheduler. This gives its address, and a function that adds a worker."""
    contact = ["--scheduler-file", str(tmp_path / "scheduler.json")]
    with contextlib.ExitStack() as stack:

        def start(role, package, *options):
            flags, path = python_with(package, folder := tmp_path / f"{role}-{package}")
            command = [sys.executable, *flags, "-m", f"distributed.cli.dask_{role}", *LOCAL]
            process = subprocess.Popen(
                [*command, *contact, *options],
                cwd=folder,
                env=os.environ | path,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        def start_scheduler(package):
            start("scheduler", package, "--port", "0")
            client = distributed.Client(scheduler_file=contact[1], timeout=60, set_as_default=False)
            stack.enter_context(client)

            def add_worker(package):
                count = len(client.nthreads())
                worker = start("worker", package, "--nthreads", "1", "--no-nanny")
                client.wait_for_workers(count + 1, timeout=60)
                return worker

            return client.scheduler.address, add_worker

        yield start_scheduler


FAULTS = {
    "absent": "does not have cq-balance",
    "broken": r"cannot load cq-balance \(ModuleNotFoundError: No module named 'cq_balance'\)",
    "other": "has cq-balance 0.0.7",
}


@pytest.mark.parametrize("package", ["absent", "other"])
def test_such_a_scheduler_is_refused_without_waiting_for_workers(package, cluster, tmp_path):
    address, _ = cluster(package)
    why = f'^scheduler = "{address}": it {FAULTS[package]}; install version {OURS} there'
    with pytest.raises(cb.InputError, match=why):
        cb.batch(ROTORS, tmp_path / "out", scheduler=address)


@pytest.mark.parametrize("package", FAULTS)
def test_such_a_worker_is_refused_before_any_row(package, cluster, tmp_path):
    address, add_worker = cluster("ours")
    add_worker(package)
    ended = []
    with pytest.raises(cb.InputError, match=rf"its worker tcp://127.0.0.1:\d+ {FAULTS[package]};"):
        cb.batch(ROTORS, tmp_path / "out", scheduler=address, progress=ended.append)
    assert ended == []


def test_a_worker_that_cannot_load_cadquery_is_refused(cluster, tmp_path):
    address, add_worker = cluster("ours")
    add_worker("no OpenGL")
    with pytest.raises(cb.InputError, match="a worker cannot load CadQuery"):
        cb.batch(ROTORS, tmp_path / "out", scheduler=address)


def test_such_a_worker_that_joins_later_stops_the_run_and_fails_no_row(cluster, tmp_path):
    address, add_worker = cluster("ours")
    add_worker("ours")
    ended = []

    def join(row):
        ended.append(row.status)
        if len(ended) == 3:
            add_worker("other")

    with pytest.raises(cb.InputError, match=FAULTS["other"]):
        cb.batch(ROTORS, tmp_path / "out", scheduler=address, solve_only=True, progress=join)
    assert set(ended) == {"ok"} and len(ended) < len(ROTORS)
    rows = cb.batch(ROTORS, tmp_path / "out", solve_only=True)
    assert sum(row.reused for row in rows) == len(ended)


def test_a_worker_with_another_dask_may_serve_but_is_not_waited_for_if_it_dies(cluster, tmp_path):
    address, add_worker = cluster("ours")
    worker = add_worker("other Dask")
    options = {"scheduler": address, "solve_only": True}
    assert [row.status for row in cb.batch(ROTORS[:2], tmp_path / "a", **options)] == ["ok"] * 2
    with pytest.raises(cb.InputError, match=r"no worker is left; tcp:\S+ had Dask 2001.1.0"):
        cb.batch(ROTORS, tmp_path / "b", progress=lambda row: worker.kill(), **options)


def test_a_worker_that_has_not_yet_been_asked_does_no_row_for_another_version():
    job = Job("a", packed(ROTORS[0]), solve_only=True, report=False)
    refused, done = (pools._guarded(job, 60, run_job, version) for version in ("0.0.7", OURS))
    assert (refused.files, list(done.files)) == ({}, ["solution.json"])
    assert f"has cq-balance {OURS}; install version 0.0.7" in refused.problem
