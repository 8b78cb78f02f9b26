"""How each row ended: summary.csv, and the plot of a sweep against the first key swept."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

from cq_balance.reports.topic import Columns
from cq_balance.solver.quantities.units import split_quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# Messages keep to ASCII where they can, so that only the user's own text takes the file beyond it.
_PLAIN = str.maketrans({"·": " ", "²": "2", "³": "3", "°": " deg", "×": "x", "−": "-"})


_LOADS = {
    "residual_force": "Peak force left, N",
    "residual_couple": "Peak couple left, N·m",
    "bearing_peak": "Peak load on a main, N",
    "bending": "Bending, spinning free, N·m",
    "strength_factor": "Fatigue factor, estimated",
}
# Where the figures stand whose names start so. The others keep their order, at 0.
_PLACES = {"weight.": -1, "main.": 1, "measured_error": 2, "part.": 3, "warnings": 4}
_ACROSS = 3
_MOST_LINES = 8


@dataclass(frozen=True)
class RowResult:
    """How one row ended: its `status` is "ok", "failed" or, in a run cut short, "pending".

    `figures` are its other columns in the summary. `reused` is true if an earlier run built it.
    """

    name: str
    status: str
    folder: str
    error: str = ""
    figures: Columns = field(default_factory=dict)
    inputs: Mapping[str, object] = field(default_factory=dict)
    reused: bool = False


def _cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if value is None or isinstance(value, int | float):
        return "" if value is None else f"{value:.10g}"
    text = str(value)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[\d.]+", text)
    return f"'{text}" if formula else text


def summary_csv(results: Sequence[RowResult]) -> bytes:
    inputs = list(dict.fromkeys(key for result in results for key in result.inputs))
    figures = list(dict.fromkeys(key for result in results for key in result.figures))
    figures.sort(
        key=lambda key: next((at for start, at in _PLACES.items() if key.startswith(start)), 0)
    )
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, ["name", "status", "folder", *inputs, *figures, "error"]))
    for row in results:
        found = [row.figures.get(key) for key in figures]
        found = [value.translate(_PLAIN) if isinstance(value, str) else value for value in found]
        given = [row.inputs.get(key) for key in inputs]
        folder = row.folder if row.status == "ok" else ""
        writer.writerow(
            map(_cell, [row.name, row.status, folder, *given, *found, row.error.translate(_PLAIN)])
        )
    whole = text.getvalue()  # without a byte-order mark, Excel takes it for the local code page
    return whole.encode("ascii" if whole.isascii() else "utf-8-sig", errors="replace")


def sweep_png(results: Sequence[RowResult]) -> bytes:
    from cq_balance.reports.charts import default_settings, new_figure, png

    with default_settings():
        figure = new_figure(layout="constrained")
        _draw(figure, results)
        return png(figure)


def _draw(figure: "Figure", results: Sequence[RowResult]) -> None:
    """A panel for each figure, with a line for each value of the other keys."""
    first, *others = results[0].inputs
    lines = defaultdict(list)
    for result in results:
        label = ", ".join(f"{key.split('.')[-1]} = {result.inputs[key]}" for key in others)
        lines[_literal(label)].append(result)
    unit, panels = _shared_unit([str(result.inputs[first]) for result in results]), _panels(results)
    down = math.ceil(len(panels) / _ACROSS)
    across = math.ceil(len(panels) / down)
    figure.set_size_inches(4.4 * across, 3.6 * down)
    for n, (key, title) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(down, across, n)
        for label, rows in lines.items():
            cells = [str(row.inputs[first]) for row in rows]
            x = [_literal(cell) if unit is None else split_quantity(cell)[0] for cell in cells]
            y = [math.nan if (v := row.figures.get(key)) is None else float(v) for row in rows]
            axes.plot(x, y, marker="o", ms=3, label=label)
        axes.set_title(_literal(title), fontsize=10)
        axes.set_xlabel(_literal(", ".join(filter(None, [first, unit]))))
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(color="#e3e6ea")
        if others and len(lines) <= _MOST_LINES:
            axes.legend(fontsize=8)


def _literal(text: str) -> str:
    """matplotlib would read a formula between dollar signs, and draw a box for a missing letter."""
    return "".join(c if _drawable(c) else ascii(c)[1:-1] for c in text).replace("$", r"\$")


@cache
def _drawable(letter: str) -> bool:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    return bool(get_font(findfont(FontProperties())).get_char_index(ord(letter)))


def _shared_unit(cells: Sequence[str]) -> str | None:
    """The one unit, perhaps empty, of cells that are all numbers."""
    try:
        (unit,) = {split_quantity(cell)[1] for cell in cells}
    except ValueError:
        return None
    return unit


def _panels(results: Sequence[RowResult]) -> dict[str, str]:
    """The loads that are ever left, and the first part's mass, each with its title."""
    seen = dict.fromkeys(key for row in results for key, value in row.figures.items() if value)
    panels = {key: title for key, title in _LOADS.items() if key in seen}
    if mass := next((key for key in seen if key.startswith("part.")), None):
        name = mass.removeprefix("part.").removesuffix(".mass")
        panels[mass] = f"{name if all(map(_drawable, name)) else 'First part'}: mass, kg"
    return panels or {"residual_force": _LOADS["residual_force"]}
