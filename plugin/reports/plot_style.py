"""The look that all plots share, whatever the user's own settings of matplotlib."""

import contextlib
import io
import math
from collections.abc import Iterator

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .display import number
from .section import Image

BEFORE, AFTER, MARK = "#9aa3ad", "#1565c0", "#d84315"


@contextlib.contextmanager
def default_settings() -> Iterator[None]:
    """Set the user's rcParams aside. They may ask for LaTeX, missing fonts or white text."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        yield


class Chart(Figure):
    """A figure that shows itself in a notebook. A plain one does so only once pyplot has drawn."""

    @default_settings()
    def png(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=130)
        return file.getvalue()

    _repr_png_ = png


def svg(figure: Figure) -> Image:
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
    figure = Chart(figsize=(4.0, 3.3))
    box = (
        (0.1, 0.15, 0.8, 0.7)
        if polar
        else (0.05, 0.1, 0.9, 0.8)
        if square
        else (0.16, 0.22, 0.8, 0.68)
    )
    axes = figure.add_axes(box, polar=polar)
    figure.text(
        0.5, 0.95, title, ha="center", va="center", fontsize=10, weight="bold", parse_math=False
    )
    axes.set_xlabel(across, fontsize=9, labelpad=2, parse_math=False)
    axes.tick_params(labelsize=8, pad=0 if polar else 3)
    axes.grid(color="#e3e6ea")
    axes.set_axisbelow(True)
    if square:
        axes.set_aspect("equal")
    if not polar:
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
