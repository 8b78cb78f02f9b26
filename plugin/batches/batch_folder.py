"""The batch folder's own record of what it holds, which makes every row whole or absent.

    DIR/.cq-balance/rows/NAME.json    what was written for a row, and from which input
    DIR/.cq-balance/work/NAME/        a row on its way in: new/, then record.json, perhaps old/

Once record.json exists the row is complete, and a later run finishes moving it into place.
"""

import contextlib
import hashlib
import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import filelock

from cq_balance.files.folder import (
    json_text,
    plain_names,
    read_json,
    require_folder,
    require_ours,
    write_whole,
)
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.fields import FORMAT

from .worker import Figures, Job, Outcome

HIDDEN = ".cq-balance"


def fingerprint(job: Job) -> str:
    """Changes when the machine or the program does."""
    text = json.dumps([job.document, metadata.version("cq-balance")], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class BatchFolder:
    folder: Path

    def _record(self, name: str) -> Path:
        return self.folder / HIDDEN / "rows" / f"{name}.json"

    def finished(self, job: Job) -> Figures | None:
        """A row's figures, if its folder already holds all that the job would write."""
        record = read_json(self._record(job.folder))
        sizes = record.get("files")
        if record.get("input") != fingerprint(job) or not isinstance(sizes, dict):
            return None
        wanted = [] if job.solve_only else ["manifest.json", *["report.html"] * job.report]
        paths = {self.folder / job.folder / name: size for name, size in sizes.items()}
        whole = all(path.is_file() and path.stat().st_size == size for path, size in paths.items())
        return dict(record.get("figures", {})) if whole and set(wanted) <= set(sizes) else None

    def commit(self, job: Job, outcome: Outcome) -> None:
        """Put a row's files in place. Raises InputError if someone else's file is in the way."""
        target = self.folder / job.folder
        require_folder(target)
        if target.is_symlink():
            raise InputError(f"{target} is a link, which may lead out of the output folder")
        require_ours(
            target, outcome.files, plain_names(read_json(self._record(job.folder)).get("files"))
        )
        work = self.folder / HIDDEN / "work" / job.folder
        sizes = {name: len(data) for name, data in outcome.files.items()}
        record = {
            "format": FORMAT,
            "input": fingerprint(job),
            "files": sizes,
            "figures": outcome.figures,
        }
        try:
            (work / "new").mkdir(parents=True)
            for name, data in outcome.files.items():
                (work / "new" / name).write_bytes(data)
            write_whole(work / "record.json", json_text(record).encode())
        finally:
            self._settle(work)

    def _settle(self, work: Path) -> None:
        """Finish moving a complete row into place, or drop an incomplete one. Safe to repeat."""
        new, old, target = work / "new", work / "old", self.folder / work.name
        if (work / "record.json").exists():
            if new.exists():
                if target.exists() and not old.exists():
                    target.rename(old)
                ours = plain_names(read_json(self._record(work.name)).get("files"))
                for path in list(old.iterdir()) if old.exists() else ():
                    if path.name in ours and not path.is_dir():
                        path.unlink()
                    else:
                        path.rename(new / path.name)
                new.rename(target)
            (work / "record.json").replace(self._record(work.name))
        shutil.rmtree(work, ignore_errors=True)

    def write(self, name: str, data: bytes) -> None:
        """Replace one of the batch's own files, such as the summary."""
        self._claim(name).touch()
        draft = self.folder / HIDDEN / name
        draft.write_bytes(data)
        draft.replace(self.folder / name)

    def discard(self, name: str) -> None:
        """Remove one of the batch's own files that no longer applies."""
        if self._claim(name).exists():
            (self.folder / name).unlink(missing_ok=True)
            self._claim(name).unlink()

    def require_free(self, name: str) -> None:
        require_ours(self.folder, [name], {name} if self._claim(name).exists() else set())

    def _claim(self, name: str) -> Path:
        return self.folder / HIDDEN / f"{name}.ours"


@contextlib.contextmanager
def opened(folder: Path) -> Iterator[BatchFolder]:
    """Take the folder for this run alone, and tidy up after one that was cut short."""
    require_folder(folder)
    for name in ("rows", "work"):
        (folder / HIDDEN / name).mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / HIDDEN / "lock")
    try:
        lock.acquire(timeout=2)
    except filelock.Timeout:
        raise InputError(f"{folder}: another batch is writing to this folder") from None
    try:
        output = BatchFolder(folder)
        for work in list((folder / HIDDEN / "work").iterdir()):
            output._settle(work)
        yield output
    finally:
        lock.release()
