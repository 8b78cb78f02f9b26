"""Places and sizes as a drawing's own program would show them."""

from dataclasses import dataclass

from .figure import Figure


@dataclass(frozen=True)
class Ruler:
    """A `unit` of length, and its `size` in mm."""

    unit: str = "mm"
    size: float = 1.0

    def number(self, length: float) -> str:
        decimals = 3 if self.size < 5 else 4 if self.size < 100 else 6
        return f"{round(length / self.size, decimals) + 0.0:.10g}"

    def length(self, length: float) -> str:
        return f"{self.number(length)} {self.unit}"

    def place(self, point: complex) -> str:
        return f"({self.number(point.real)}, {self.number(point.imag)})"

    def extent(self, figure: Figure) -> str:
        width, height = figure.span.real / self.size, figure.span.imag / self.size
        return f"{width:.5g} × {height:.5g} {self.unit}"

    def named(self, figure: Figure) -> str:
        boxed = figure.is_box and len(figure.outline.edges) == 4
        kind = "circle" if figure.is_circle else "rectangle" if boxed else "shape"
        return f"the {self.extent(figure)} {kind} at {self.place(figure.middle)}"
