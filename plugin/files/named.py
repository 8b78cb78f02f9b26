"""Putting what a file holds in place of its name, since the solver reads no file."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cq_balance.solver.errors import InputError
from cq_balance.solver.model.machine import changed
from cq_balance.solver.model.part_tables import Contour, remark
from cq_balance.solver.quantities.table import READERS
from cq_balance.solver.quantities.units import unit_size

from .text import located

# From a key, a file's name and the unit of its bare numbers, to its contents or an InputError.
FileReader = Callable[[str, str, str], object]


_WITH_UNIT = re.compile(r"(?is)(.*\.\w+) *[(\[] *([^()\[\]]+?) *[)\]] *")


def contour_of(source: object) -> Contour:
    """The closed shape in a DXF file, a Sketch, a Workplane, a Wire or a Face, as it was drawn."""
    try:
        return read_outline(source)
    except InputError as error:
        name = str(source) if isinstance(source, str | os.PathLike) else ""
        raise InputError(remark(name, str(error))) from None


def read_outline(source: object, folders: Sequence[Path] = (Path(),), bare: str = "") -> Contour:
    """As `contour_of`, but its errors name no key. A file is sought in `folders`, and its name may
    be followed by its unit in brackets. `bare` is the unit of a file that has none."""
    if isinstance(source, Contour):
        return source
    if isinstance(source, str | os.PathLike):
        from .envelopes.dxf_file import read_dxf

        match = _WITH_UNIT.fullmatch(str(source))
        name, unit = match.groups() if match else (str(source), "")
        try:
            unit_size(unit or bare or "mm", "length")
        except ValueError as error:
            raise InputError(str(error)) from None
        return replace(read_dxf(located(name, folders), unit, bare), source=str(source))
    if not any(kind.__module__.startswith("cadquery") for kind in type(source).__mro__):
        raise InputError("must be a DXF file's name, or a CadQuery Sketch, Workplane, Wire or Face")
    from .envelopes.sketches import sketched

    return sketched(source)


def _trace(name: object, folders: Sequence[Path] = (Path(),), bare: str = "") -> object:
    from .pressure_traces import read_trace  # few machines have one, and every command starts here

    return read_trace(name, folders, bare)


class _Kind(NamedTuple):
    """How a key's file is read, the `tables` that have the key, and its entry in `[units]`."""

    read: Callable[[object, Sequence[Path], str], object]
    tables: tuple[str, ...]
    unit: str


FILE_KEYS = {
    "trace": _Kind(_trace, ("pressure",), "pressure"),
    "outline": _Kind(read_outline, ("crankshaft", "balancer"), "length"),
}
# For tables that are made in Python, whose files are named from the working folder.
READERS.update(trace=_trace, outline=read_outline)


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
