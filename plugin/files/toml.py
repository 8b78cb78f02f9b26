"""Reading machine files and other TOML that people type, and explaining a line that is not TOML."""

import re
import tomllib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from cq_balance.output.disk import StrPath
from cq_balance.solver.errors import InputError, one_line, quoted
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.numerals import plain
from cq_balance.solver.quantities.table import (
    WARNINGS_KEY,
    Table,
    TableT,
    list_keys,
    misreadings,
    read_table,
    with_warnings,
)
from cq_balance.solver.quantities.units import is_unit

from .named import file_reader, with_files
from .text import read_bytes, typed_text

_MAX_MEGABYTES = 1
_MAX_VALUES = 50_000
_MAX_SYNTAX_ERRORS = 20
_MAX_REREAD = 200_000  # characters, in the search for more syntax errors
_LONGEST_LINE = 300  # that is worth mending
_VALUE_START = re.compile(r"[=,\[](?![=,\[])")
# tomllib's time grows with the square of a dotted key's length.
_DEEP_KEY = re.compile(r"""\.(?:[ \t]*(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*\.){16}""")
_TOO_DEEP = "a value is too long or too deeply nested to read"
_READINGS = {"reading", "run", "initial", "influence"}
_QUOTES = "\"'“”‘’„‚«»″′`´＂"
_CURLY = set(_QUOTES[2:])
_HEADER = re.compile(r"[\[【]+\s*([\w. ]+?)\s*[\]】]*")
_ASSIGNMENT = re.compile(r"([A-Za-z][\w. -]*?)\s*(==|:=|[=:＝：])\s*(.*)")
_NO_SIGN = re.compile(rf"([a-z][\w.]*)(\s+)([-+.\d\[{_QUOTES}].*)")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"

_Mended = tuple[str, str]  # the text as it should be, and the cause


def load(path: StrPath) -> Machine:
    """Read a machine file. Raises InputError, which lists every mistake in it."""
    return load_table(Machine, path, name=Path(path).stem[:200])


def load_table(model: type[TableT], path: StrPath, **defaults: object) -> TableT:
    """Read a TOML file as `model`."""
    document, problems = _parse(path, model)
    try:
        if model is Machine:
            document = with_files(document, file_reader(Path(path).parent), problems)
        table = read_table(model, defaults | document)
    except InputError as error:
        problems += [*error.args, *document.get(WARNINGS_KEY, ())]
    if problems:
        raise InputError(*problems).within(path)
    return table


def load_document(path: StrPath) -> dict[str, Any]:
    """Read a machine file without judging its keys."""
    document, problems = _parse(path, Machine)
    if problems:
        raise InputError(*problems).within(path)
    return document


def is_toml(path: StrPath) -> bool:
    """Whether a file is named as TOML. Raises InputError if an editor has added an ending."""
    file = Path(path)
    if file.suffix.lower() in (".txt", ".rtf") and file.stem.lower().endswith(".toml"):
        why = f"the editor has added {file.suffix} to its name; rename it {file.stem}"
        raise InputError(f"{path}: {why}")
    return file.suffix.lower() == ".toml"


def _parse(path: StrPath, model: type[Table]) -> tuple[dict[str, Any], list[str]]:
    """The document, and the syntax errors that were mended to read it. Others raise InputError."""
    try:
        return _document(read_bytes(path, _MAX_MEGABYTES), model)
    except InputError as error:
        raise error.within(path) from None


