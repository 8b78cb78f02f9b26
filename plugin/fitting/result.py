"""The result of `fit`, and its export."""

import math
import numbers
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cadquery as cq

from cq_balance.export import export
from cq_balance.geometry.assembly import ARROW, assemble, heavy_sides, part_assembly
from cq_balance.geometry.existing.hole_sites import PartSurface
from cq_balance.geometry.existing.survey.frame import ShaftFrame, axis_name
from cq_balance.geometry.kernel.weigh import MassProperties
from cq_balance.geometry.parts.part import SOLID_LIMIT, Body, Part, PartKind
from cq_balance.geometry.parts.proof import prove_solids
from cq_balance.output.disk import StrPath
from cq_balance.reports.display import TextTable, Units, as_text, number, percent, units_named
from cq_balance.solver.errors import DesignError
from cq_balance.solver.quantities.fields import FORMAT
from cq_balance.solver.records import without_noise
from cq_balance.solver.unbalance import Unbalance, beyond

from .target import Target
from .user_model import Build, CadShape, Model

_FITTED_PART = PartKind("fitted part")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")  # CadQuery's name for no name


@dataclass(frozen=True, eq=False)
class Fit:
    """The `values` that were found, the `shape` that they give, and its measured `unbalance`.

    `builds` counts every call of the model.
    """

    values: dict[str, float]
    shape: CadShape = field(repr=False)
    unbalance: Unbalance
    builds: int
    warnings: tuple[str, ...]
    _build: Build = field(repr=False)
    _model: Model = field(repr=False)
    _target: Target = field(repr=False)

    @property
    def properties(self) -> MassProperties:
        """Its `mass`, `centre` and `polar_inertia`, with its axis on z."""
        return self._build.properties

    @cached_property
    def _part(self) -> Part:
        name, found, frame = self._model.name, self._build.bodies, self._model.frame
        bodies = []
        for body in found:
            assert body.solid
            label = str(body.number) if body.name == name or _UUID.match(body.name) else body.name
            label = label if found[1:] else ""
            piece = re.sub(r"-\d+$", "", label)  # the user's bolt-1 and bolt-2 are two of a kind
            bodies.append(Body(body.solid, body.density, label, piece=piece))
        moved = f"Its files have the axis on z; the model has it on {axis_name(frame)}."
        required = self._target.requirement(self.unbalance)
        notes = (moved,) * (frame != ShaftFrame())
        return Part(name, _FITTED_PART, 1, tuple(bodies), required, notes=notes)

    def arrows(self) -> cq.Assembly:
        """An arrow on the heavy side, to show beside `shape`; two, if the target is a couple."""
        target, bodies = self._target, self._build.bodies
        surface, planes = PartSurface.of(bodies, bodies[0].density), [self.properties.centre[2]]
        if (
            target.couple
            and abs(self.unbalance.about(planes[0])) > 0.2 * target.scale * target.length
        ):
            planes = list(surface.usual_planes())
        vectors = [beyond(mr, 1e-5 * target.scale) for mr in self.unbalance.in_planes(planes)]
        shapes = heavy_sides(list(zip(planes, vectors, strict=True)), surface.radius).items()
        where = self._model.frame.plane.location
        return assemble("unbalance", ((f"m·r {n}", shape, where, ARROW) for n, shape in shapes))

    def table(self, units: str = "metric") -> str:
        """The values, the check and the warnings as text. The values stay as the model has them."""
        rows = [
            [name, number(value, 8), *map(number, self._model.bounds[name])]
            for name, value in self.values.items()
        ]
        title, notes = f"Fitted in {self.builds} builds", [f"Warning: {w}" for w in self.warnings]
        values = TextTable(title, ["", "Value", "Least", "Most"], rows, notes)
        return as_text([values, self._check(units_named(units))])

    def _check(self, units: Units) -> TextTable:
        """What the target leaves free has a dash."""
        target, check = self._target, self._part.check

        def cells(unbalance: Unbalance) -> list[str]:
            floor = SOLID_LIMIT * target.scale
            couple = beyond(unbalance.moment, floor * (target.length + abs(target.z)))
            force = units.cells(beyond(unbalance.static, floor), "mr", 7)
            return force + units.cells(couple, "mrz", 7) * target.couple

        required = cells(target.unbalance)
        verdict = percent(check.error) + " FAILS" * (not check.ok)
        required[1] = required[1] if target.angle else "–"
        rows = [
            ["required", *required, "", ""],
            ["measured", *cells(self.unbalance), units.mass(self.properties.mass), verdict],
        ]
        couple = [units.heading("Couple about z = 0", "mrz"), "at"] * target.couple
        header = units.header("", ("m·r", "mr"), "at", *couple, "Mass", "Error")
        return TextTable(f"The unbalance of {self._model.name}", header, rows)

    def export(
        self, folder: StrPath, *, drawings: bool = False, units: str = "metric"
    ) -> dict[str, Any]:
        """Write each body as STEP and STL, weigh the files, and return the manifest.

        If they miss the target, DesignError is raised and nothing changes.
        """
        part, frame, shown = self._part, self._model.frame, units_named(units)
        prove_solids(part)
        fit = {
            "values": dict(self.values),  # in full, so that they give the very same shape
            "vary": {name: list(pair) for name, pair in self._model.bounds.items()},
            "fixed": {name: _as_json(value) for name, value in self._model.fixed.items()},
            "builds": self.builds,
        }
        record = {
            "format": FORMAT,
            "name": part.name,
            "fit": fit,
            **without_noise(frame.record()),
            "warnings": list(self.warnings),
        }
        whole = part_assembly(part.name, part) if part.bodies[1:] else None
        manifest, _ = export(
            folder, [part], record, assembly=whole, drawings=shown if drawings else None
        )
        return manifest


def _as_json(value: object) -> object:
    """A fixed value as JSON. What has no such form is given by its type."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return f"a {type(value).__name__}"


class FitError(DesignError):
    """No values within the bounds were found to meet the target. `nearest` came closest."""

    nearest: Fit
