"""Work that is handed to a second process."""

import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from cq_balance import second_process


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(second_process, "cores", lambda: 2)


def test_large_results_come_back_in_any_order_and_the_process_then_ends():
    with second_process.second_process() as elsewhere:
        calls = [partial(print, "noise"), partial(bytes.upper, b"a" * 10**6), os.getpid]
        _, text, pid = map(elsewhere.begin, calls)
        assert pid() != os.getpid() and text() == b"A" * 10**6
    assert not psutil.pid_exists(pid())


def test_an_error_is_raised_here_and_later_calls_are_made_here(capfd):
    with second_process.second_process() as elsewhere:
        wrong, pid = elsewhere.begin(partial(int, "x")), elsewhere.begin(os.getpid)
        with pytest.raises(ValueError, match="'x'"):
            wrong()
        assert pid() == elsewhere.begin(os.getpid)() == os.getpid()
        assert elsewhere.begin(lambda: "cannot be pickled")() == "cannot be pickled"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "lack",
    [(second_process, "cores", lambda: 1), (sys, "executable", "no-such-python")],
    ids=["core", "python"],
)
def test_calls_are_made_here_for_lack_of_a(lack, monkeypatch):
    monkeypatch.setattr(*lack)
    with second_process.second_process() as elsewhere:
        assert elsewhere.begin(os.getpid)() == os.getpid()


def test_a_busy_process_ends_with_a_parent_that_dies():
    script = """if True:
        import functools, os, time
        from cq_balance import second_process
        second_process.cores = lambda: 2
        with second_process.second_process() as elsewhere:
            print(elsewhere.begin(os.getpid)(), flush=True)
            elsewhere.begin(functools.partial(time.sleep, 60))
            os._exit(0)
    """
    pid, deadline = int(subprocess.check_output([sys.executable, "-c", script])), time.time() + 30
    with pytest.raises(psutil.NoSuchProcess):
        while time.time() < deadline:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                raise psutil.ZombieProcess(pid)
            time.sleep(0.05)


@pytest.mark.slow
def test_a_crank_and_aims_that_were_sized_aside_are_those_sized_in_place(cli, tmp_path):
    (machine := tmp_path / "triple.toml").write_text(cli("new", "inline-3").out)
    command = ["build", str(machine), "--no-report", "-o", str(tmp_path / "out")]
    apart = subprocess.run([sys.executable, "-m", "cq_balance", *command], capture_output=True)
    assert "What the lobes could be placed for" in (shown := apart.stdout.decode())
    assert shown.split() == cli(*command).out.split()
