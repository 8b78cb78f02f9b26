"""Work that is handed to a second process."""

import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from cq_balance import second_process
from cq_balance.second_process import meanwhile


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(second_process, "cores", lambda: 2)


def test_large_results_come_back_in_any_order_and_the_process_then_ends():
    with second_process.second_process():
        calls = [partial(print, "noise"), partial(bytes.upper, b"a" * 10**6), os.getpid]
        _, text, pid = map(meanwhile, calls)
        assert pid() != os.getpid() and text() == b"A" * 10**6
    assert not psutil.pid_exists(pid())


def test_an_error_is_raised_here_and_later_calls_are_made_here(capfd):
    with second_process.second_process():
        wrong, pid = meanwhile(int, "x"), meanwhile(os.getpid)
        with pytest.raises(ValueError, match="'x'"):
            wrong()
        assert pid() == meanwhile(os.getpid)() == os.getpid()
        assert meanwhile(lambda: "cannot be pickled")() == "cannot be pickled"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "lack",
    [(second_process, "cores", lambda: 1), (sys, "executable", "no-such-python")],
    ids=["core", "python"],
)
def test_calls_are_made_here_for_lack_of_a(lack, monkeypatch):
    monkeypatch.setattr(*lack)
    with second_process.second_process():
        assert meanwhile(os.getpid)() == os.getpid()


def test_a_busy_process_ends_with_a_parent_that_dies():
    script = """if True:
        import os, time
        from cq_balance import second_process
        from cq_balance.second_process import meanwhile
        second_process.cores = lambda: 2
        with second_process.second_process():
            print(meanwhile(os.getpid)(), flush=True)
            meanwhile(time.sleep, 60)
            os._exit(0)
    """
    pid, deadline = int(subprocess.check_output([sys.executable, "-c", script])), time.time() + 30
    with pytest.raises(psutil.NoSuchProcess):
        while time.time() < deadline:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                raise psutil.ZombieProcess(pid)
            time.sleep(0.05)


def test_a_call_that_was_begun_is_not_begun_again():
    with second_process.second_process():
        first, again, other = (meanwhile(os.urandom, count) for count in (16, 16, 17))
        assert first() == again() != other()[:16]
