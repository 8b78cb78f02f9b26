"""The one place where numbers and units are read.

The factors are a table rather than a pint registry, because starting pint takes longer than the
whole of `cq-balance solve` may. The tests check the table against pint.
"""

import math
import numbers
import re
import unicodedata
from collections.abc import Mapping

from cq_balance.solver.errors import nearest

INCH = 25.4
POUND = 0.45359237
OUNCE = POUND / 16
GRAVITY = 9.80665
RPM = 2 * math.pi / 60  # rad/s


def _spellings(table: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in table.items() for name in names.split()}


_LENGTH = _spellings(
    {
        "mm millimetre millimetres millimeter millimeters": 1,
        "cm centimetre centimetres centimeter centimeters": 10,
        "m metre metres meter meters": 1000,
        'in inch inches " ′′ ”': INCH,
        "ft foot feet": 12 * INCH,
    }
)
_MASS = _spellings(
    {
        "kg kilogram kilograms": 1,
        "g gram grams gramme grammes": 1e-3,
        "oz ounce ounces": OUNCE,
        "lb lbs pound pounds": POUND,
    }
)
_PAIRS = [(m, kg, x, mm) for m, kg in _MASS.items() for x, mm in _LENGTH.items()]

# For each kind of quantity: a unit, with its separators taken out, and its size in the first unit.
UNITS: dict[str, dict[str, float]] = {
    "length": _LENGTH | _spellings({"um μm micron": 1e-3, "thou": INCH / 1000}),
    "mass": _MASS | _spellings({"mg": 1e-6, "t tonne tonnes": 1000}),
    "angle": _spellings({"deg degree degrees °": 1, "rad radian radians": 180 / math.pi}),
    "speed": _spellings(
        {
            "rpm rev/min revs/min r/min u/min tr/min /min 1/min min1": 1,
            "hz rps rev/s rev/sec r/s": 60,
            "rad/s rad/sec": 1 / RPM,
            "deg/s °/s": 1 / 6,
        }
    ),
    "unbalance": {name: kg * mm for m, kg, x, mm in _PAIRS for name in (m + x, x + m)},
    "inertia": {f"{m}{x}2": kg * mm**2 for m, kg, x, mm in _PAIRS},
    "density": {"kg/m3": 1.0, "g/cc": 1e3, "kg/dm3": 1e3}
    | {f"{m}/{x}3": kg * (1000 / mm) ** 3 for m, kg, x, mm in _PAIRS},
    "force": {"n": 1, "kn": 1000, "kgf": GRAVITY, "tf": 1000 * GRAVITY, "lbf": POUND * GRAVITY},
    "ratio": {"%": 0.01},
}
_EXAMPLES = {
    "length": "mm or in",
    "mass": "kg, g, oz or lb",
    "angle": "deg or rad",
    "speed": "rpm, Hz or rad/s",
    "unbalance": "kg mm, g mm or oz in",
    "inertia": "kg mm^2 or lb in^2",
    "density": "kg/m^3, g/cm^3 or lb/in^3",
    "force": "N, kN or lbf",
    "ratio": "a plain number or %",
}

_QUANTITY = re.compile(
    r"""(?P<sign>[-+]?)\s*
    (?: (?:(?P<whole>\d+)[\s-]+)? (?P<over>\d+)\s*/\s*(?P<under>\d+)
      | (?P<digits>\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d+)? | [.,]?\d[\d.,]*) (?P<power>e[-+]?\d+)? )
    \s*(?P<unit>.*)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


def unit_size(unit: str, kind: str) -> float:
    """How many of the solver's own units of `kind` there are in one `unit`."""
    plain = unicodedata.normalize("NFKC", unit.replace("º", "°")).lower()
    key = re.sub(r"[\s·⋅•*×.^_−-]", "", plain)
    if key in UNITS[kind]:
        return UNITS[kind][key]
    for other, table in UNITS.items():
        if key in table:
            raise ValueError(f"{unit} is a unit of {other}, not of {kind}; use {_EXAMPLES[kind]}")
    guess = nearest(key, UNITS[kind])
    hint = f'did you mean "{guess}"?' if guess else f"use {_EXAMPLES[kind]}"
    raise ValueError(f"unknown unit of {kind}; {hint}")


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit in text such as "400g", "0,4 kg" or "3 1/2 in"."""
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text.replace("º", "°"))
    plain = unicodedata.normalize("NFKC", spaced).replace("⁄", "/")
    match = _QUANTITY.fullmatch(re.sub("[−–]", "-", plain).strip()[:200])
    if not match:
        raise ValueError("not a number")
    if match["under"]:
        if not int(match["under"]):
            raise ValueError("not a number")
        number = int(match["whole"] or 0) + int(match["over"]) / int(match["under"])
    else:
        number = float(_decimal(match["digits"]) + (match["power"] or ""))
    return (-number if match["sign"] == "-" else number), match["unit"]


def _decimal(digits: str) -> str:
    """Digits in any country's style, rewritten with a decimal point and no grouping."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        grouped, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"the comma is ambiguous; write {grouped} or {decimal}")
    digits = re.sub(r"[\s'’]", "", digits)
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d*)?", digits):
        return digits.replace(".", "").replace(",", ".")
    raise ValueError("not a number")


def quantity(value: object, kind: str, bare: float = 1.0) -> float:
    """A number, or text with a unit, in the solver's units. `bare` scales one with no unit."""
    if isinstance(value, str):
        number, unit = split_quantity(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        too_long = isinstance(value, int) and value.bit_length() > 1000
        number, unit = math.inf if too_long else float(value), ""
    else:
        raise ValueError("must be a number, or a number and its unit in quotes")
    if not math.isfinite(number):
        raise ValueError("must be a finite number")
    return number * (unit_size(unit, kind) if unit else bare)


def bare_sizes(chosen: Mapping[str, float]) -> dict[str, float]:
    """What a bare number of each kind means, given the units chosen for some kinds.

    Unbalance and inertia follow mass and length unless they are chosen too. Density does not.
    """
    mass, length = chosen.get("mass", 1.0), chosen.get("length", 1.0)
    return {"unbalance": mass * length, "inertia": mass * length**2, **chosen}
