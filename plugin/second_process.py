"""The one door to a second process: `meanwhile` begins a call there, within `second_process()`.

Anywhere else, the call is made in place when its result is wanted.

Calls and results are pickled through the process's standard input and output. It shows nothing, not
even at Ctrl-C, and ends when its input closes, as it does when its parent dies. Whatever goes wrong
there, the call is made again here, where an error can be reported.
"""

import contextlib
import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import partial
from typing import IO, TypeVar

T = TypeVar("T")
_GRACE = 0.5  # seconds for an idle process to tidy up, before a busy one is cut short


class _Process:
    def __init__(self, calls: IO[bytes], results: IO[bytes]) -> None:
        self._calls, self._results = calls, results
        self._sent: list[object] = []
        self._received: list[bytes] = []

    def begin(self, call: "partial[T]") -> Callable[[], T]:
        if (key := (call.func, call.args)) not in self._sent:
            try:
                _send(pickle.dumps(call), self._calls)
            except Exception:
                return call
            self._sent.append(key)
        number = self._sent.index(key)

        def result() -> T:
            with contextlib.suppress(Exception):
                while len(self._received) <= number:
                    self._received.append(pickle.load(self._results))
                found: T = pickle.loads(self._received[number])
                return found
            return call()

        return result


_running: ContextVar[_Process | None] = ContextVar("second process", default=None)


def meanwhile(function: Callable[..., T], *arguments: object) -> Callable[[], T]:
    """Gives what to call for the result. A call that was begun before is not begun again."""
    call, process = partial(function, *arguments), _running.get()
    return process.begin(call) if process else call


@contextlib.contextmanager
def second_process(wanted: bool = True) -> Iterator[None]:
    """Keep one for the calls within, if it is wanted and there is a core for it."""
    process = _started() if wanted and cores() > 1 else None
    if not (process and process.stdin and process.stdout):
        yield
        return
    token = _running.set(_Process(process.stdin, process.stdout))
    try:
        yield
    except BaseException:
        process.kill()
        raise
    finally:
        _running.reset(token)
        for pipe in (process.stdin, process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        process.wait()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _started() -> "subprocess.Popen[bytes] | None":
    if not sys.executable or hasattr(sys, "frozen"):
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=1 << 20,  # so that calls can be sent before it is ready to read them
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
    except OSError:
        return None


def _send(message: bytes, pipe: IO[bytes]) -> None:
    """Pickled once more, so that it can be taken from the pipe with nothing imported."""
    pickle.dump(message, pipe)
    pipe.flush()


def _serve() -> None:
    """Threads read and write, so that neither process waits for the other to empty a pipe."""
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    results, sys.stdout = sys.stdout.buffer, sys.stderr

    def listen() -> None:
        with contextlib.suppress(Exception), open(0, "rb", closefd=False) as pipe:
            while True:
                calls.put(pickle.load(pipe))
        calls.put(b"")
        time.sleep(_GRACE)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    gc.set_threshold(100_000)
    with ThreadPoolExecutor(1) as writer:
        for call in iter(calls.get, b""):
            writer.submit(_send, pickle.dumps(pickle.loads(call)()), results)
    gc.freeze()


if __name__ == "__main__":
    _serve()
