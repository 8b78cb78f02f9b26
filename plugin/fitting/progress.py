"""One line on a terminal, for a fit that keeps its user waiting."""

import contextlib
import shutil
import sys
import time
from collections.abc import Callable, Iterator

_PATIENCE = 0.5  # seconds


@contextlib.contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """A function that rewrites the line, which is wiped at the end.

    An editor that was started from a terminal still has it, but nobody is looking there.
    """
    stream, start, shown = sys.stderr, time.monotonic(), 0
    watched = "cq_editor" not in sys.modules and getattr(stream, "isatty", bool)()

    def show(text: str) -> None:
        nonlocal shown
        if watched and time.monotonic() - start >= _PATIENCE:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:{shown}}", end="", file=stream, flush=True)
            shown = len(text)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{'':{shown}}\r", end="", file=stream, flush=True)