def _document(data: bytes, model: type[Table]) -> tuple[dict[str, Any], list[str]]:
    text, warnings = typed_text(data)
    code = re.sub(r"""(?m)^([^#\n"']*+)#.*""", r"\1", text)
    if len(_VALUE_START.findall(code)) > _MAX_VALUES:
        raise InputError(f"it has more than the limit of {_MAX_VALUES} values")
    if _DEEP_KEY.search(code) or re.search(r"0[xob]\w{300}", code):
        raise InputError(_TOO_DEEP)
    document, problems = _mended_document(text, model)
    if document is None:
        raise InputError(*problems, *warnings)
    if model is Machine and _READINGS & set(document) and "speed" not in document:
        raise InputError("it holds readings, not a machine; give it to cq-balance inspect")
    if model is not Machine and "speed" in document and not _READINGS & set(document):
        raise InputError("it is a machine file, not readings; give it to solve, or as --target")
    document.pop(WARNINGS_KEY, None)
    guessed = warnings if not repr(document).isascii() else []  # in a comment it does no harm
    return with_warnings(document, [*guessed, *_bare_warnings(code, document)]), problems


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
        number, fix = (
            (number, None) if twice else _first_mended(lines, number, why, list_keys(model))
        )
        line = one_line(lines[number - 1].strip()[:_LONGEST_LINE])
        if not fix:
            return None, [*problems, f"line {number}: {quoted(line)}: {_cause(line, why, model)}"]
        problems.append(f"line {number}: {line}: {fix[1]}; write {one_line(fix[0])}")
        lines[number - 1] = fix[0]
    return None, problems


def _first_mended(
    lines: list[str], number: int, why: str, lists: set[str]
) -> tuple[int, _Mended | None]:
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
        if re.match(r"\s*+[-+.\d\"]", lines[number - 1]) and not _mended_entries(above[last][:300]):
            return last, (f"{above[last]},", "commas part the entries of a list")
        number, in_list = last, last != opening
    line = lines[number - 1]
    if len(line) > _LONGEST_LINE:
        return number, None
    return number, _mended_entries(line) if in_list else _mended_line(line, lists)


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


def _bare_warnings(code: str, document: dict[str, Any]) -> Iterator[str]:
    """Warnings about what is sound TOML, but may have a point for thousands or a decimal comma."""
    speed = re.search(r"(?m)^[ \t]*+speed[ \t]*=[ \t]*(\d+\.\d+)[ \t]*$", code)
    units = document.get("units")
    if speed and not (isinstance(units, dict) and "speed" in units):
        yield from misreadings({"speed": speed[1]})
    for key, entries in re.findall(r"(?m)^[ \t]*+(\w++) *= *\[([-\d., ]++)\]", code):
        if ", " in entries and re.search(r"\d,\d", entries) and key != "firing_order":
            count = entries.strip(" ,").count(",") + 1
            why = f"was read as {count} numbers; a bare number has no comma in it"
            yield f"{key} = [{entries[:60]}]: {why}"


def _mended_line(line: str, lists: Collection[str]) -> _Mended | None:
    """The line as it should be, and what is wrong with it. `lists` are keys that take a list."""
    text = line.strip()
    if comment := re.match(r"//+|[;%＃]|--+", text):
        return f"# {text[comment.end() :].strip()}", "a comment starts with #"
    if header := _HEADER.fullmatch(text.partition("#")[0].strip()):
        name = header[1].replace(" ", "_")
        table = f"[[{name}]]" if name.split(".")[-1] in lists else f"[{name}]"
        return (table, "a table's name stands in matching brackets") if table != text else None
    if not (match := _ASSIGNMENT.fullmatch(text) or _NO_SIGN.fullmatch(text)):
        return None
    key, causes = match[1].replace(" ", "_"), []
    if key != match[1]:
        causes.append("a key has no spaces")
    if match[2] != "=":
        causes.append("a key and its value have = between them")
    value = match[3]
    if not _is_value(value):
        if not (fix := _mended_value(value, key.split(".")[-1] in lists)):
            return None
        value = fix[0]
        causes.append(fix[1])
    return (f"{key} = {value}", ", and ".join(causes)) if causes else None


def _mended_entries(line: str) -> _Mended | None:
    """The same for a line within a list that is spread over several."""
    text = line.partition("#")[0].strip()
    end = "]" if text.endswith("]") else ","
    if not text or set("[{=") & set(text) or _is_value(f"[{text.removesuffix(']')}]"):
        return None
    entries, cause = _mended_list(text.removesuffix("]"))
    return entries[1:-1] + end, cause


def _is_value(text: str) -> bool:
    try:
        tomllib.loads(f"key = {text}")
    except (ValueError, RecursionError):
        return False
    return True


