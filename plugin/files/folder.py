"""Writing output so that a failure leaves what was there, and no one else's file is touched."""

import contextlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from cq_balance.solver.errors import InputError

from .text import StrPath

MANIFEST = "manifest.json"


def json_text(record: object) -> str:
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object that this program wrote; empty if the file is missing or is anything else."""
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def plain_names(names: object) -> set[str]:
    """Those of a listed set of files that are in the folder itself, whoever has edited the list."""
    listed: Iterable[object] = names if isinstance(names, list | dict) else ()
    return {n for n in listed if isinstance(n, str) and n == Path(n).name and n not in ("", "..")}


def write_whole(path: StrPath, data: bytes) -> None:
    """Replace one file in a single step."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file's name")
    require_folder(path.parent)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def require_folder(folder: Path) -> Path:
    """The nearest of `folder` and its parents that exists. Raises InputError if it is a file."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, so it cannot hold the output")
    return nearest


def require_ours(folder: Path, names: Iterable[str], ours: set[str]) -> None:
    """Raise InputError if writing `names` would replace a file that this program did not write."""
    if taken := sorted(n for n in names if n not in ours and os.path.lexists(folder / n)):
        why = (
            "is not from an earlier build and would be overwritten; move it, or use another folder"
        )
        raise InputError(f"{folder / taken[0]} {why}")


@contextlib.contextmanager
def publishing(folder: StrPath) -> Iterator[Path]:
    """A scratch folder whose files, if all goes well, replace those of the last build in `folder`.

    The last build's files are those that its manifest lists.
    """
    folder = Path(folder)
    scratch = require_folder(folder) / f".cq-balance-{uuid.uuid4().hex[:12]}"
    scratch.mkdir()
    try:
        yield scratch
        if not folder.exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            scratch.rename(folder)
            return
        earlier = plain_names(read_json(folder / MANIFEST).get("files"))
        names = sorted((path.name for path in scratch.iterdir()), key=MANIFEST.__eq__)
        require_ours(folder, names, earlier)
        _swap(folder, scratch, earlier, names)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _swap(folder: Path, scratch: Path, earlier: set[str], names: list[str]) -> None:
    """Move the old files out and the new ones in; if one will not move, put them all back."""
    (scratch / ".old").mkdir()
    moves = [(folder / n, scratch / ".old" / n) for n in earlier if (folder / n).is_file()]
    moves += [(scratch / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise


def write_manifest(scratch: Path, record: dict[str, Any]) -> dict[str, Any]:
    """Write the manifest last, with the list of files that makes them this program's own."""
    record = record | {"files": sorted([MANIFEST, *(path.name for path in scratch.iterdir())])}
    (scratch / MANIFEST).write_text(json_text(record), encoding="utf-8")
    return record
