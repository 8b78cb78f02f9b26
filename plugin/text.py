"""Reading the text files that people save, and making their names safe to use."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from .solver.errors import InputError

StrPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def read_bytes(path: StrPath, megabytes: int) -> bytes:
    """A file's contents, if it is readable, not empty and no larger than `megabytes`."""
    limit = megabytes * 1_000_000
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {megabytes} MB")
    if not data:
        raise InputError(f"{path}: the file is empty")
    return data


def decode(data: bytes, source: object) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252, with plain line ends."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        little = data[1:200:2].count(0) > data[:200:2].count(0)
        encodings = ["utf-16-le" if little else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff")).rstrip("\x1a")
    raise InputError(f"{source}: not a text file; save it as UTF-8")


def file_name(name: str) -> str:
    """A name that is one plain file or folder on every system, never a path or a hidden file."""
    safe = re.sub(r"[^\w .,+()°=-]+", "_", unicodedata.normalize("NFC", name))
    safe = safe.encode()[:120].decode(errors="ignore").strip(" .")
    safe = re.sub(r"^[-+=]+", "_", safe) or "_"
    return f"_{safe}" if _DEVICE.match(safe) else safe
