"""summary.csv, and the plot of a sweep."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..solver.units import split_quantity
from .worker import Figures

# Spreadsheets take a CSV file for the local code page, so messages keep to ASCII where they can.
_PLAIN = str.maketrans({"·": " ", "²": "2", "³": "3", "°": " deg", "×": "x", "−": "-"})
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
    figures: Figures = field(default_factory=dict)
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
        key=lambda key: (key == "warnings", key.startswith("part."), not key.startswith("weight."))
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
    return text.getvalue().encode(errors="replace")


def sweep_png(results: Sequence[RowResult]) -> bytes:
    """Residual loads against the first key swept, with a line for each value of the others."""
    from matplotlib.figure import Figure

    first, *others = results[0].inputs
    lines = defaultdict(list)
    for result in results:
        label = ", ".join(f"{key.split('.')[-1]} = {result.inputs[key]}" for key in others)
        lines[label].append(result)
    try:
        numbers = [split_quantity(str(result.inputs[first])) for result in results]
        (unit,) = {unit for _, unit in numbers}
    except ValueError:
        unit = None
    panels = {"residual_force": "Peak force left, N", "residual_couple": "Peak couple left, N·m"}
    masses = [
        key
        for key in dict.fromkeys(k for r in results for k in r.figures)
        if key.startswith("part.")
    ]
    panels = {
        key: title for key, title in panels.items() if any(r.figures.get(key) for r in results)
    }
    panels |= {key: f"{key[5:-5]}: mass, kg" for key in masses[:1]}
    panels = panels or {"residual_force": "Peak force left, N"}
    figure = Figure(figsize=(4.4 * len(panels), 3.6), layout="constrained")
    for axes, (key, title) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for label, rows in lines.items():
            cells = [str(row.inputs[first]).replace("$", r"\$") for row in rows]
            x = cells if unit is None else [split_quantity(cell)[0] for cell in cells]
            y = [
                float(v) if (v := row.figures.get(key)) is not None else float("nan")
                for row in rows
            ]
            axes.plot(x, y, marker="o", ms=3, label=label.replace("$", r"\$"))
        axes.set_title(title, fontsize=10, parse_math=False)
        axes.set_xlabel(", ".join(filter(None, [first, unit])), parse_math=False)
        axes.grid(color="#e3e6ea")
        if others and len(lines) <= _MOST_LINES:
            axes.legend(fontsize=8)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=130)
    return file.getvalue()
