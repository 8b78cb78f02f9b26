"""Reading a file within a limit."""

import os
from collections.abc import Sequence
from pathlib import Path

from cq_balance.output.names import StrPath
from cq_balance.solver.errors import InputError, one_line


def read_bytes(path: StrPath, megabytes: int) -> bytes:
    """A file's contents, if it is readable, not empty and no larger than `megabytes`."""
    limit = megabytes * 1_000_000
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_hidden_ending(Path(path))}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {megabytes} MB")
    if not data:
        raise InputError(f"{path}: the file is empty")
    return data


def located(name: str, folders: Sequence[Path]) -> Path:
    """A named file, in the first of the folders that has it."""
    if not name.strip() or not name.isprintable():
        raise InputError(f'"{one_line(name)}" is no name of a file; write / for each \\')
    paths = [folder / name.replace("\\", "/") for folder in folders]
    return next(filter(os.path.exists, paths), paths[0])


def _hidden_ending(path: Path) -> str:
    """Notepad adds .txt to a name, people add an ending that is there, and Explorer hides both."""
    for ending in (".txt", ".rtf", path.suffix or ".toml", ".xlsx", ".csv"):
        if os.path.isfile(f"{path}{ending}"):  # noqa: PTH113, for it never raises
            return f"; there is {path.name}{ending}, whose {ending} your system may hide"
    return ""
