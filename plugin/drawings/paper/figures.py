"""How a drawing writes its numbers."""

from dataclasses import dataclass

ANGLE_DECIMALS = 2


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
