"""The one place where units are read.

The factors are a table rather than a pint registry, because starting pint takes longer than the
whole of `cq-balance solve` may. The tests check the table against pint.
"""

import math
import numbers
import re
from collections.abc import Mapping
from functools import lru_cache

from cq_balance.solver.errors import nearest

from .numerals import EITHER_WAY, MAX_CHARACTERS, plain, split_number

INCH = 25.4
POUND = 0.45359237
OUNCE = POUND / 16
GRAVITY = 9.80665
UNKNOWN = "?"
RPM = 2 * math.pi / 60  # rad/s
ATMOSPHERE = 1.0  # bar: what a gauge pressure is counted from


def spellings(table: Mapping[str, float]) -> dict[str, float]:
    """A size for each of the names that a key lists."""
    return {name: factor for names, factor in table.items() for name in names.split()}


_LENGTH = spellings(
    {
        "mm millimetre millimetres millimeter millimeters мм": 1,
        "cm centimetre centimetres centimeter centimeters см": 10,
        "m metre metres meter meters м": 1000,
        "in ins inch inches \" ′′ ” “ '' ’’": INCH,
        "ft foot feet": 12 * INCH,
    }
)
# Where two products run together into one word, the later mass has it: gmm is g·mm, not gm·m.
_MASS = spellings(
    {
        "gm gramm": 1e-3,
        "lbm": POUND,
        "mg milligram milligrams": 1e-6,
        "g gms gram grams gramme grammes г": 1e-3,
        "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes кг": 1,
        "oz ozs ounce ounces": OUNCE,
        "lb lbs pound pounds": POUND,
    }
)
_PAIRS = [(m, kg, x, mm) for m, kg in _MASS.items() for x, mm in _LENGTH.items()]
_PRODUCTS = {
    name: kg * mm
    for m, kg, x, mm in _PAIRS
    for name in (f"{m} {x}", f"{x} {m}", m + x, x + m)
    if name not in _MASS
}
_PSI = POUND * GRAVITY / INCH**2
_MEGAPASCALS = spellings(
    {
        "pa pascal pascals n/m2 па": 1e-6,
        "hpa mbar millibar": 1e-4,
        "kpa kn/m2 кпа": 1e-3,
        "bar bars бар": 0.1,
        "atm": 0.101325,
        "mpa n/mm2 mn/m2 мпа": 1,
        "gpa kn/mm2": 1000,
        "psi lbf/in2 lb/in2 lbs/in2 lb/sqin lbf/sqin lbs/sqin": _PSI,
        "ksi kpsi": 1000 * _PSI,
        "tsi tonf/in2 ton/in2 tons/in2 tons/sqin": 2240 * _PSI,
        "kgf/cm2 kg/cm2 kp/cm2 кгс/см2": GRAVITY / 100,
        "kgf/mm2 kg/mm2 kp/mm2 кгс/мм2": GRAVITY,
    }
)

