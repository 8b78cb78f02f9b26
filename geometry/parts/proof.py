"""Write a part's files, read them back from disk, and weigh them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cq_balance.geometry.kernel.exchange import (
    read_closed_stl,
    read_step,
    write_dxf,
    write_step,
    write_stl,
)
from cq_balance.geometry.kernel.meshing import beyond_an_stl, curved_faces, mesh, slack_of
from cq_balance.geometry.kernel.weigh import combined, weigh
from cq_balance.solver.errors import DesignError
from cq_balance.solver.quantities.materials import PER_MM3

from .part import MESH_LIMIT, SOLID_LIMIT, Body, Check, Part, Requirement, body_name


@dataclass(frozen=True)
class BodyFiles:
    """One body's files, by their names within the output folder."""

    step: str
    stl: str
    density: float
    dxf: str | None = None


@dataclass(frozen=True)
class Proof:
    """A part's files, and what they weighed as `step` and as `stl`."""

    part: Part
    bodies: tuple[BodyFiles, ...]
    step: Check
    stl: Check

    @property
    def ok(self) -> bool:
        return self.step.ok and self.stl.ok


def prove_solids(part: Part) -> None:
    """Raise DesignError unless a part's solids are valid, and weigh what they should."""
    if not all(body.solid.isValid() for body in part.bodies):
        raise DesignError(f"{part.name} is not a valid solid; change a dimension a little")
    _require_within(part.name, "its solid", part.check)


def passed(proof: Proof) -> Proof:
    """The same proof. Raises DesignError if its files missed."""
    _require_within(proof.part.name, "its STEP", proof.step)
    _require_within(proof.part.name, "its STL", proof.stl)
    return proof


def export_part(part: Part, folder: Path, stems: Sequence[str]) -> Proof:
    """Write each body under its file stem, and weigh the files."""
    tolerance, files = mesh_tolerance(part.bodies, part.required), []
    for body, stem in zip(part.bodies, stems, strict=True):
        dxf = f"{stem}.dxf" if body.profile else None
        files.append(BodyFiles(f"{stem}.step", f"{stem}.stl", body.density, dxf))
        write_step(body.solid, folder / files[-1].step, body_name(part, body))
        if body.profile and dxf:
            write_dxf(body.profile, folder / dxf, body.pitch_diameter)
    step = check_steps(folder, files, part.required)
    # Faces that are round about the axis are meshed coarsely, unless the mass counts or the
    # rounding of their few corners shows beside a tiny m·r.
    for everywhere in (True,) if part.required.mass else (False, True):
        for body, names in zip(part.bodies, files, strict=True):
            write_stl(mesh(body.solid, tolerance, everywhere), folder / names.stl)
        stl = check_stls(folder, files, part.required)
        if stl.ok or not step.ok:
            break
    if step.ok and not stl.ok and beyond_an_stl((body.solid for body in part.bodies), tolerance):
        raise DesignError(
            f"{part.name}: {part.required.scale:.3g} kg·mm on a part of {step.measured.mass:.3g} "
            "kg is finer than an STL can hold. Make the part smaller, or do without it."
        )
    return Proof(part, tuple(files), step, stl)


def mesh_tolerance(bodies: Sequence[Body], required: Requirement) -> float:
    """The largest distance from facet to surface that keeps a part within MESH_LIMIT.

    Facets δ from a curved face of area A miss about ⅔·δ·A of its volume, and so that times the
    face's distance from the axis of its m·r. The sum takes no credit for errors that cancel.
    """
    mass = moment = 0.0
    for body in bodies:
        for face, area, offset in curved_faces(body.solid):
            missed = 2 / 3 * area * body.density * PER_MM3 * slack_of(face)
            mass, moment = mass + missed, moment + missed * offset
    worst = [mass / required.mass] if required.mass else []
    worst += [moment / required.scale] if required.unbalance is not None else []
    return 0.9 * MESH_LIMIT / max(*worst, 1e-12)


def check_steps(folder: Path, bodies: Sequence[BodyFiles], required: Requirement) -> Check:
    exact = []
    for body in bodies:
        solids = read_step(folder / body.step).Solids()
        if len(solids) != 1 or not solids[0].isValid():
            raise DesignError(f"{body.step} does not read back as one valid solid")
        exact.append(weigh(solids[0], body.density))
    weighed = combined(exact)
    return Check(weighed, required.error(weighed), SOLID_LIMIT)


def check_stls(folder: Path, bodies: Sequence[BodyFiles], required: Requirement) -> Check:
    weighed = combined(weigh(read_closed_stl(folder / b.stl), b.density) for b in bodies)
    return Check(weighed, required.error(weighed), MESH_LIMIT)


def _require_within(name: str, source: str, check: Check) -> None:
    if not check.ok:
        sizes = f"by {100 * check.error:.3g} %, and the limit is {100 * check.limit:g} %"
        raise DesignError(f"{name} failed its check: {source} misses the requirement {sizes}")
