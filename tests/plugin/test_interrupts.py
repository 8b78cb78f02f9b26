"""Ctrl-C and kill -9, sent to the real program at chosen moments."""

import os
import signal
import subprocess
import sys

import pytest

from support import EXAMPLES
from support.faults import tree

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
ROTOR = EXAMPLES / "rotor.toml"
BUILD = ["build", ROTOR, "--no-report", "-o", "out"]
BATCH = ["batch", ROTOR, "--sweep", "speed=100", "--no-report", "-o", "out"]
# Every Python process runs this as it starts. Like a terminal, it signals the whole group.
HOOK = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
worker = "--multiprocessing-fork" in sys.orig_argv

class Finaliser:
    def __del__(self):
        os.killpg(0, {number})
        sum(n for n in range(10**6))

def hook(event, arguments, sent=[]):
    if not sent and ({when}):
        sent.append(True)
        Finaliser() if {in_finaliser} else os.killpg(0, {number})

sys.addaudithook(hook)
"""
WRITING = "event == 'open' and str(arguments[0]).endswith('.stl')"


@pytest.fixture
def run(tmp_path):
    """Run the program in work/, which also takes its temporary files."""
    (tmp_path / "work").mkdir()

    def run(arguments, when="False", number=signal.SIGINT, in_finaliser=False):
        hook = HOOK.format(when=when, number=int(number), in_finaliser=in_finaliser)
        (tmp_path / "sitecustomize.py").write_text(hook)
        done = subprocess.run(
            [sys.executable, "-m", "cq_balance", *arguments],
            cwd=tmp_path / "work",
            env=os.environ | {"PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path / "work")},
            capture_output=True,
            text=True,
            start_new_session=True,
            timeout=120,
        )
        return done.returncode, done.stderr

    return run


def importing(module):
    return f"event == 'import' and arguments[0] == {module!r}"


@pytest.mark.parametrize(
    "when",
    [
        *map(importing, ["numpy", "typer", "cadquery"]),
        pytest.param(WRITING, marks=pytest.mark.slow),
        pytest.param("event == 'os.rename' and '/new/' in arguments[0]", marks=pytest.mark.slow),
    ],
)
def test_ctrl_c_ends_a_build_quietly_and_leaves_nothing(when, run, tmp_path):
    assert (run(BUILD, when), tree(tmp_path / "work")) == ((130, ""), {})


@pytest.mark.slow
def test_ctrl_c_is_as_quiet_while_a_second_process_draws_the_plots(run, tmp_path):
    ending = run(["build", ROTOR, "-o", "out"], importing("matplotlib"))
    assert (ending, tree(tmp_path / "work")) == ((130, ""), {})


@pytest.mark.slow
def test_ctrl_c_is_not_lost_in_a_finaliser(run, tmp_path):
    assert run(BUILD, WRITING, in_finaliser=True) == (130, "")


@pytest.mark.slow
def test_ctrl_c_ends_a_batch_quietly_while_its_workers_start(run, tmp_path):
    assert run(BATCH, f"worker and {importing('multiprocessing')}") == (130, "")
    assert "pending" in (tmp_path / "work" / "out" / "summary.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("command", [BUILD, BATCH], ids=["build", "batch"])
def test_what_kill_9_leaves_is_cleared_by_the_next_run(command, run, tmp_path):
    def scratch():
        return list((tmp_path / "work").rglob(".cq-balance-*"))

    assert run(command, WRITING, signal.SIGKILL)[0] == -signal.SIGKILL and scratch()
    assert (run(command)[0], scratch()) == (0, [])
