"""What unbalance a part has now, and how far that is from what it should have."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from cq_balance.geometry.existing.bodies import Piece
from cq_balance.geometry.existing.hole_sites import Stock
from cq_balance.geometry.kernel.weigh import MassProperties
from cq_balance.reports.display import as_text, units_named
from cq_balance.solver.balance.grades import Quality
from cq_balance.solver.balance.records import quality_record, unbalance_record, vector_record
from cq_balance.solver.correction.readings import Readings, Trial
from cq_balance.solver.quantities.fields import FORMAT, Value
from cq_balance.solver.unbalance import Unbalance, beyond

if TYPE_CHECKING:
    import cadquery as cq

    from .correction import Correction


@dataclass(frozen=True)
class Plane:
    """The m·r in kg·mm, as x + iy, that a part has in one plane, and that it should have.

    `radius` is where a reading or a trial weight was.
    """

    z: float
    measured: complex
    target: complex = 0j
    radius: float | None = None

    @property
    def excess(self) -> complex:
        """The heavy side: take this much away here, or add it opposite."""
        return self.measured - self.target


@dataclass(frozen=True, eq=False)
class Inspection:
    """A part's `unbalance`, and the same in its correction `planes`.

    A shape has `properties` and a `size`. Against a machine there is a `target`, and the `factor`
    that the crank has now. Trial runs without radii give only `trial`.
    """

    name: str
    unbalance: Unbalance | None
    planes: tuple[Plane, ...]
    target: Unbalance = field(default_factory=Unbalance)
    factor: float | None = None
    quality: Quality | None = None
    properties: MassProperties | None = None
    size: tuple[float, float, float] | None = None
    trial: Trial | None = None
    warnings: tuple[str, ...] = ()
    # The working, for the correction.
    density: float = field(default=0.0, repr=False)
    pieces: tuple[Piece, ...] = field(default=(), repr=False)
    readings: Readings | None = field(default=None, repr=False)

    @property
    def scale(self) -> float:
        """The m·r that errors are judged against: a quarter of mass × radius of gyration, which
        is less than the summed lobes of an ordinary crank."""
        if self.properties:
            return math.sqrt(self.properties.mass * self.properties.polar_inertia) / 4
        return sum(abs(plane.measured) + abs(plane.target) for plane in self.planes)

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
    ) -> "Correction":
        """How to reach the target `by` "holes", "slugs" or "weights"."""
        options = {key: value for key, value in locals().items() if key != "self"}
        from .correction import correct

        return correct(self, options)

    def arrows(self) -> "cq.Assembly":
        """An arrow on the heavy side in each plane, with the part's axis on z."""
        from cq_balance.geometry.assembly import ARROW, assemble, at, heavy_sides

        swing = Stock.of(self.pieces, self.density).radius if self.pieces else 50.0
        off = [(p.z, beyond(p.excess, 1e-7 * self.scale)) for p in self.planes]
        shapes = heavy_sides(off, swing).items()
        return assemble("heavy side", ((f"plane {n}", s, at(0j, 0, 0), ARROW) for n, s in shapes))

    def table(self, units: str = "metric") -> str:
        """The findings as text."""
        from cq_balance.reports.inspection_tables import findings

        return as_text(findings(self, units_named(units)))

    def to_dict(self) -> dict[str, Any]:
        """What `cq-balance inspect --json` prints."""
        record: dict[str, Any] = {"format": FORMAT, "name": self.name, "mass": None}
        record |= (
            unbalance_record(self.unbalance) if self.unbalance else {"static": None, "moment": None}
        )
        if self.properties and self.size:
            record |= self.properties.record() | {"size": list(self.size)}
            record["bodies"] = [
                {"name": piece.name, "density": piece.density, "mass": piece.properties.mass}
                for piece in self.pieces
            ]
        record["planes"] = [
            {"z": p.z}
            | {key: vector_record(getattr(p, key)) for key in ("measured", "target", "excess")}
            for p in self.planes
        ]
        if self.trial:
            record["trial"] = {
                "corrections": [vector_record(mass, "mass") for mass in self.trial.corrections],
                "predicted": [vector_record(value, "amplitude") for value in self.trial.predicted],
            }
        record |= {"target": unbalance_record(self.target), "factor": self.factor}
        return record | {"quality": quality_record(self.quality), "warnings": list(self.warnings)}
