"""The number at the start of a typed value, in any country's style."""

import re
import unicodedata
from functools import lru_cache

MAX_CHARACTERS = 200
# Both 1,250 and 1.250 are thousands in some countries, and one and a quarter in others.
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}(?![\d.,]|[eE][-+]?\d)")

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOOKALIKES = str.maketrans(
    dict.fromkeys("º˚", "°")
    | dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
)
_FRACTION = re.compile(rf"(?<=\d)(?=[¼-¾⅐-⅞]|[{_RAISED}]+[⁄/][₀-₉])")
_POWER = re.compile(
    rf"(?:(?P<factor>[-+]?[\d.,]+)\s*[x×*·⋅]\s*)?10\s*(?:\^|\*\*|(?=[⁻⁺{_RAISED}]))"
    rf"(?P<power>[-+⁻⁺]?[\d{_RAISED}]+)"
)
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\s*
    (?: (?:(?P<whole>\d+)[\s-]+)? (?P<over>\d+)\s*/\s*(?P<under>\d+)
      | (?P<digits>\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d+)? | [.,]?\d[\d.,]*) (?P<power>e[-+]?\d+)? )
    \s*(?P<rest>.*)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


def plain(text: str) -> str:
    """Text with the ordinary forms of full-width, raised and typeset characters."""
    return unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).replace("−", "-").strip()


@lru_cache(maxsize=256)  # the rows of a batch repeat their machine file's values
def split_number(text: str) -> tuple[float, str]:
    """The number in text such as "400g", "0,4 kg" or "3 1/2 in", and what follows it."""
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"is longer than {MAX_CHARACTERS} characters")
    text = _FRACTION.sub(" ", text).strip()
    _refuse_powers(text)
    match = _NUMBER.fullmatch(plain(text).replace("⁄", "/"))
    if not match:
        raise ValueError("not a number")
    if match["under"]:
        over, under = int(match["over"]), int(match["under"])
        if not under or (match["whole"] and over >= under):
            raise ValueError("not a number")
        number = int(match["whole"] or 0) + over / under
    else:
        number = float(_decimal(match["digits"]) + (match["power"] or ""))
    return (-number if match["sign"] == "-" else number), match["rest"]


def _refuse_powers(text: str) -> None:
    """A raised digit may be a power or a footnote's mark, but is never one of the number's own."""
    if power := _POWER.match(text):
        written = f"{power['factor'] or 1}e{plain(power['power'])}"
        raise ValueError(f"a power of ten is not read in this form; write {written}")
    if any(c.isdigit() and not c.isdecimal() for c in re.findall(r"(?<=[\d.,])\D", text)):
        raise ValueError("a raised digit in a number is not read; write the number in full")


def _decimal(digits: str) -> str:
    """Digits in any country's style, rewritten with a decimal point and no grouping."""
    if (ambiguous := EITHER_WAY.fullmatch(digits)) and ambiguous["mark"] == ",":
        grouped, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"the comma is ambiguous; write {grouped} or {decimal}")
    digits = re.sub(r"[\s'’]", "", digits)
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?", digits):
        return digits.replace(".", "").replace(",", ".")
    raise ValueError("not a number")


@lru_cache(maxsize=256)
def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves its writer to use: "," for 0,4 and for 1.250,5."""
    match = re.match(r"[-+]?(?:\d[\d.,'’ ]*)?([.,])\d+(?![\d.,])", text[:MAX_CHARACTERS])
    if not match or EITHER_WAY.match(text) or match[0].count(match[1]) > 1:
        return None
    return match[1]


def settled(text: str) -> str:
    """A known decimal in a form that cannot be taken for thousands: 1.2500 for 1.250."""
    ambiguous = EITHER_WAY.match(text)
    return f"{ambiguous[0]}0{text[ambiguous.end() :]}" if ambiguous else text
