"""Putting a pressure trace's points in place of its file's name, since the solver reads no file."""

import os
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import field_validator

from cq_balance.solver.errors import InputError, one_line
from cq_balance.solver.gas import pressure_table
from cq_balance.solver.gas.pressure_table import Trace

TraceReader = Callable[[str, str], Trace]  # from a file's name, and the unit of its bare numbers


class Pressure(pressure_table.Pressure):
    """The `[pressure]` table. `trace` is the path of a CSV or xlsx file, or pairs of crank angle
    and pressure. See docs/machine-file.md."""

    @field_validator("trace", mode="before")
    @classmethod
    def _from_file(cls, trace: object) -> object:
        named = isinstance(trace, str | os.PathLike)
        return trace_reader(Path())(str(trace), "") if named else trace


def trace_reader(*folders: Path) -> TraceReader:
    """Reads each file once, from the first of the folders that has it."""

    @cache
    def outcome(name: str, bare: str) -> Trace | InputError:
        from .trace_columns import read_trace

        if not name.strip() or not name.isprintable():
            return InputError(f'"{one_line(name)}" is no name of a file; write / for each \\')
        paths = [folder / name.replace("\\", "/") for folder in folders]
        try:
            return read_trace(next(filter(os.path.exists, paths), paths[0]), name, bare)
        except InputError as error:
            return error

    def read(name: str, bare: str) -> Trace:
        if isinstance(trace := outcome(name, bare), InputError):
            raise trace.within("trace")
        return trace

    return read


def with_trace(
    document: Mapping[str, Any], read: TraceReader, problems: list[str] | None = None
) -> dict[str, Any]:
    """A machine's document, with the points of the trace that it names.

    If they cannot be read it raises InputError, or adds to `problems` and leaves the table out.
    """
    table, units = document.get("pressure"), document.get("units")
    if not isinstance(table, dict) or not isinstance(table.get("trace"), str):
        return dict(document)
    bare = str(units.get("pressure", "")) if isinstance(units, dict) else ""
    try:
        return {**document, "pressure": table | {"trace": read(table["trace"], bare)}}
    except InputError as error:
        lines = [f"pressure.{line}" for line in error.args]
    if problems is None:
        raise InputError(*lines)
    problems += lines
    return {key: value for key, value in document.items() if key != "pressure"}
