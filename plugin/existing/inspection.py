"""The result of `inspect`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cq_balance.geometry.existing.hole_sites import PartSurface
from cq_balance.geometry.existing.measurement import Measurement
from cq_balance.reports.display import as_text, units_named
from cq_balance.reports.inspection_tables import findings
from cq_balance.solver.quantities.fields import Value
from cq_balance.solver.unbalance import beyond

from .correction import Correction, correct

if TYPE_CHECKING:
    import cadquery as cq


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