# For each kind of quantity: a unit as `unit_keys` spells it, and its size in the solver's unit.
UNITS: dict[str, dict[str, float]] = {
    "length": _LENGTH | spellings({"um μm micron microns": 1e-3, "thou": INCH / 1000}),
    "mass": _MASS | spellings({"t tonne tonnes": 1000}),
    "angle": spellings({"deg degs degree degrees °": 1, "rad rads radian radians": 180 / math.pi}),
    "speed": spellings(
        {
            "rpm rpms cpm rev/min revs/min revolutions/min r/min /min 1/min min1": 1,
            "u/min upm tr/min t/min giri/min obr/min ot/min об/мин 转/分": 1,
            "krpm": 1000,
            "hz hertz cps rps rev/s revs/s r/s u/s": 60,
            "rad/s rads/s radians/s": 1 / RPM,
            "deg/s °/s": 1 / 6,
        }
    ),
    "unbalance": _PRODUCTS | {"gm": 1},
    "inertia": {name: kg * mm**2 for m, kg, x, mm in _PAIRS for name in (f"{m} {x} 2", f"{m}{x}2")},
    "density": spellings({"kg/m3 kgm3": 1, "g/cc gm/cc g/ml gcm3 kg/dm3 kg/l t/m3": 1e3})
    | spellings({"lb/cuin lbs/cuin": POUND * (1000 / INCH) ** 3})
    | {f"{m}/{x}3": kg * (1000 / mm) ** 3 for m, kg, x, mm in _PAIRS},
    "force": spellings({"n newton newtons": 1, "kn": 1000, "lbf": POUND * GRAVITY})
    | {"kgf": GRAVITY, "tf": 1000 * GRAVITY},
    "pressure": {name: 10 * size for name, size in _MEGAPASCALS.items()},
    "stress": _MEGAPASCALS,
    "power": spellings({"w watt watts вт": 1e-3, "kw kilowatt kilowatts квт": 1, "mw": 1000})
    | spellings({"hp bhp ihp horsepower": 550 * 12 * INCH * POUND * GRAVITY / 1e6})
    | spellings({"ps cv pk лс": 75 * GRAVITY / 1000}),
    "ratio": spellings({"% percent": 0.01}),
}
_AMBIGUOUS = {
    "gr": "grams or grains; write g",
    "grs": "grams or grains; write g",
    "mil": "millimetres or thousandths of an inch; write mm or thou",
    "mils": "millimetres or thousandths of an inch; write mm or thou",
    "ton": "2,000 lb, 2,240 lb or 1,000 kg; write lb or t",
    "tons": "2,000 lb, 2,240 lb or 1,000 kg; write lb or t",
    "grad": "degrees or gradians; write deg",
    "s1": "turns or radians a second; write Hz or rad/s",
    "1/s": "turns or radians a second; write Hz or rad/s",
}
# A large unit and then smaller ones, with how many of each make the large one.
_COMPOUND = {
    "mass": (r"(lbs?)\.?\s*(.+?)\s*oz\.?", (16,)),
    "length": (r"(ft)\.?\s*(.+?)\s*in\.?", (12,)),
    "angle": (r"""(°)\s*(.+?)\s*['′’](?:\s*(.+?)\s*(?:"|”|′′|''))?""", (60, 3600)),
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
    "pressure": "bar, MPa, kPa or psi",
    "stress": "MPa, N/mm^2 or ksi",
    "power": "kW, hp or PS",
    "ratio": "a plain number or %",
}


def unit_keys(unit: str) -> tuple[str, str]:
    """A unit in lower case: with one space between its words and powers, and with none."""
    text = re.sub(r"\bper\b(?!\s*cent)", "/", plain(unit).lower())
    text = re.sub(r"/\s*(?:(s)ec(?:ond)?|(min)ute)s?(?![a-z])", r"/\1\2", text)
    words = re.findall(r"\d+|[^\d\s·⋅∙•*×.^_-]+", text)
    return " ".join(words), "".join(words)


def unit_size(unit: str, kind: str) -> float:
    """How many of the solver's own units of `kind` there are in one `unit`."""
    size = _size(unit, kind)
    if size is None:
        raise ValueError(_why_not(unit, kind))
    return size


@lru_cache(maxsize=1024)
def _size(unit: str, kind: str) -> float | None:
    return next((UNITS[kind][key] for key in unit_keys(unit) if key in UNITS[kind]), None)


@lru_cache(maxsize=1024)
def _why_not(unit: str, kind: str) -> str:
    spaced, joined = unit_keys(unit)
    for other in UNITS:
        if _size(unit, other):
            return f"{unit} is a unit of {other}, not of {kind}; use {_EXAMPLES[kind]}"
    for word in (joined, *spaced.split()):
        if word in _AMBIGUOUS:
            return f"{unit} is ambiguous: it may mean {_AMBIGUOUS[word]}"
    guess = nearest(spaced, (name for name in UNITS[kind] if name[0] == spaced[:1]))
    hint = f'did you mean "{guess}"?' if guess else f"use {_EXAMPLES[kind]}"
    return f"unknown unit of {kind}; {hint}"


