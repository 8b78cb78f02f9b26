"""Naming and moving files on any system, with errors that name the file as the user knows it."""

import contextlib
import errno
import itertools
import os
import re
import shutil
import stat
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from cq_balance.solver.errors import InputError

StrPath = str | os.PathLike[str]

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)


T = TypeVar("T")

WINDOWS = os.name == "nt"
_RESERVED = re.compile(
    r'(?i)^(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\.|$)|[<>:"|?*\x00-\x1f]'
)
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds; enough for a virus scanner to let go
_HELD = "it is open in another program, or protected; close it and run this again"


def file_name(name: str) -> str:
    """A name that is one plain file or folder on every system, never a path or a hidden file."""
    safe = re.sub(r"[^\w .,+()°=-]+", "_", unicodedata.normalize("NFC", name))
    disk = sys.getfilesystemencoding()
    safe = safe.encode(disk, "backslashreplace").decode(disk).replace("\\", "_")
    safe = safe.encode()[:120].decode(errors="ignore").strip(" .")
    safe = re.sub(r"^[-+=]+", "_", safe) or "_"
    return f"_{safe}" if _DEVICE.match(safe) else safe


def patiently(action: Callable[[], T], shown: Path) -> T:
    """Retry an action that is denied, as Windows denies any on a file that is open elsewhere."""
    with naming(shown):
        for pause in _PAUSES:
            with contextlib.suppress(PermissionError):
                return action()
            time.sleep(pause)
        try:
            return action()
        except PermissionError as error:
            raise PermissionError(error.errno, _HELD) from None


@contextlib.contextmanager
def naming(shown: Path, instead_of: Path | None = None) -> Iterator[None]:
    """Make an OSError name `shown`, unless it names a file that is not within `instead_of`."""
    try:
        yield
    except OSError as error:
        if instead_of and error.filename and not Path(error.filename).is_relative_to(instead_of):
            raise
        raise type(error)(error.errno, error.strerror or str(error), str(shown)) from None


def describe(error: OSError) -> str:
    return f"{error.filename or 'the output'}: {error.strerror or error}"


def move(source: Path, target: Path, shown: Path) -> None:
    """Rename a file or a folder, but never over another."""

    def rename() -> None:
        if os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, "it appeared during the run, and was left alone")
        source.rename(target)

    patiently(rename, shown)


def overwrite(draft: Path, target: Path, data: bytes) -> None:
    """Replace `target` in a single step, by way of `draft` on the same disk."""
    with naming(target):
        draft.write_bytes(data)
    patiently(lambda: draft.replace(target), target)


def remove_tree(folder: Path) -> None:
    """Remove as much as can be of a folder of our own. Windows removes no read-only file."""
    for path in folder.rglob("*") if WINDOWS else ():
        with contextlib.suppress(OSError):
            path.chmod(path.stat().st_mode | stat.S_IWRITE)
    shutil.rmtree(folder, ignore_errors=True)


def unused(path: Path) -> Path:
    """`path`, or if that is taken, the same with a number."""
    numbered = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(p for p in itertools.chain([path], numbered) if not os.path.lexists(p))


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths are one entry of a folder, as they may be where case is ignored."""
    try:
        return one.name.casefold() == other.name.casefold() and one.samefile(other)
    except OSError:
        return False


def require_possible(path: Path) -> None:
    """Raise InputError for a name that Windows forbids, or would take for a device."""
    for name in path.parts[bool(path.anchor) :] if WINDOWS else ():
        if _RESERVED.search(name):
            raise InputError(f"{path}: Windows does not allow the name {name}")


def require_folder(folder: Path) -> list[Path]:
    """Those of `folder` and its parents that have yet to be made, innermost first.

    Raises InputError if they cannot be.
    """
    require_possible(folder)
    paths = [folder, *folder.absolute().parents]
    for depth, path in enumerate(paths):
        if path.exists():
            if not path.is_dir():
                raise InputError(f"{path}: is a file, so it cannot hold the output")
            return paths[:depth]
        if path.is_symlink():
            raise InputError(f"{path}: is a link that leads nowhere")
    raise InputError(f"{folder}: there is no drive {paths[-1]}")
