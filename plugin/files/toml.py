"""Reading machine files, and other TOML that people type."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cq_balance.output.names import StrPath
from cq_balance.solver.errors import InputError, one_line, quoted
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.table import (
    NOTICES,
    Table,
    TableT,
    list_keys,
    misreadings,
    noted,
    read_table,
)

from .encoding import typed_text
from .named import file_reader, with_files
from .slips import Slip, mended, mended_entries
from .text import read_bytes

MAX_MEGABYTES = 1
MAX_VALUES = 50_000
_MAX_SYNTAX_ERRORS = 20
_MAX_REREAD = 200_000  # characters, in the search for more syntax errors
_LONGEST_LINE = 300  # that is worth mending
_VALUE_START = re.compile(r"[=,\[](?![=,\[])")
# tomllib's time grows with the square of a dotted key's length.
_DEEP_KEY = re.compile(r"""\.(?:[ \t]*(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*\.){16}""")
_TOO_DEEP = "a value is too long or too deeply nested to read"
_READINGS = {"reading", "run", "initial", "influence"}


def load(path: StrPath) -> Machine:
    """Read a machine file. Raises InputError, which lists every mistake in it."""
    return load_table(Machine, path, name=Path(path).stem[:200])


def load_table(model: type[TableT], path: StrPath, **defaults: object) -> TableT:
    """Read a TOML file as `model`."""
    document, problems = _parse(path, model)
    try:
        if document is not None and model is Machine:
            document = with_files(document, file_reader(Path(path).parent), problems)
        table = read_table(model, defaults | document) if document is not None else None
    except InputError as error:
        problems += [*error.args, *(document or {}).get(NOTICES, ())]
    if problems or table is None:
        raise InputError(*problems).within(path)
    return table


def load_document(path: StrPath) -> dict[str, Any]:
    """Read a machine file without judging its keys."""
    document, problems = _parse(path, Machine)
    if problems or document is None:
        raise InputError(*problems).within(path)
    return document


def is_toml(path: StrPath) -> bool:
    """Whether a file is named as TOML. Raises InputError if an editor has added an ending."""
    file = Path(path)
    if file.suffix.lower() in (".txt", ".rtf") and file.stem.lower().endswith(".toml"):
        why = f"the editor has added {file.suffix} to its name; rename it {file.stem}"
        raise InputError(f"{path}: {why}")
    return file.suffix.lower() == ".toml"


def _parse(path: StrPath, model: type[Table]) -> tuple[dict[str, Any] | None, list[str]]:
    """The document, and its syntax errors."""
    data = read_bytes(path, MAX_MEGABYTES)
    try:
        text, notices = typed_text(data)
    except InputError as error:
        return None, list(error.args)
    code = re.sub(r"""(?m)^([^#\n"']*+)#.*""", r"\1", text)
    if len(_VALUE_START.findall(code)) > MAX_VALUES:
        return None, [f"it has more than the limit of {MAX_VALUES} values"]
    if _DEEP_KEY.search(code) or re.search(r"0[xob]\w{300}", code):
        return None, [_TOO_DEEP]
    document, problems = _mended_document(text, model)
    if document is None:
        return None, problems + notices
    if model is Machine and _READINGS & set(document) and "speed" not in document:
        return None, ["it holds readings, not a machine; give it to cq-balance inspect"]
    if model is not Machine and "speed" in document and not _READINGS & set(document):
        return None, ["it is a machine file, not readings; give it to solve, or as --target"]
    document.pop(NOTICES, None)
    guessed = notices if not repr(document).isascii() else []  # in a comment it does no harm
    return noted(document, [*guessed, *_bare_doubts(code, document)]), problems


def _mended_document(text: str, model: type[Table]) -> tuple[dict[str, Any] | None, list[str]]:
    """Each line whose meaning is plain is mended, so that the mistakes after it are found too."""
    lines = text.split("\n")
    problems: list[str] = []
    for _ in range(min(_MAX_SYNTAX_ERRORS, 1 + _MAX_REREAD // (len(text) + 1))):
        try:
            return tomllib.loads("\n".join(lines)), problems
        except tomllib.TOMLDecodeError as error:
            why, _, place = str(error).partition(" (at ")
        except (RecursionError, ValueError):
            return None, [*problems, _TOO_DEEP]
        found = re.search(r"line (\d+)", place)
        number = int(found[1]) if found else "\n".join(lines).rstrip().count("\n") + 1
        twice = "overwrite" in why or "twice" in why
        number, slip = (number, None) if twice else _slip(lines, number, why, list_keys(model))
        line = one_line(lines[number - 1].strip()[:_LONGEST_LINE])
        if not slip:
            return None, [*problems, f"line {number}: {quoted(line)}: {_cause(line, why, model)}"]
        problems.append(f"line {number}: {line}: {slip[1]}; write {one_line(slip[0])}")
        lines[number - 1] = slip[0]
    return None, problems


def _slip(lines: list[str], number: int, why: str, lists: set[str]) -> tuple[int, Slip | None]:
    """The line at fault and its mending. The parser finds an open list or quote only later."""
    above = {n: lines[n - 1].partition("#")[0].strip() for n in range(max(1, number - 300), number)}
    opening = max((n for n, text in above.items() if "=" in text), default=number)
    entries = {
        n: re.sub('"[^"]*"', '""', text) for n, text in above.items() if n >= opening and text
    }
    in_list = sum(text.count("[") - text.count("]") for text in entries.values()) > 0
    if why.startswith('Expected "\'"'):
        number = min((n for n in above if re.search("= *'[^']*$", above[n])), default=number)
    elif in_list and not above[last := max(entries)].endswith((",", "[")):
        if re.match(r"\s*+[-+.\d\"]", lines[number - 1]) and not mended_entries(above[last][:300]):
            return last, (f"{above[last]},", "commas part the entries of a list")
        number, in_list = last, last != opening
    line = lines[number - 1]
    if len(line) > _LONGEST_LINE:
        return number, None
    return number, mended_entries(line) if in_list else mended(line, lists)


def _cause(line: str, why: str, model: type[Table]) -> str:
    if "twice" in why and (name := line.strip("[ ]")) in list_keys(model):
        return f"a list of tables has double brackets; write [[{name}]] above each"
    if re.fullmatch(r"[\w.]+ ?=[^\"'{#]*=.*", line):
        return "each key needs a line of its own"
    if "overwrite" in why or "twice" in why:
        return f"this {'table' if line.startswith('[') else 'key'} is given twice"
    if re.fullmatch(r"[\w.-]+ ?= ?(#.*)?", line):
        return "the value is missing; give one, or delete the line"
    if why.startswith(("Invalid statement", "Expected '='")):
        return "this is not key = value; to make it a comment, start it with #"
    return why[0].lower() + why[1:]


def _bare_doubts(code: str, document: dict[str, Any]) -> Iterator[str]:
    """Notices about what is sound TOML, but may have a point for thousands or a decimal comma."""
    speed = re.search(r"(?m)^[ \t]*+speed[ \t]*=[ \t]*(\d+\.\d+)[ \t]*$", code)
    units = document.get("units")
    if speed and not (isinstance(units, dict) and "speed" in units):
        yield from misreadings({"speed": speed[1]})
    for key, entries in re.findall(r"(?m)^[ \t]*+(\w++) *= *\[([-\d., ]++)\]", code):
        if ", " in entries and re.search(r"\d,\d", entries) and key != "firing_order":
            count = entries.strip(" ,").count(",") + 1
            why = f"was read as {count} numbers; a bare number has no comma in it"
            yield f"{key} = [{entries[:60]}]: {why}"
