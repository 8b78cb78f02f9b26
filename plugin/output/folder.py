"""Writing output so that a failure leaves what was there, and no file of the user's is touched.

DIR/.cq-balance-build-ID/new/            this build's files, until they are all written
DIR/.cq-balance-build-ID/old/            the last build's, on their way out
DIR/.cq-balance-build-ID/incoming.json   there only while the two are changing places
"""

import contextlib
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from cq_balance.solver.errors import InputError, quoted

from .disk import StrPath, move, naming, overwrite, require_folder, require_possible, unused
from .ownership import (
    BLANK_SEAL,
    contents,
    file_hash,
    has_seal,
    in_the_way,
    is_plain,
    is_sealed,
    plain_names,
    require_free,
    require_no_input,
    sealed,
)
from .scratch import require_idle, sole_scratch, temporary

MANIFEST = "manifest.json"
_ARCHIVE, _JOURNAL = "earlier-build.zip", "incoming.json"
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")


def json_text(record: object) -> str:
    """Indented JSON, in ASCII. Raises ValueError for a number that JSON does not have."""
    with contextlib.suppress(ValueError):  # pydantic's writer is ten times as quick
        text = to_json(record, indent=2).decode()
        if "NaN" not in text and "Infinity" not in text:
            return f"{text if text.isascii() else _BEYOND_ASCII.sub(_escaped, text)}\n"
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def _escaped(found: re.Match[str]) -> str:
    return json.dumps(found[0])[1:-1]


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object that this program wrote; empty if the file is missing or is anything else."""
    try:
        record = json.loads(contents(path))
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def write_file(path: Path, data: bytes, unproved_mark: bytes | None = None) -> Path | None:
    """Write one file in a single step, over nothing but a sealed file or its own like.

    Release 0.1 sealed nothing. A file of its own, known by `unproved_mark`, may hold changes, so
    it is kept under another name, which is returned.
    """
    require_possible(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file's name")
    require_folder(path.parent)
    found, kept = contents(path), None
    if unproved_mark and unproved_mark in found and not has_seal(found):
        kept = unused(path.with_stem(f"{path.stem}-earlier"))
    elif os.path.lexists(path) and found != data and not (has_seal(data) and is_sealed(found)):
        raise InputError(in_the_way(path, was_ours=has_seal(found) and not is_sealed(found)))
    with temporary(path.parent) as scratch:
        if kept:
            overwrite(scratch / "draft", kept, found)
        overwrite(scratch / "draft", path, data)
    return kept


@dataclass(frozen=True)
class _LastBuild:
    """What a folder's manifest lists, and the hash of each of those files that may be replaced.

    Release 0.1 kept no hashes, so its files are `unproved`: they may have been changed since.
    """

    manifest: dict[str, Any]
    listed: set[str]
    ours: dict[str, str]
    unproved: bool

    @classmethod
    def of(cls, folder: Path) -> "_LastBuild":
        manifest = read_json(folder / MANIFEST)
        listed = plain_names(manifest.get("files"))
        if "format" not in manifest or MANIFEST not in listed:
            return cls({}, set(), {}, False)  # other programs write a manifest.json too
        found = {name: digest for name in listed if (digest := file_hash(folder / name))}
        if "hashes" not in manifest:
            return cls(manifest, listed, found, True)
        if not is_sealed(contents(folder / MANIFEST)):
            raise InputError(in_the_way(folder / MANIFEST, was_ours=True))
        written = {entry["file"]: entry["sha256"] for entry in manifest["hashes"]}
        ours = {
            name: digest
            for name, digest in found.items()
            if digest == written.get(name) or is_sealed(contents(folder / name))
        }
        return cls(manifest, listed, ours, False)

    def worth_keeping(self, record: dict[str, Any]) -> str | None:
        """What these files are, if `record` is not simply a newer form of them."""
        if self.unproved:
            return "an earlier release's files, which cannot be checked for changes of yours"
        if self.manifest and _kind(self.manifest) != _kind(record):
            return _kind(self.manifest)
        return None


def _kind(manifest: dict[str, Any]) -> str:
    if "fit" in manifest:
        return f"the fitted part {quoted(manifest.get('name'))}"
    return "a corrected part" if "correction" in manifest else "a build"


@dataclass(frozen=True)
class Draft:
    """A build on its way into `folder`. Write its files into `new`, and then `publish` them."""

    folder: Path
    new: Path

    def publish(self, record: dict[str, Any], inputs: Sequence[Path] = ()) -> dict[str, Any]:
        """Put the files in place of the last build's, and return `record` as their manifest.

        Raises InputError, with nothing changed, if that would lose an input or a user's file.
        """
        last = _LastBuild.of(self.folder)
        require_no_input(self.folder, last.listed, inputs)
        hashes = [{"file": p.name, "sha256": file_hash(p)} for p in sorted(self.new.iterdir())]
        require_free(self.folder, self._names(), last.ours, last.listed)
        if worth := last.worth_keeping(record):  # unhashed, so that no later build removes it
            warning = f"the folder held {worth}; a copy is in {self._archive(last)}"
            record = record | {"warnings": [*record["warnings"], warning]}
        record = record | {"files": self._names(), "hashes": hashes, "seal": BLANK_SEAL}
        text = sealed(json_text(record).encode())
        (self.new / MANIFEST).write_bytes(text)
        journal = self.new.with_name(_JOURNAL)
        journal.write_bytes(json_text({p.name: file_hash(p) for p in self.new.iterdir()}).encode())
        swap(self.new.parent, self.folder, last.ours, self.folder)
        journal.unlink()
        return record | {"seal": json.loads(text)["seal"]}

    def _names(self) -> list[str]:
        return sorted([MANIFEST, *(path.name for path in self.new.iterdir())])

    def _archive(self, last: _LastBuild) -> str:
        """Add a copy of the last build to the new files, and return its name."""
        import zipfile

        name = unused(self.folder / _ARCHIVE).name
        with zipfile.ZipFile(
            self.new / name, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
        ) as archive:
            for file in sorted(last.ours):
                archive.write(self.folder / file, file)
        return name


def swap(scratch: Path, folder: Path, outgoing: Mapping[str, str], shown: Path) -> None:
    """Move the `outgoing` files, which have those hashes, to old/, and those in new/ to `folder`.

    The manifest goes out first and comes in last, so a folder that has one is whole. Errors call
    the folder `shown`.
    """
    new, old = scratch / "new", scratch / "old"
    old.mkdir()
    for name in sorted(outgoing, key=MANIFEST.__ne__):
        move(folder / name, old / name, shown / name)
        if file_hash(old / name) != outgoing[name]:  # it was saved while we waited for it
            raise InputError(in_the_way(shown / name, was_ours=True))
    for name in sorted((path.name for path in new.iterdir()), key=MANIFEST.__eq__):
        move(new / name, folder / name, shown / name)


def undo_swap(scratch: Path, folder: Path, incoming: Mapping[str, str]) -> None:
    """Undo a `swap` of files with those hashes, however far it got. Safe to repeat."""
    new, old = scratch / "new", scratch / "old"
    for name in sorted(plain_names(incoming), key=MANIFEST.__ne__):
        if not (new / name).exists() and file_hash(folder / name) == incoming[name]:
            move(folder / name, new / name, folder / name)
    for name in sorted((path.name for path in old.glob("*")), key=MANIFEST.__eq__):
        move(old / name, unused(folder / name), folder / name)


def _put_back(scratch: Path) -> None:
    """After a build that did not finish, in this run or in one that was killed."""
    if is_plain(journal := scratch / _JOURNAL):
        undo_swap(scratch, scratch.parent, read_json(journal))
        journal.unlink()


@contextlib.contextmanager
def drafting(folder: StrPath) -> Iterator[Draft]:
    """Take `folder` for this run alone. Unless the draft is published, nothing there changes."""
    folder = Path(folder)
    missing = require_folder(folder)
    try:
        with sole_scratch(folder, _put_back) as scratch, naming(folder, instead_of=scratch):
            (scratch / "new").mkdir()
            yield Draft(folder, scratch / "new")
    except BaseException:
        for made in missing:
            with contextlib.suppress(OSError):
                made.rmdir()
        raise


def require_no_build(folder: Path) -> None:
    """Raise InputError if a build is writing to `folder`; clear up after one that was killed."""
    require_idle(folder, _put_back)
