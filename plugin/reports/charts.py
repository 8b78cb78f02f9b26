"""The look that all plots share, and labels that are set where they cover nothing.

matplotlib is imported only once something is drawn, since `solve` reads every topic.
"""

from __future__ import annotations

import contextlib
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cq_balance.solver.errors import choose
from cq_balance.solver.quantities.fields import checked

from .display import number
from .topic import Image

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


BEFORE, AFTER, MARK = "#9aa3ad", "#1565c0", "#d84315"


_SIZE = 8  # points
_GAPS = (5, 9, 15)  # points from a label's edge to what it names
_TURNS = np.exp(1j * np.radians([0, 180, 30, -30, 60, -60, 90, -90, 120, -120, 150, -150]))


WHOLE_TURN = np.linspace(0, 360, 361)


@contextlib.contextmanager
def default_settings() -> Iterator[None]:
    """Set the user's rcParams aside. They may ask for LaTeX, missing fonts or white text."""
    import matplotlib

    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        yield


def new_figure(**options: Any) -> Figure:
    """One that shows itself in a notebook. A plain figure does so only once pyplot has drawn."""
    from matplotlib.figure import Figure

    figure = Figure(**options)
    vars(figure)["_repr_png_"] = partial(png, figure)
    return figure


@default_settings()
def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=130)
    return file.getvalue()


def svg(figure: Figure) -> Image:
    import matplotlib

    file = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "cq-balance", "svg.fonttype": "none"}):
        figure.savefig(
            file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return Image.of(file.getvalue(), "svg+xml", figure.texts[0].get_text())


def chart(
    title: str, across: str = "", square: bool = False, polar: bool = False
) -> tuple[Figure, Axes]:
    """One plot, small enough that its text can be read on a phone."""
    figure = new_figure(figsize=(4.0, 3.3))
    box = (0.05, 0.1, 0.9, 0.8) if square else (0.16, 0.22, 0.8, 0.68)
    axes = figure.add_axes((0.1, 0.15, 0.8, 0.7) if polar else box, polar=polar)
    figure.text(
        0.5, 0.95, title, ha="center", va="center", fontsize=10, weight="bold", parse_math=False
    )
    axes.set_xlabel(across, fontsize=9, labelpad=2, parse_math=False)
    axes.tick_params(labelsize=8, pad=0 if polar else 3)
    axes.grid(color="#e3e6ea")
    axes.set_axisbelow(True)
    if square:
        axes.set_aspect("equal")
    if polar:
        from matplotlib.ticker import MaxNLocator

        axes.yaxis.set_major_locator(MaxNLocator(3, prune="lower"))
    else:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def legend(axes: Axes) -> None:
    """Under the plot, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        found = axes.figure.legend(
            handles,
            labels,
            loc="lower center",
            ncols=min(len(labels), 4),
            frameon=False,
            fontsize=8,
            handlelength=1.2,
            columnspacing=0.9,
            borderaxespad=0,
        )
        for text in found.get_texts():
            text.set_parse_math(False)


def vector(axes: Axes, start: complex, end: complex, colour: str, dashed: bool = False) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "lw": 1.6, "shrinkA": 0, "shrinkB": 0}
    style["linestyle"] = "--" if dashed else "-"
    axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=style)


def scale_bar(axes: Axes, start: complex, longest: float, unit: str) -> None:
    """A bar of a round length, for a diagram that has no axes."""
    decade = 10.0 ** math.floor(math.log10(longest))
    length = decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= longest)
    ends, grey = [start.real, start.real + length], "#5f6b7a"
    axes.plot(ends, [start.imag] * 2, color=grey, lw=1, marker="|")
    text = f"{number(length)} {unit}; 0° is →"
    axes.text(ends[1] + 0.08 * longest, start.imag, text, color=grey, fontsize=8, va="center")


@dataclass(frozen=True)
class Label:
    """A `name` for the point `at`, best set on its `side`. Both are x + iy; `at` is in data."""

    name: str
    at: complex
    side: complex
    colour: str = "black"


def joined(names: Sequence[str]) -> str:
    """Names in one label, with each run of three or more as a range: "1,2,5–8", "W1–4"."""
    runs: list[list[str]] = []
    following = None
    for name in names:
        runs += [] if name == following else [[]]
        runs[-1].append(name)
        following = re.sub(r"\d+$", lambda number: str(int(number[0]) + 1), name)
    texts = [f"{r[0]}–{re.sub(r'^[^0-9]+', '', r[-1])}" if r[2:] else ",".join(r) for r in runs]
    return ",".join(texts if len(texts) < 10 else [*texts[:4], "…"])


def place(axes: Axes, labels: Iterable[Label], lines: Iterable[tuple[complex, complex]]) -> None:
    """Write labels clear of `lines` and of each other. One that has no room is left out."""
    axes.apply_aspect()
    scale = 72 / axes.figure.dpi

    def on_page(point: complex) -> complex:
        return complex(*axes.transData.transform((point.real, point.imag))) * scale

    # What is taken is a set of boxes in points: their middles, and half their widths and heights.
    middles = np.unique(np.round([np.linspace(on_page(a), on_page(b), 60) for a, b in lines]))
    halves = np.full(len(middles), 2.5 + 2.5j)
    page = complex(*axes.figure.bbox.size) * scale
    for label in labels:
        half = _SIZE * complex(sum(map(_width, label.name)) / 2, 0.55)
        ways = _TURNS * (label.side / abs(label.side) if label.side else 1j)
        edge = ways / np.maximum(abs(ways.real) / half.real, abs(ways.imag) / half.imag)
        start = on_page(label.at)
        near = abs(middles - start) < 2 * abs(half) + _GAPS[-1] + 2 * abs(halves)
        taken, least = middles[near], halves[near] + half
        for spot in (start + shift for gap in _GAPS for shift in edge + gap * ways):
            apart = taken - spot
            covers = (abs(apart.real) < least.real) & (abs(apart.imag) < least.imag)
            if half.real < spot.real < page.real - half.real and not covers.any():
                axes.annotate(
                    label.name,
                    (label.at.real, label.at.imag),
                    ((spot - start).real, (spot - start).imag),
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=_SIZE,
                    color=label.colour,
                    annotation_clip=False,
                    parse_math=False,
                )
                middles, halves = np.append(middles, spot), np.append(halves, half + 1)
                break


def _width(character: str) -> float:
    """A little more than a character takes in the default font, in ems."""
    return 0.33 if character == "," else 1.0 if character in "Wm…" else 0.65


def picked(key: str, value: str, choices: list[str] | dict[str, str]) -> str:
    return checked(key, value, lambda name: choose(name, choices, key))
