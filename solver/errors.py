"""The two ways in which a job can fail, and the wording that their messages share."""

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable
from typing import Self


class BalanceError(Exception):
    """Something that the user can put right. Each argument is one problem, on one line."""

    def __str__(self) -> str:
        return "\n".join(self.args)

    def within(self, source: object) -> Self:
        """The same problems, each headed by the file or row that it came from."""
        return type(self)(*(f"{source}: {problem}" for problem in self.args))


class InputError(BalanceError, ValueError):
    """The input is wrong, ambiguous or unreadable."""


class DesignError(BalanceError):
    """The input is sound, but no part can meet it, or a part failed its check."""


class KernelError(DesignError):
    """The CAD kernel failed on a shape that should have been possible."""


def one_line(text: str) -> str:
    """Text without line breaks, or the control characters that a terminal would obey."""
    joiners = "\u200c\u200d"  # some scripts and emoji need them
    return " ".join("".join(c if c.isprintable() or c in joiners else " " for c in text).split())


def quoted(value: object) -> str:
    """A value as it would be typed in a machine file: on one line, and cut short if long."""
    if isinstance(value, float):
        text = f"{value:.10g}"
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(quoted(item) for item in value[:20]) + "]"
    else:
        text = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    return text if len(text) <= 60 else text[:57] + "..."


def mistake(key: str, value: object, why: str) -> str:
    """One problem, in the form that every message about a key takes."""
    return f"{key} = {quoted(value)}: {why}"


def about_file(key: str, name: str, why: str) -> str:
    """The same for a key that may name a file. The name is not cut short, as its end tells most."""
    return f"{key} = {json.dumps(name, ensure_ascii=False)}: {why}" if name else f"{key}: {why}"


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The valid spelling closest to `word`, if any is close."""
    matches = difflib.get_close_matches(word[:60].lower(), list(choices), n=1)
    return matches[0] if matches else None


def choose(word: object, choices: Iterable[str], what: str) -> str:
    """The one of `choices` that `word` names, whatever its letter case and separators."""
    choices = list(choices)
    text = unicodedata.normalize("NFKC", str(word)[:200]).lower()
    key = re.sub(r"[\s_‐–—-]+", "-", text.strip()).rstrip(".")
    if key in choices:
        return key
    guess = nearest(key, choices)
    hint = f'did you mean "{guess}"?' if guess else "use one of " + ", ".join(choices)
    raise ValueError(f"unknown {what}; {hint}")