def _mended_value(text: str, listed: bool) -> _Mended | None:
    text = re.sub(r"""\s*#[^"'”]*$""", "", text)
    if not text or "=" in text or re.match(r"""\[ *\[|"{3}|'{3}""", text):
        return None
    if (bare := re.split(r"\s*(?://|;\s+[^\W\d])", text)[0]) != text:
        return (bare if _is_value(bare) else _mended_single(bare)[0]), "a comment starts with #"
    if text[-1] in ",;" and text[0] != "[" and _is_value(text[:-1]):
        return text[:-1].strip(), "a line ends with its value"
    if text[0] == "[" and text[-1] in ",[":  # the list goes on below
        entries, cause = _mended_list(text[1:])
        return None if _is_value(f"{text}]") else (f"{entries[:-1]},", cause)
    if text[0] == "[":
        closed = text.rstrip(" ,;").endswith("]")
        entries, cause = _mended_list(text.rstrip(" ,;").strip("[]"))
        return entries, cause if closed else "the list is not closed"
    if listed and len(list(_entries(text.strip("(){}")))) > 1:
        return _mended_list(text.strip("(){}"))[0], "a list stands in square brackets"
    return _mended_single(text)


def _entries(text: str) -> Iterator[str]:
    """Where semicolons, or commas with spaces, divide a list, other commas are decimal commas."""
    separator = ";" if ";" in text else r",\s" if re.search(r",\s+\S", text) else "[,，]"
    if re.fullmatch(rf"\s*{_NUMBER}(\s+{_NUMBER})+\s*", text):
        separator = r"\s"
    text = re.sub(r'"\s+"(?=[^\s,])', '", "', text)
    for entry in re.split(r",\s" if '", "' in text else separator, text.rstrip(" ,")):
        if entry.strip():
            yield entry.strip()


def _mended_list(text: str) -> _Mended:
    fixes = [(entry, "") if _is_value(entry) else _mended_single(entry) for entry in _entries(text)]
    causes = (cause for _, cause in fixes if cause)
    return f"[{', '.join(e for e, _ in fixes)}]", next(causes, "commas part the entries of a list")


def _mended_single(text: str) -> _Mended:
    """One number, word or quantity."""
    if text.lower() in ("true", "false"):
        return text.lower(), "true and false are in lower case"
    if number := _mended_number(plain(text)):
        return number
    inch = re.fullmatch(
        rf"""["“]?([-+.,\d /¼-¾⅛-⅞]+)(?:["”″]|''){{{1 + (text[0] in '"“')}}}""", text
    )
    if inch:
        return quoted(f"{inch[1].strip()} in"), "the inch mark is taken for a quote"
    outside = re.fullmatch(rf"[{_QUOTES}](.+)[{_QUOTES}]\s*(\S.*)", text)
    if outside and is_unit(outside[2]):
        return quoted(f"{outside[1]} {outside[2]}"), "the unit goes inside the quotes"
    inner = re.sub(rf"^[{_QUOTES}]|[{_QUOTES}]$", "", text)
    if text[0] not in _QUOTES or {text[0], text[-1]} <= _CURLY:
        cause = "needs straight quotes"
    elif text[0] == text[-1] and text[1:]:
        cause = "a quote or backslash within quotes needs a backslash before it"
    elif {text[0], text[-1]} & _CURLY:
        cause = f"the {'opening' if text[0] in _CURLY else 'closing'} quote is curly"
    else:
        cause = "the quotes do not match" if text[-1] in _QUOTES else "the quote is not closed"
    return '"' + inner.replace("\\", "\\\\").replace('"', '\\"') + '"', cause


def _mended_number(text: str) -> _Mended | None:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        grouped, decimal = text.replace(",", ""), text.replace(",", ".")
        return grouped, f"a number has no comma (for a decimal, write {decimal})"
    if re.fullmatch(r"[-+]?\d+,\d+", text):
        return repr(float(text.replace(",", "."))), "a bare number takes a decimal point"
    if re.fullmatch(_NUMBER, text):
        cause = "a bare number is written like 0.5, 5.0 or 5"
        return repr(float(text) if "." in text else int(text)), cause
    return None
