"""A drawing's two files."""

import itertools
from pathlib import Path

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.geometry.parts.part import Part
from cq_balance.output.disk import file_name
from cq_balance.reports.display import Units
from cq_balance.solver.balance.balanced import BalancedMachine

from .drilling_sheet import drilling_sheet
from .paper.dxf import dxf_bytes
from .paper.frame import Drawing
from .paper.pdf import pdf_bytes
from .part_drawing import part_drawing


def draw_part(
    part: Part, solution: BalancedMachine | None, units: Units, folder: Path
) -> dict[str, str]:
    """Write a part's drawing, and return the names of its files by their kind."""
    return _write(part_drawing(part, solution, units), part.name, folder)


def draw_correction(correction: CorrectionPlan, units: Units, folder: Path) -> dict[str, str]:
    """The same for a correction's drilling sheet, which is named after the corrected part."""
    name = f"{correction.inspection.name}-corrected"
    return _write(drilling_sheet(correction, units), name, folder)


def _write(drawing: Drawing, name: str, folder: Path) -> dict[str, str]:
    taken, base = {path.stem.casefold() for path in folder.iterdir()}, file_name(name)
    stems = (f"{base}{f'-{n}' if n > 1 else ''}-drawing" for n in itertools.count(1))
    stem = next(stem for stem in stems if stem.casefold() not in taken)
    (folder / f"{stem}.pdf").write_bytes(pdf_bytes(drawing))
    (folder / f"{stem}.dxf").write_bytes(dxf_bytes(drawing))
    return {kind: f"{stem}.{kind}" for kind in ("pdf", "dxf")}
