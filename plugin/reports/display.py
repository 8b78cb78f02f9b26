"""Numbers as people read them, in tables that the terminal, a log and the report all show."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TextIO

from pydantic import BaseModel

from cq_balance.solver.errors import choose
from cq_balance.solver.quantities.fields import checked
from cq_balance.solver.quantities.units import GRAVITY, INCH, OUNCE, POUND, unit_size
from cq_balance.solver.unbalance import angle_of

# For each kind of value, in metric and in inches: its unit, and that unit's size in the solver's.
_UNITS = {
    "length": (("mm", 1.0), ("in", INCH)),
    "mass": (("kg", 1.0), ("lb", POUND)),
    "small mass": (("g", 1e-3), ("oz", OUNCE)),
    "bobweight": (("g", 1e-3), ("g", 1e-3)),  # inch shops still weigh parts in grams
    "mr": (("kg·mm", 1.0), ("oz·in", OUNCE * INCH)),
    "small mr": (("g·mm", 1e-3), ("oz·in", OUNCE * INCH)),
    "mrz": (("kg·mm²", 1.0), ("oz·in²", OUNCE * INCH**2)),
    "force": (("N", 1.0), ("lbf", POUND * GRAVITY)),
    "moment": (("N·m", 1.0), ("lbf·ft", POUND * GRAVITY * 0.3048)),
    "pressure": (("bar", 1.0), ("psi", unit_size("psi", "pressure"))),
    "stress": (("MPa", 1.0), ("psi", unit_size("psi", "stress"))),
    "power": (("kW", 1.0), ("hp", unit_size("hp", "power"))),
    "energy": (("J", 1.0), ("ft·lbf", POUND * GRAVITY * 0.3048)),
    "flywheel": (("kg·m²", 1.0), ("lb·ft²", POUND * 0.3048**2)),
    "velocity": (("m/s", 1.0), ("ft/s", 0.3048)),
    "acceleration": (("m/s²", 1.0), ("ft/s²", 0.3048)),
    "road speed": (("km/h", 1.0), ("mph", 1.609344)),
    "area": (("mm²", 1.0), ("in²", INCH**2)),
    "volume": (("mm³", 1.0), ("in³", INCH**3)),
    "density": (("kg/m³", 1.0), ("lb/in³", unit_size("lb/in3", "density"))),
}
# The units that messages are written in: the kind of each, and its size in the solver's units.
_WRITTEN = {
    name: (kind, size) for kind, ((name, size), _) in _UNITS.items() if kind != "bobweight"
} | {"kN": ("force", 1e3), "µm": ("length", 1e-3), "μm": ("length", 1e-3)}
_NAMES = {"metric": "metric", "mm": "metric", "inch": "inch", "in": "inch", "imperial": "inch"}


def number(value: float | None, digits: int = 5) -> str:
    """To that many significant digits, in plain notation unless it is tiny."""
    if value is None:
        return "–"
    if abs(value) < 1e-6:
        return f"{value + 0.0:.2g}"
    text = f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def degrees(angle: float) -> str:
    return number(round(angle, 2) % 360) + "°"


def direction(vector: complex) -> str:
    return degrees(angle_of(vector)) if vector else "–"


def percent(share: float) -> str:
    return "< 0.00001 %" if share < 1e-7 else number(100 * share, 2) + " %"


@dataclass(frozen=True)
class Units:
    """A system of units for showing values. Inside, and in JSON, nothing changes."""

    system: str = "metric"
    names: tuple[str, ...] = ()  # the user's own words, which `prose` leaves alone

    def name(self, kind: str) -> str:
        return _UNITS[kind][self.system == "inch"][0]

    def size(self, kind: str) -> float:
        return _UNITS[kind][self.system == "inch"][1]

    def heading(self, title: str, kind: str) -> str:
        return f"{title}, {self.name(kind)}"

    def header(self, *columns: str | tuple[str, str]) -> list[str]:
        """Headings for columns that are each a title, or a title and a kind of value."""
        return [c if isinstance(c, str) else self.heading(*c) for c in columns]

    def bare(self, value: float | None, kind: str, digits: int = 5) -> str:
        return number(None if value is None else value / self.size(kind), digits)

    def full(self, value: float | None, kind: str, digits: int = 5) -> str:
        return "–" if value is None else f"{self.bare(value, kind, digits)} {self.name(kind)}"

    def vector(self, value: complex, kind: str) -> str:
        return f"{self.full(abs(value), kind)} at {direction(value)}" if value else "0"

    def cells(self, value: complex, kind: str, digits: int = 5) -> list[str]:
        """A vector's size and direction, for two columns."""
        return [self.bare(abs(value), kind, digits), direction(value)]

    def mass(self, value: float | None, digits: int = 5) -> str:
        return self.full(value, self.mass_kind([value or 0]), digits)

    def mass_kind(self, masses: Iterable[float]) -> str:
        """Grams under a kilogram, and ounces under a pound."""
        return "small mass" if all(abs(mass) < self.size("mass") for mass in masses) else "mass"

    def keeping(self, *sources: object) -> "Units":
        """The same units, with more for `prose` to leave alone: names, paths, a machine's texts."""
        return replace(self, names=(*self.names, *_texts(sources)))

    def prose(self, text: str) -> str:
        """A warning, note or refusal, which is written in metric, in these units.

        Call it once, where the text is shown: `units.keeping(part.name).prose(note)`. The units
        that `Design.export` hands on already keep every name in the machine. The module `prose`
        says what is converted.
        """
        if self.system == "metric":
            return text
        from .prose import retold

        return retold(text, _WRITTEN, self._converted, self.names)

    def _converted(self, unit: str, written: Sequence[str]) -> tuple[str, list[str]]:
        """To as many figures as were written, and at least three; a length to at least four."""
        kind, size = _WRITTEN[unit]
        values = [float(text) * size for text in written]
        if kind in ("mass", "small mass"):
            kind = self.mass_kind(values)
        given = max(len(text.partition("e")[0].replace(".", "").strip("-0")) for text in written)
        digits = min(max(given, 4 if kind == "length" else 3), 5)
        rounded = (float(f"{value / self.size(kind):.{digits}g}") for value in values)
        return self.name(kind), [number(value, digits) for value in rounded]


