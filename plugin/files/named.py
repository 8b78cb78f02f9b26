"""Putting what a file holds in place of its name, since the solver reads no file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cq_balance.solver.errors import InputError
from cq_balance.solver.model.machine import changed
from cq_balance.solver.model.part_tables import remark
from cq_balance.solver.quantities.table import READERS

from .envelopes.drawn_shapes import read_outline
from .pressure_traces import read_trace

# From a key, a file's name and the unit of its bare numbers, to its contents or an InputError.
FileReader = Callable[[str, str, str], object]


class _Kind(NamedTuple):
    """How a key's file is read, the `tables` that have the key, and its entry in `[units]`."""

    read: Callable[[object, Sequence[Path], str], object]
    tables: tuple[str, ...]
    unit: str


FILE_KEYS = {
    "trace": _Kind(read_trace, ("pressure",), "pressure"),
    "outline": _Kind(read_outline, ("crankshaft", "balancer"), "length"),
}
# For tables that are made in Python, whose files are named from the working folder.
READERS.update(trace=read_trace, outline=read_outline)


def file_reader(*folders: Path) -> FileReader:
    """Reads each file once, from the first of the folders that has it."""

    @cache
    def outcome(key: str, name: str, bare: str) -> object:
        try:
            return FILE_KEYS[key].read(name, folders, bare)
        except InputError as error:
            return error

    return outcome


def with_files(
    document: Mapping[str, Any], read: FileReader, problems: list[str] | None = None
) -> dict[str, Any]:
    """A machine's document, with the contents of the files that it names.

    If one cannot be read it raises InputError, or adds to `problems` and leaves that part out.
    """
    units = document["units"] if isinstance(document.get("units"), dict) else {}
    result, lines = dict(document), list[str]()
    for table, key, name in _files_named(document):
        found = read(key, name, str(units.get(FILE_KEYS[key].unit, "")))
        place = f"{table}.{key}"
        if not isinstance(found, InputError):
            result = changed(result, {place: found})
        elif key == "trace":  # its errors name the file, and its table means nothing without it
            lines += found.within(place).args
            del result[table]
        else:
            lines += [f"{table}.{remark(name, why)}" for why in found.args]
            result = changed(result, {place: None})
    if problems is not None:
        problems += lines
    elif lines:
        raise InputError(*lines)
    return result


def _files_named(document: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The table, the key and the name of each file."""
    for key, kind in FILE_KEYS.items():
        for title in kind.tables:
            entry = document.get(title)
            listed = enumerate(entry, 1) if isinstance(entry, list) else ()
            for place, table in ((title, entry), *((f"{title}.{n}", t) for n, t in listed)):
                if isinstance(table, dict) and isinstance(table.get(key), str):
                    yield place, key, table[key]