def unit_sizes(text: str) -> dict[str, float]:
    """A unit's size in each kind of quantity that has it."""
    return {kind: size for kind in UNITS if (size := _size(text[:MAX_CHARACTERS], kind))}


def is_unit(text: str) -> bool:
    return bool(unit_sizes(text))


def is_rpm(unit: str) -> bool:
    """Whether a unit is turns a minute, which nobody counts to three decimal places."""
    return _size(unit, "speed") == 1


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit in text such as "400g", "0,4 kg" or "3 1/2 in"."""
    ambiguous = EITHER_WAY.match(text)
    grouped = ambiguous and ambiguous["mark"] == "," and is_rpm(text[ambiguous.end() :])
    return split_number(text.replace(",", "", 1) if grouped else text)


def _in_one_unit(number: float, rest: str, kind: str) -> tuple[float, str]:
    """A quantity such as 1 lb 4 oz or 22° 30′, in the first of its units."""
    pattern, counts = _COMPOUND.get(kind, ("", ()))
    if not counts or not (match := re.fullmatch(pattern, rest, re.IGNORECASE)):
        return number, rest
    unit, *texts = match.groups("0")
    parts = [split_number(text) for text in texts]
    share = sum(part / count for (part, _), count in zip(parts, counts, strict=True))
    if any(more for _, more in parts) or not 0 <= share < 1:
        raise ValueError("not a number")
    return number + math.copysign(share, number), unit


def is_unknown(value: object) -> bool:
    """Whether a value is left to be found."""
    return isinstance(value, str) and value.strip() in (UNKNOWN, "？")


def quantity(value: object, kind: str, bare: float = 1.0) -> float:
    """A number, or text with a unit, in the solver's units. `bare` scales one with no unit."""
    if is_unknown(value):
        raise ValueError(
            "only a mass, radius, angle or z of a [[mass]] or [[cylinder]] can be found"
        )
    if isinstance(value, str):
        number, unit = _in_one_unit(*split_quantity(value), kind)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        too_long = isinstance(value, int) and value.bit_length() > 1000
        number, unit = math.inf if too_long else float(value), ""
    else:
        raise ValueError("must be a number, or a number and its unit in quotes")
    if not math.isfinite(number):
        raise ValueError("must be a finite number")
    return number * (unit_size(unit, kind) if unit else bare)


def pressure_scale(unit: str) -> tuple[float, float]:
    """A unit's size in bar, and the absolute pressure at its zero: barg, psia, "kPa (gauge)"."""
    marked = re.fullmatch(
        r"(.+?)[\s_,(]*(?:(g|gauge|gage|rel|ü)|a|abs|absolute)\.?\)?", unit.strip(), re.IGNORECASE
    )
    if marked and not _size(unit, "pressure") and (size := _size(marked[1], "pressure")):
        return size, ATMOSPHERE if marked[2] else 0.0
    return unit_size(unit, "pressure"), 0.0


def absolute_pressure(value: object, bare: float = 1.0) -> float:
    """As `quantity`, in bar above a vacuum, for a pressure whose unit may say gauge or absolute."""
    number, unit = split_quantity(value) if isinstance(value, str) else (0.0, "")
    if not unit:
        return quantity(value, "pressure", bare)
    size, zero = pressure_scale(unit)
    return quantity(number, "pressure", size) + zero


def bare_sizes(chosen: Mapping[str, float]) -> dict[str, float]:
    """What a bare number of each kind means, given the units chosen for some kinds.

    Unbalance and inertia follow mass and length unless they are chosen too. Density does not.
    """
    mass, length = chosen.get("mass", 1.0), chosen.get("length", 1.0)
    return {"unbalance": mass * length, "inertia": mass * length**2, **chosen}
