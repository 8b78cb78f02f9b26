"""The results of `inspect` and of `Inspection.correct`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.geometry.existing.hole_sites import PartSurface
from cq_balance.geometry.existing.measurement import Measurement
from cq_balance.geometry.existing.planning import plan_correction
from cq_balance.output.disk import StrPath
from cq_balance.reports.correction_tables import instruction
from cq_balance.reports.display import Units, as_text, units_named
from cq_balance.reports.inspection_tables import findings
from cq_balance.solver.errors import DesignError
from cq_balance.solver.quantities.fields import Value
from cq_balance.solver.records import Record
from cq_balance.solver.unbalance import beyond

if TYPE_CHECKING:
    import cadquery as cq

    from cq_balance.geometry.parts.proof import Proof


@dataclass(frozen=True, eq=False)
class Correction(CorrectionPlan):
    """The lobes that are `turned`, the `holes` to drill or `weights` to add, what they leave, and
    the corrected part."""

    @property
    def assembly(self) -> "cq.Assembly":
        """The corrected part with any slugs, its axis on z."""
        from cq_balance.geometry.assembly import part_assembly

        return part_assembly("corrected", self.part())

    def export(
        self, folder: StrPath, *, drawings: bool = False, units: str = "metric"
    ) -> dict[str, Any]:
        """Write the corrected part as STEP and STL, weigh the files, and return the manifest.

        `drawings` adds a drilling sheet, which is all that is written if no solid was cut.
        """
        return export_correction(self, folder, drawings, units_named(units))[0]

    def table(self, units: str = "metric") -> str:
        """The instruction as text."""
        return as_text(instruction(self, units_named(units)))


def correct(found: Measurement, options: Mapping[str, object]) -> Correction:
    return Correction(**vars(plan_correction(found, options)))


def require_complete(correction: Correction) -> None:
    """Raise DesignError, with what is left, if the planes cannot take the whole correction."""
    if not correction.complete:
        pairs = zip(correction.inspection.planes, correction.left, strict=True)
        left = " and ".join(f"{abs(mr):.4g} kg·mm at z = {plane.z:g}" for plane, mr in pairs)
        if correction.too_light:
            raise DesignError(
                f"{correction.unturned}: it is off by {left}. Add metal with --correct slugs."
            )
        advice = "Try other planes, deeper holes, slugs or weights"
        raise DesignError(
            f"it cannot be wholly corrected in those planes: {left} would be left. {advice}."
        )


@dataclass(frozen=True, eq=False)
class Inspection(Measurement):
    """A part's `unbalance`, the same in its correction `planes`, and how to correct it."""

    def correct(
        self,
        by: str = "holes",
        *,
        radius: Value | None = None,
        diameter: Value | None = None,
        max_depth: Value | None = None,
        direction: str | None = None,
        wall: Value | None = None,
        slug: Value = "tungsten",
        positions: int | None = None,
        first_position: Value = 0,
    ) -> Correction:
        """How to reach the target `by` "holes", "slugs", "weights" or "turning".

        Holes finish what turning cannot, and the other options are theirs; but `wall` and
        `max_depth` bound the lathe too.
        """
        options = {key: value for key, value in locals().items() if key != "self"}
        return correct(self, options)

    def arrows(self) -> "cq.Assembly":
        """An arrow on the heavy side in each plane, with the part's axis on z."""
        from cq_balance.geometry.assembly import ARROW, assemble, at, heavy_sides

        swing = PartSurface.of(self.bodies, self.density).radius if self.bodies else 50.0
        off = [(p.z, beyond(p.excess, 1e-7 * self.scale)) for p in self.planes]
        shapes = heavy_sides(off, swing).items()
        return assemble("heavy side", ((f"plane {n}", s, at(0j, 0, 0), ARROW) for n, s in shapes))

    def table(self, units: str = "metric") -> str:
        """The findings as text."""
        return as_text(findings(self, units_named(units)))


def export_correction(
    correction: Correction, folder: StrPath, drawings: bool, units: Units
) -> tuple[Record, tuple["Proof", ...]]:
    """`Correction.export`, which also hands back the proofs for a table."""
    from cq_balance.export import export

    require_complete(correction)
    cut = any(body.solid for body in correction.bodies)
    parts = [correction.part()] if cut or not drawings else []
    record = correction.inspection.to_dict() | {"correction": correction.to_dict()}
    return export(
        folder, parts, record, drawings=units if drawings else None, correction=correction
    )
