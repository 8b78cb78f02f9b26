"""Balance quality grades of ISO 21940-11. A grade G is the eccentricity times ω, in mm/s."""

from collections.abc import Sequence
from dataclasses import dataclass

from cq_balance.solver.quantities.units import RPM

GRADES = (0.4, 1, 2.5, 6.3, 16, 40, 100, 250, 630, 1600, 4000)


def permissible_unbalance(grade: float, mass: float, speed: float) -> float:
    """The residual unbalance in kg·mm that a grade allows a rotor of `mass` kg at `speed` rpm."""
    return grade * mass / (speed * RPM)


@dataclass(frozen=True)
class Quality:
    """`reached` is the grade of the worst plane, the allowance being shared equally between the
    planes. `permissible` is the whole rotor's allowance at the `grade` asked for, in kg·mm."""

    reached: float
    grade: float | None
    permissible: float | None

    @property
    def met(self) -> bool | None:
        """Whether the grade asked for is met."""
        return None if self.grade is None else self.reached <= self.grade

    @property
    def standard_grade(self) -> float | None:
        """The finest standard grade that is met."""
        return next((grade for grade in GRADES if self.reached <= grade), None)


def quality_of(
    residuals: Sequence[complex], mass: float, speed: float, grade: float | None
) -> Quality:
    """The quality of a rotor that has these m·r left in its tolerance planes."""
    worst = len(residuals) * max(map(abs, residuals))
    allowed = permissible_unbalance(grade, mass, speed) if grade else None
    return Quality(worst / permissible_unbalance(1, mass, speed), grade, allowed)
