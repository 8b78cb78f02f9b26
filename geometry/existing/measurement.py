"""What unbalance a part has now, and how far that is from what it should have."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from cq_balance.geometry.kernel.raster import XYZ
from cq_balance.geometry.kernel.weigh import MassProperties
from cq_balance.solver.balance.rotor import Quality, quality_of
from cq_balance.solver.correction.readings import Readings
from cq_balance.solver.correction.trial_runs import TrialBalance
from cq_balance.solver.model.machine import Rotor
from cq_balance.solver.quantities.fields import FORMAT
from cq_balance.solver.records import unbalance_record, vector_record, without_noise
from cq_balance.solver.unbalance import Unbalance

from .survey.inspected_bodies import InspectedBody
from .survey.survey import Placing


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
class Measurement:
    """A part's `unbalance`, and the same in its correction `planes`.

    A shape has `properties` and a `size`. Against a machine there is a `target`, and the `factor`
    that the crank has now. Trial runs without radii, or held back by `max_mass`, give
    only `trial`.
    """

    name: str
    unbalance: Unbalance | None
    planes: tuple[Plane, ...]
    target: Unbalance = field(default_factory=Unbalance)
    factor: float | None = None
    quality: Quality | None = None
    properties: MassProperties | None = None
    size: XYZ | None = None
    trial: TrialBalance | None = None
    warnings: tuple[str, ...] = ()
    # The working, for the correction.
    density: float = field(default=0.0, repr=False)
    bodies: tuple[InspectedBody, ...] = field(default=(), repr=False)
    readings: Readings | None = field(default=None, repr=False)
    sources: tuple[Path, ...] = field(default=(), repr=False)
    placing: Placing | None = field(default=None, repr=False)
    planes_stated: bool = field(default=True, repr=False)
    # The rotor and its speed, which a grade is judged by.
    service: tuple[Rotor, float] | None = field(default=None, repr=False)

    @property
    def axis(self) -> tuple[XYZ, XYZ] | None:
        """A shape's axis in its own frame: the point where z = 0, and the direction of z."""
        return (self.placing.frame.origin, self.placing.frame.way) if self.placing else None

    @property
    def scale(self) -> float:
        """The m·r that errors are judged against: a quarter of mass × radius of gyration, which
        is less than the summed lobes of an ordinary crank."""
        if self.properties:
            return math.sqrt(self.properties.mass * self.properties.polar_inertia) / 4
        return sum(abs(plane.measured) + abs(plane.target) for plane in self.planes)

    @property
    def places(self) -> list[float]:
        """The z of each correction plane."""
        return [plane.z for plane in self.planes]

    @property
    def excess(self) -> Unbalance:
        """What it has over its target."""
        assert self.unbalance
        return self.unbalance - self.target

    def quality_with(self, excess: Unbalance) -> Quality | None:
        """Its grade, if it were off by that."""
        return quality_of(excess, *self.service, self.places) if self.service else None

    def changed_by(self, change: Unbalance) -> Self:
        """As it would be measured with that much more unbalance."""
        assert self.unbalance
        quality = self.quality_with(self.excess + change)
        changed = replace(self, unbalance=self.unbalance + change, quality=quality)
        return changed.in_planes(self.places)

    def in_planes(self, places: Sequence[float]) -> Self:
        """The same, with other correction planes."""
        assert self.unbalance
        shares = (unbalance.in_planes(places) for unbalance in (self.unbalance, self.target))
        return replace(self, planes=tuple(map(Plane, places, *shares)))

    def to_dict(self) -> dict[str, Any]:
        """What `cq-balance inspect --json` prints."""
        record: dict[str, Any] = {"format": FORMAT, "name": self.name, "mass": None}
        record |= (
            unbalance_record(self.unbalance) if self.unbalance else {"static": None, "moment": None}
        )
        if self.properties and self.size:
            record |= self.properties.record() | {"size": list(self.size)}
            record["bodies"] = [
                {
                    "number": b.number,
                    "name": b.name,
                    "density": b.density,
                    "mass": b.properties.mass,
                }
                for b in self.bodies
            ]
        if self.placing:
            record |= self.placing.frame.record()
        record["planes"] = [
            {"z": p.z}
            | {key: vector_record(getattr(p, key)) for key in ("measured", "target", "excess")}
            for p in self.planes
        ]
        if self.trial:
            record["trial"] = self.trial.to_dict()
        record |= {"target": unbalance_record(self.target), "factor": self.factor}
        record["quality"] = self.quality.record() if self.quality else None
        return without_noise(record | {"warnings": self.warnings})
