"""How a drawing writes its numbers, how wide a text is, and how it is broken into lines.

Heights are those of a capital, in mm.

Widths are those of matplotlib's own font, which the PDF holds. The DXF's Arial is narrower.
"""

import importlib.util
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

SMALL, LARGE, TITLE = 2.5, 3.5, 5.0  # of ISO 3098
CAPITAL = 0.729  # of the font's size
ANGLE_DECIMALS = 2


@cache
def font() -> TTFont:
    """It is found without importing matplotlib, which takes longer than a small drawing."""
    home = importlib.util.find_spec("matplotlib")
    assert home and home.origin
    file = Path(home.origin).with_name("mpl-data") / "fonts" / "ttf" / "DejaVuSans.ttf"
    if not file.exists():  # a distribution may keep its fonts elsewhere
        from matplotlib.font_manager import findfont

        file = Path(findfont("DejaVu Sans"))
    found = TTFont("cq-balance", str(file))
    pdfmetrics.registerFont(found)
    return found


def in_font(letter: str) -> bool:
    return ord(letter) in font().face.charToGlyph


@cache
def _advance(letter: str) -> float:
    """In ems. A letter that must come from another font is given room for the widest."""
    return float(font().stringWidth(letter, 1)) if in_font(letter) else 1.05


def width(text: str, height: float = SMALL) -> float:
    return sum(map(_advance, text)) * height / CAPITAL


def plain(text: str) -> str:
    """On one line, and without control characters."""
    text = unicodedata.normalize("NFC", text).replace("⌀", "Ø")
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def wrapped(text: str, room: float, height: float = SMALL, *, most: int) -> list[str]:
    """Lines no wider than `room`. If there would be more than `most`, the middle is left out,
    since long names tend to differ at their ends."""
    text, lines = plain(text), [""]
    for word in text.split():
        if width(joined := f"{lines[-1]} {word}".lstrip(), height) <= room:
            lines[-1] = joined
            continue
        lines += [""] if lines[-1] else []
        for character in word:
            lines += [""] if width(lines[-1] + character, height) > room else []
            lines[-1] += character
    if len(lines) > most:
        kept = min(len(text) - 2, sum(map(len, lines[:most]))) // 2
        return wrapped(f"{text[:kept]}…{text[len(text) - kept :]}", room, height, most=most)
    return lines


@dataclass(frozen=True)
class Figures:
    """How lengths are written: in a `unit` of so many mm, to so many `decimals`. Inches keep
    their last zeros, and millimetres do not."""

    unit: float
    decimals: int

    @property
    def inch(self) -> bool:
        return self.unit != 1

    def length(self, size: float, more: int = 0) -> str:
        return _fixed(size / self.unit, self.decimals + more, keep_zeros=self.inch)

    @staticmethod
    def angle(degrees: float) -> str:
        return _fixed(degrees, ANGLE_DECIMALS) + "°"


def _fixed(value: float, decimals: int, keep_zeros: bool = False) -> str:
    text = f"{round(round(value, 9) * (1 + 1e-12), decimals) + 0.0:.{decimals}f}"
    return text if keep_zeros or "." not in text else text.rstrip("0").rstrip(".")
