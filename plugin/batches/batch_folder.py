"""The batch folder's own record of what it holds, which makes every row whole or absent.

DIR/.cq-balance/rows/NAME.json    what was written for a row, and from which input
    DIR/.cq-balance/NAME.ours         the hashes that the summary or the plot may have
    DIR/.cq-balance/work/NAME/        a row on its way in: new/, record.json, row/ and old/
    DIR/.cq-balance/earlier/          what release 0.1 wrote: with no hashes, it may hold changes

A row's folder is taken away, as row/, while its files are swapped as a build's are. The swap counts
once record.json has gone to rows/. Until then, a failure or a later run undoes it.
A row with no folder yet has nothing to put back: its record is written, then its work is moved in.
"""

import contextlib
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from cq_balance.interrupts import tidying
from cq_balance.output.disk import (
    file_name,
    move,
    naming,
    overwrite,
    patiently,
    remove_tree,
    require_folder,
    unused,
)
from cq_balance.output.folder import (
    MANIFEST,
    json_text,
    read_json,
    require_no_build,
    swap,
    undo_swap,
)
from cq_balance.output.ownership import (
    contents,
    file_hash,
    hash_of,
    plain_names,
    require_free,
)
from cq_balance.output.scratch import PATIENCE, Lock
from cq_balance.reports.topic import Columns
from cq_balance.solver.errors import InputError, quoted
from cq_balance.solver.quantities.fields import FORMAT

from . import versions
from .worker import Job, Outcome

HIDDEN = ".cq-balance"
EARLIER = Path(HIDDEN, "earlier")


_SIGNS = {"+": "plus", "-": "minus", "−": "minus"}
_MOST_NAMED = 20


def fingerprint(job: Job) -> str:
    """Changes when the machine or the program does."""
    return hash_of(f"[{job.document}, {json.dumps(versions.VERSION)}]".encode())


def _record_of(job: Job, outcome: Outcome) -> bytes:
    record = {
        "format": FORMAT,
        "input": fingerprint(job),
        "files": {name: len(data) for name, data in outcome.files.items()},
        "hashes": {name: hash_of(data) for name, data in outcome.files.items()},
        "figures": outcome.figures,
        "drawings": job.drawings,
        "units": job.units,
    }
    return json_text(record).encode()


def _write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        (folder / name).write_bytes(data)


def _unchanged(folder: Path, record: dict[str, Any]) -> dict[str, str]:
    """The hashes of a row's files that are as its record has them: by hash, or else by size."""
    sizes, hashes = record.get("files"), record.get("hashes")
    if not isinstance(sizes, dict):
        return {}
    return {
        name: digest
        for name in plain_names(sizes)
        if (digest := file_hash(folder / name))
        and (folder / name).stat().st_size == sizes[name]
        and (not isinstance(hashes, dict) or digest == hashes.get(name))
    }


def _move_folder(folder: Path, target: Path) -> None:
    """Windows moves no folder that holds an open file, and does not say which file that is."""
    try:
        move(folder, target, folder)
    except PermissionError:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                patiently(partial(path.rename, path), path)
        raise


