"""Reading machine files, and other TOML that people type."""

import re
import tomllib
from pathlib import Path
from typing import Any

from cq_balance.solver.errors import InputError, quoted
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.fields import TableT, read_table

from .text import StrPath, decode, read_bytes

MAX_MEGABYTES = 1
_MAX_SYNTAX_ERRORS = 20
_ASSIGNMENT = re.compile(r"\s*([\w.-]+)\s*=\s*([^\s#\[{\"'][^#]*?)\s*(#.*)?")


def load(path: StrPath) -> Machine:
    """Read a machine file. Raises InputError, which lists every mistake in it."""
    return load_table(Machine, path, name=Path(path).stem[:200])


def load_table(model: type[TableT], path: StrPath, **defaults: object) -> TableT:
    """Read a TOML file as `model`."""
    document, problems = _parse(path)
    try:
        table = read_table(model, defaults | document) if document is not None else None
    except InputError as error:
        problems += error.args
    if problems or table is None:
        raise InputError(*problems).within(path)
    return table


def load_document(path: StrPath) -> dict[str, Any]:
    """Read a TOML file without judging its keys."""
    document, problems = _parse(path)
    if problems or document is None:
        raise InputError(*problems).within(path)
    return document


def _parse(path: StrPath) -> tuple[dict[str, Any] | None, list[str]]:
    """The document, and its syntax errors. Unquoted values are quoted so that reading goes on."""
    lines = decode(read_bytes(path, MAX_MEGABYTES), path).split("\n")
    problems: list[str] = []
    while len(problems) < _MAX_SYNTAX_ERRORS:
        try:
            return tomllib.loads("\n".join(lines)), problems
        except tomllib.TOMLDecodeError as error:
            why, _, place = str(error).partition(" (at ")
        except (RecursionError, ValueError):
            return None, [*problems, "a value is too long or too deeply nested to read"]
        found = re.search(r"line (\d+)", place)
        number = int(found[1]) if found else len("\n".join(lines).rstrip().split("\n"))
        line = lines[number - 1][:300]
        match = _ASSIGNMENT.fullmatch(line)
        if not match or "overwrite" in why:
            why = "this key is given twice" if "overwrite" in why else why[0].lower() + why[1:]
            return None, [*problems, f"line {number}: {quoted(line.strip())}: {why}"]
        key, value = match[1], match[2]
        mended = f"{key} = {quoted(value.strip('“”‘’„'))}"
        problems.append(f"line {number}: {key} = {value}: needs straight quotes; write {mended}")
        lines[number - 1] = mended
    return None, problems
