"""Notices about values that were read, but perhaps not as their writer meant them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from cq_balance.solver.errors import mistake

from .materials import ALLOYS
from .numerals import EITHER_WAY, MAX_CHARACTERS, decimal_mark, plain
from .units import is_rpm

NO_NUMBERS = ("name", "firing_order", "trace", "outline")
_MATERIALS = ("material", "density", "slugs", "slug")
_LISTS = ("planes", "other_pistons")  # that may also be one value
_DEEPEST = 6


def misreadings(document: Mapping[str, Any], bare_rpm: bool = True) -> Iterator[str]:
    """A notice for each doubtful value. `bare_rpm` is whether a speed with no unit is in rpm."""
    texts = dict(_texts(document, ()))
    commas = any(decimal_mark(text) == "," for text in texts.values())
    for path, text in texts.items():
        key, doubt = ".".join(path), EITHER_WAY.match(text)
        if doubt and doubt["mark"] == ".":
            unit = text[doubt.end() :].strip()
            counted = is_rpm(unit) or unit == "N" or (key == "speed" and bare_rpm and not unit)
            if counted or commas:
                grouped = text.replace(".", "", 1)
                fix = f'if the point marks thousands, write "{grouped}"'
                yield mistake(key, text, f"was read as {float(doubt[0]):g}; {fix}")
        if path[-1] in _LISTS and (pair := re.fullmatch(r"(-?\d+),(\d+)", text)):
            yield mistake(
                key, text, f"was read as one value; for two, write [{pair[1]}, {pair[2]}]"
            )
        if path[-1] == "mr" and re.search(r"\d\s*gm\.?$", text, re.IGNORECASE):
            why = 'was read as gram-metres, better written "g m"; for grams, give mass and radius'
            yield mistake(key, text, why)
        if path[-1] in _MATERIALS and text in ALLOYS:
            why = f'was read as a density in kg/m³; for the alloy, write "{ALLOYS[text]}"'
            yield mistake(key, int(text), why)


def _texts(node: object, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(node, str) or (isinstance(node, int) and 0 < node < 1e4):
        yield path, plain(str(node)[:MAX_CHARACTERS])
    elif isinstance(node, dict | list | tuple) and len(path) < _DEEPEST:
        for step, item in node.items() if isinstance(node, dict) else enumerate(node, 1):
            if step not in NO_NUMBERS:
                yield from _texts(item, (*path, str(step)))