@dataclass(frozen=True)
class BatchFolder:
    folder: Path

    def _record(self, name: str) -> Path:
        return self.folder / HIDDEN / "rows" / f"{name}.json"

    def _work(self, name: str) -> Path:
        return self.folder / HIDDEN / "work" / name

    def finished(self, job: Job) -> Columns | None:
        """A row's figures, if its folder already holds all that the job would write.

        Raises InputError if it would, but for a change of the user's.
        """
        self._settle(self._work(job.folder))
        target, record = self.folder / job.folder, read_json(self._record(job.folder))
        if record.get("input") != fingerprint(job):
            return None
        listed, ours = plain_names(record.get("files")), _unchanged(target, record)
        require_free(target, listed, ours, listed)
        if job.drawings and not record.get("drawings"):
            return None
        if job.is_shown and record.get("units", "metric") != job.units:
            return None
        wanted = [] if job.solve_only else [MANIFEST, *["report.html"] * job.report]
        whole = ours and ours.keys() >= {*listed, *wanted}
        return dict(record.get("figures", {})) if whole else None

    def commit(self, job: Job, outcome: Outcome) -> None:
        """Put a row's files in place. Raises InputError if a user's file is in the way."""
        target, work = self.folder / job.folder, self._work(job.folder)
        if target.is_symlink():
            raise InputError(f"{target} is a link, which may lead out of the output folder")
        require_folder(target)
        put = self._replace if target.exists() else self._add
        with naming(target, instead_of=work):
            work.mkdir()
            try:
                put(work, outcome.files, _record_of(job, outcome))
            finally:
                self._settle(work)

    def _add(self, work: Path, files: Mapping[str, bytes], record: bytes) -> None:
        """This leaves no folder to remove, which can take a disk longer than a row's solve."""
        target = self.folder / work.name
        _write_all(work, files)
        overwrite(work / "draft", self._record(work.name), record)
        move(work, target, target)

    def _replace(self, work: Path, files: Mapping[str, bytes], record: bytes) -> None:
        target, last = self.folder / work.name, read_json(self._record(work.name))
        require_no_build(target)
        ours, pending = _unchanged(target, last), work / "record.json"
        require_free(target, files, ours, plain_names(last.get("files")))
        (work / "new").mkdir()
        _write_all(work / "new", files)
        overwrite(work / "draft", pending, record)
        _move_folder(target, work / "row")
        swap(work, work / "row", ours, target)
        if ours and "hashes" not in last:
            self._keep(work / "old", target)
        patiently(lambda: pending.replace(self._record(work.name)), self._record(work.name))

    def _settle(self, work: Path) -> None:
        """Put a row's folder back, as it was unless its swap counts. Safe to repeat."""
        if not work.exists():
            return
        row, target, pending = work / "row", self.folder / work.name, work / "record.json"
        if pending.exists():
            record, folder = read_json(pending), row if row.exists() else target
            # Up to release 0.5, old/ was the whole folder, and the user's files went on to new/.
            for made in (folder, work / "new"):
                made.mkdir(exist_ok=True)
            undo_swap(work, folder, record.get("hashes", {}))
            for path in set((work / "new").iterdir()):
                if path.name not in record.get("files", ()):
                    move(path, unused(folder / path.name), target / path.name)
            pending.unlink()
        if row.exists():
            move(row, unused(target), target)
        remove_tree(work)

    def _keep(self, path: Path, shown: Path) -> None:
        (self.folder / EARLIER).mkdir(exist_ok=True)
        move(path, unused(self.folder / EARLIER / shown.name), shown)

    def write(self, name: str, data: bytes) -> None:
        """Replace one of the batch's own files, such as the summary."""
        self.require_free(name)
        self._keep_if_unproved(name)
        path, draft = self.folder / name, self.folder / HIDDEN / name
        either = f"{hash_of(data)}\n{file_hash(path) or ''}"  # for the run may end between the two
        with naming(path):
            overwrite(draft, self._claim(name), either.encode())
        overwrite(draft, path, data)

    def discard(self, name: str) -> None:
        """Remove one of the batch's own files that no longer applies, unless it was changed."""
        if self._is_ours(name):
            self._keep_if_unproved(name)
            patiently(lambda: (self.folder / name).unlink(missing_ok=True), self.folder / name)
            self._claim(name).unlink()

    def require_free(self, name: str) -> None:
        """Raise InputError if a user's file has the name of one of the batch's own."""
        claimed = [name] * self._claim(name).exists()
        require_free(self.folder, [name], [name] * self._is_ours(name), claimed)

    def _claim(self, name: str) -> Path:
        return self.folder / HIDDEN / f"{name}.ours"

    def _is_ours(self, name: str) -> bool:
        found = file_hash(self.folder / name) if self._claim(name).exists() else None
        hashes = contents(self._claim(name)).split()
        return found is not None and (not hashes or found.encode() in hashes)

    def _keep_if_unproved(self, name: str) -> None:
        if (self.folder / name).exists() and not contents(self._claim(name)):
            self._keep(self.folder / name, self.folder / name)


@contextlib.contextmanager
def opened(folder: Path) -> Iterator[BatchFolder]:
    """Take the folder for this run alone, and tidy up after one that was cut short."""
    require_folder(folder)
    lock = Lock(folder / HIDDEN / "lock")
    with naming(folder):
        for name in ("rows", "work"):
            (folder / HIDDEN / name).mkdir(parents=True, exist_ok=True)
        if not lock.take(PATIENCE):
            raise InputError(f"{folder}: another batch is writing to this folder")
    try:
        with tidying():
            output = BatchFolder(folder)
            for work in list((folder / HIDDEN / "work").iterdir()):
                with contextlib.suppress(PermissionError):  # its row will try again, and say so
                    output._settle(work)
            yield output
    finally:
        lock.release()


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _with_sign_spelled(name: str) -> str:
    return file_name(re.sub("^[-+−]", lambda sign: _SIGNS[sign[0]], name))


def _with_hash(name: str) -> str:
    digest = hash_of(_folded(name).encode(errors="replace"))
    return f"{file_name(name[:24])}-{digest[:8]}"


def folder_names(names: Sequence[str], reserved: Mapping[str, str]) -> list[str]:
    """Each name made safe as a folder, whatever their order. `reserved` says what else is there.

    Those that this makes alike, such as +.030 and -.030, are told apart. Raises InputError for
    names that are alike already, letter case aside.
    """
    folders = [file_name(name) for name in names]
    for longer in (_with_sign_spelled, _with_hash):
        distinct = {(_folded(f), _folded(n)) for f, n in zip(folders, names, strict=True)}
        uses = Counter(folder for folder, _ in distinct)
        folders = [
            longer(name) if uses[_folded(folder)] > 1 and folder != name else folder
            for name, folder in zip(names, folders, strict=True)
        ]
    users = {folder: [what] for folder, what in reserved.items()}
    for name, folder in zip(names, folders, strict=True):
        users.setdefault(_folded(folder), []).append(quoted(name))
    clashes = [
        f"name is repeated: {' and '.join(sharing[:3])} would share {folder}"
        for folder, sharing in users.items()
        if len(sharing) > 1
    ]
    if clashes:
        raise InputError(*clashes[:_MOST_NAMED])
    return folders
