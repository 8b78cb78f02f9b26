"""A drawing's two files."""

from pathlib import Path

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.geometry.parts.part import Part
from cq_balance.reports.display import Units
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.errors import DesignError


def draw_part(part: Part, solution: Solution, units: Units, folder: Path) -> dict[str, str]:
    """Write a part's drawing, and return the names of its files by their kind."""
    raise DesignError(f"{part.name}: no drawing can be made of a {part.kind}")


def draw_correction(correction: CorrectionPlan, units: Units, folder: Path) -> dict[str, str]:
    """The same for a correction's drilling sheet."""
    raise DesignError(f"{correction.inspection.name}: no drilling sheet can be made")