def _texts(source: object) -> Iterator[str]:
    if isinstance(source, BaseModel):
        yield from _texts(list(vars(source).values()))
    elif isinstance(source, list | tuple):
        for item in source:
            yield from _texts(item)
    elif isinstance(source, str | PurePath):
        yield str(source)


def units_named(name: str) -> Units:
    return Units(_NAMES[checked("units", name, lambda value: choose(value, _NAMES, "units"))])


@dataclass(frozen=True)
class TextTable:
    """A table of plain text, with notes under it. The columns in `words` are not numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    words: Sequence[int] = (0,)


def print_tables(tables: Iterable[TextTable], file: TextIO) -> None:
    """Draw tables with rich. Every cell goes in as Text, so that no name is read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    # In a notebook rich would otherwise draw in the cell, and leave `file` empty. The kernel also
    # sets FORCE_COLOR, which would put escape codes into a string.
    width = None if file.isatty() else 120
    styled = False if isinstance(file, io.StringIO) else None
    console = Console(
        file=file, highlight=False, width=width, force_jupyter=False, force_terminal=styled
    )
    for table in tables:
        console.print(Text(table.title, style="bold"))
        grid = Table(box=box.SIMPLE_HEAD, show_header=any(table.header), show_edge=False)
        for column, title in enumerate(table.header):
            heading = Text(title.replace(", ", "\n"))
            grid.add_column(
                heading, justify="left" if column in table.words else "right", overflow="fold"
            )
        for row in table.rows:
            grid.add_row(*map(Text, row))
        if table.rows:
            console.print(grid)
        for note in table.notes:
            console.print(Text(f" {note}", style="dim"))
        console.print()


def as_text(tables: Iterable[TextTable]) -> str:
    text = io.StringIO()
    print_tables(tables, text)
    return text.getvalue()


def rotation_name(order: int) -> str:
    return f"{abs(order)}× {'forward' if order > 0 else 'backward'}"
