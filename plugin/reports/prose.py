"""Finding the metric quantities in a sentence, so that it can be retold in other units.

Warnings, notes and refusals are written once, in metric. To be converted, a quantity needs only a
space and its unit after it: "18 mm", "from 18 to 47 mm", "30 × 50 mm". A bare "z = 12" is in mm.
Whatever is in double quotes or backticks stays, so put there what a user wrote or is to paste.
Whatever cannot be read with confidence stays too, with its metric unit, and so is still true.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

# Given a metric unit and numbers in it as they were written: the new unit, and the new numbers.
Converter = Callable[[str, Sequence[str]], tuple[str, list[str]]]

_NUMBER = r"(?<![\w.])[-−]?(?:\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!\.?\d)"
_JOIN = r"(?:,? (?:and|or) |, | to | × |[–-])"
_COUNTED = "axle|balancer|body|bodie|cylinder|hole|lobe|main|order|pin|piston|plane|rod|throw|web"
_VERBATIM = (
    r'"(?:\\.|[^"\\])*?(?:"|\.\.\.(?=:)|$)',  # a long value is cut short, and loses its last quote
    r"`[^`]*`",
    r"(?<![\w.])(?<!= )\d+ \((?:[^()]|\([^()]*\))*\)",  # a body's number and name
    r"\bM\d+(?:\.\d+)?(?: ?× ?\d+(?:\.\d+)?)+",  # a metric bolt
    r"--[a-z-]+[ =]\S+",
)


def retold(text: str, units: Collection[str], convert: Converter, names: Iterable[str]) -> str:
    """`text` with each quantity in one of `units` converted, except within any of `names`."""
    unit = "(?:" + "|".join(map(re.escape, sorted(units, key=len, reverse=True))) + r")(?![\w/·])"
    if re.search(rf"\b(?:are|is|read) in {unit}", text):
        return text  # it is about the unit that a value was read in
    quantity = "|".join(
        (
            rf"(?<![\w.])z = (?P<places>{_NUMBER}(?: (?:to|and) {_NUMBER})*)(?![:°]| {unit}"
            rf"|(?:{_JOIN}{_NUMBER})*(?<!,) (?:to|and) {_NUMBER} mm(?![\w/·]))",
            rf"(?P<point>[(\[]{_NUMBER}(?:, {_NUMBER})+[)\]]) (?P<of>{unit})",
            rf"(?P<counted>\b(?i:{_COUNTED})s? \d+(?![\d.]| {unit}| ×)(?=,| and | or ))",
            rf"(?P<numbers>{_NUMBER}(?:{_JOIN}{_NUMBER})*) (?P<unit>{unit})",
        )
    )
    risky = sorted((n for n in names if re.search(f'["`]|{quantity}', n)), key=len, reverse=True)
    kept = [*(rf"(?<!\d)(?<!\d\.){re.escape(name)}" for name in risky), *_VERBATIM]

    def told(match: re.Match[str]) -> str:
        if places := match["places"]:
            return "z = " + (places if places == "0" else _converted(places, "mm", convert))
        if match["point"]:
            return _converted(match["point"], match["of"], convert)
        if not match["numbers"] or re.fullmatch(f"{_NUMBER}, {_NUMBER}", match["numbers"]):
            return match[0]  # in "a factor of 2, 40 mm", the first number may be anything
        return _converted(match["numbers"], match["unit"], convert)

    return re.sub("|".join([*kept, quantity]), told, text)


def _converted(numbers: str, unit: str, convert: Converter) -> str:
    name, values = convert(unit, [n.replace("−", "-") for n in re.findall(_NUMBER, numbers)])
    return re.sub(_NUMBER, lambda _: values.pop(0), numbers) + f" {name}"
