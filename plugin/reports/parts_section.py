"""What a build adds to the report. It is the only piece of the report that needs CAD."""

from collections.abc import Sequence
from dataclasses import replace

from cq_balance.geometry.assembly import Moving
from cq_balance.geometry.crank.study import CrankStudy
from cq_balance.geometry.parts.part import Part
from cq_balance.geometry.parts.proof import Proof
from cq_balance.second_process import InPlace
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.quantities.materials import material_name

from . import design_tables
from .answer import answer
from .display import Units
from .pictures import picture_of_assembly, picture_of_part, shared_meshes, upward
from .scene import scene
from .section import Illustrated, Image, Section, Viewer

_FIRST_PICTURES = 3
_READ_BACK = (
    "Each file was read back from disk and weighed: the STEP exactly, and the STL with trimesh."
)


class Illustrator:
    """It has the pictures shaded `where` it is told, so that this can go on during the export."""

    def __init__(
        self,
        solution: Solution,
        parts: Sequence[Part],
        moving: Sequence[Moving],
        angle: float,
        where: InPlace,
    ) -> None:
        self._solution, self._moving, self._angle = solution, moving, angle
        self._meshes = meshes = shared_meshes()
        self._of_parts = [where.begin(picture_of_part(part, meshes=meshes).png) for part in parts]
        whole = picture_of_assembly(moving, angle, upward(solution.cylinders), meshes=meshes)
        self._of_assembly = where.begin(whole.png) if moving else None

    def illustrated(
        self, proofs: Sequence[Proof], study: CrankStudy | None, units: Units
    ) -> Illustrated:
        """The answer with a picture of each kind of part, the assembly's view, and every part."""
        parts, view = [proof.part for proof in proofs], None
        drawn = zip(parts, self._of_parts, strict=True)
        images = [Image.of(png(), "png", part.name) for part, png in drawn]
        kinds: dict[str, Image] = {}
        for part, image in zip(parts, images, strict=True):
            kinds.setdefault(part.kind, image)
        if self._of_assembly:
            picture = Image.of(self._of_assembly(), "png", "The assembly")
            motion = scene(self._moving, self._solution, self._meshes, units)
            view = Viewer(motion, self._angle, picture)
        each = [_part(proof, image, units) for proof, image in zip(proofs, images, strict=True)]
        return Illustrated(
            answer(self._solution, units, parts, study),
            list(kinds.values())[:_FIRST_PICTURES],
            view,
            [Section("Parts", _READ_BACK, parts=each)] if each else [],
        )


def _part(proof: Proof, image: Image, units: Units) -> Section:
    """With its dimensions and its weighings."""
    part = proof.part
    weighings = design_tables.checks([(part, [("STEP", proof.step), ("STL", proof.stl)])], units)
    rows = [row[1:] for row in weighings.rows]
    weighings = replace(weighings, header=weighings.header[1:], rows=rows, words=(0,))
    materials = " and ".join(dict.fromkeys(material_name(body.density) for body in part.bodies))
    files = ", ".join(body.step for body in proof.bodies)
    tables = [design_tables.dimensions(part, units), weighings, *design_tables.lobes(part, units)]
    return Section(part.name, f"{part.kind.capitalize()}, in {materials}: {files}", [image], tables)
