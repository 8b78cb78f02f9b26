"""What unbalance a part has now, and how far that is from what it should have."""

import io
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..display import print_sheets, units_named
from ..files import load, load_table
from ..geometry.sites import Stock
from ..geometry.specimen import Axis, Piece, frame_of, pieces_of, require_apart
from ..geometry.weigh import MassProperties, combined
from ..solver.correction import factor_now
from ..solver.errors import InputError, mistake, nearest
from ..solver.fields import (
    FORMAT,
    Angle,
    Grade,
    Planes,
    SomeKilograms,
    Speed,
    Table,
    checked,
    read_table,
)
from ..solver.machine import Machine, Rotor
from ..solver.materials import density_of
from ..solver.quality import Quality, quality_of
from ..solver.readings import Readings, Trial, solve_trial
from ..solver.records import quality_record, unbalance_record, vector_record
from ..solver.solution import Solution, solve
from ..solver.unbalance import Unbalance, from_planes
from ..solver.units import unit_size
from ..text import StrPath
from .part_files import read_part

if TYPE_CHECKING:
    import cadquery as cq

    from .correction import Correction

Value = float | str
MAX_BODIES = 1000


class _Options(Table):
    planes: Planes | None
    zero: Angle
    grade: Grade | None
    speed: Speed | None
    mass: SomeKilograms | None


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
        """How to reach the target `by` "holes", "slugs" or "weights". See docs/existing-parts.md."""
        options = {key: value for key, value in locals().items() if key != "self"}
        from .correction import correct

        return correct(self, options)

    def arrows(self) -> "cq.Assembly":
        """An arrow on the heavy side in each plane, with the part's axis on z."""
        from ..geometry.assembly import ARROW, arrow, assemble, at

        largest = max([abs(plane.excess) for plane in self.planes], default=0.0)
        swing = Stock.of(self.pieces, self.density).radius if self.pieces else 50.0
        heavy = [
            plane
            for plane in self.planes
            if abs(plane.excess) > max(0.02 * largest, 1e-7 * self.scale)
        ]
        shapes = (
            arrow(p.excess, p.z, 1.05 * swing, swing * (0.25 + abs(p.excess) / largest / 2))
            for p in heavy
        )
        return assemble(
            "heavy side", ((f"plane {n}", s, at(0j, 0, 0), ARROW) for n, s in enumerate(shapes, 1))
        )

    def table(self, units: str = "metric") -> str:
        """The findings as text."""
        from .tables import findings

        text = io.StringIO()
        print_sheets(findings(self, units_named(units)), text)
        return text.getvalue()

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


def inspect(
    part: "StrPath | Sequence[StrPath] | Readings | cq.Shape | cq.Workplane | cq.Assembly",
    density: Value = "steel",
    *,
    bodies: Mapping[str | int, Value] | None = None,
    axis: Axis = "z",
    zero: Value = 0,
    stl_unit: str | None = None,
    planes: Sequence[Value] | None = None,
    target: Machine | StrPath | None = None,
    grade: Value | None = None,
    speed: Value | None = None,
    mass: Value | None = None,
) -> Inspection:
    """Find the unbalance of STEP or STL files, a CadQuery object, or readings in code or TOML.

    `bodies` gives other densities to bodies, by name or by number. `target` is the machine that
    the part is the crank of; without one it should have no unbalance at all.
    """
    given = {"planes": planes, "zero": zero, "grade": grade, "speed": speed, "mass": mass}
    options = read_table(_Options, given)
    if options.planes and len(options.planes) > 2:
        raise InputError(mistake("planes", options.planes, "give one plane or two"))
    usual = checked("density", density, density_of)
    solution = (
        None if target is None else solve(target if isinstance(target, Machine) else load(target))
    )
    paths = (
        [part]
        if isinstance(part, str | os.PathLike)
        else part
        if isinstance(part, list | tuple)
        else []
    )
    if len(paths) == 1 and Path(paths[0]).suffix.lower() == ".toml":
        readings = load_table(Readings, paths[0], name=Path(paths[0]).stem[:200])
        try:
            return _of_readings(readings, usual, solution, options)
        except InputError as error:
            raise error.within(paths[0]) from None
    if isinstance(part, Readings):
        return _of_readings(part, usual, solution, options)
    frame = checked("axis", axis, lambda value: frame_of(value, options.zero))
    unit = (
        checked("stl_unit", stl_unit, lambda name: unit_size(name, "length")) if stl_unit else None
    )
    found = [read_part(path, unit) for path in paths] or [pieces_of(part, "part")]
    raw = [piece for pieces, _ in found for piece in pieces]
    densities = _densities(raw, usual, bodies or {})
    pieces = tuple(piece.placed(frame, value) for piece, value in zip(raw, densities, strict=True))
    try:
        require_apart(pieces, several_files=len(paths) > 1)
    except InputError as error:
        raise error.within(", ".join(map(str, paths))) if paths else error from None
    name = Path(paths[0]).stem if paths else "part"
    return _of_pieces(
        name, pieces, [text for _, notices in found for text in notices], solution, options
    )


def _densities(
    pieces: Sequence[Piece], usual: float, bodies: Mapping[str | int, Value]
) -> list[float]:
    if len(pieces) > MAX_BODIES:
        raise InputError(f"the part has {len(pieces)} bodies, more than the limit of {MAX_BODIES}")
    densities, names = [usual] * len(pieces), [piece.name.lower() for piece in pieces]
    for key, value in bodies.items():
        wanted = str(key).strip().lower()
        chosen = [n for n, name in enumerate(names) if wanted in (name, str(n + 1))]
        if not chosen:
            guess = nearest(wanted, names)
            hint = f'did you mean "{guess}"?' if guess else f"they are numbered 1 to {len(names)}"
            raise InputError(mistake("body", key, f"there is no such body; {hint}"))
        for n in chosen:
            densities[n] = checked(f"body {key}", value, density_of)
    return densities


def _of_pieces(
    name: str,
    pieces: tuple[Piece, ...],
    notices: list[str],
    solution: Solution | None,
    options: _Options,
) -> Inspection:
    whole = combined(piece.properties for piece in pieces)
    density = max(pieces, key=lambda piece: piece.properties.mass / piece.density).density
    corners = [corner for piece in pieces for corner in piece.bounds]
    x, y, z = (float(max(c[i] for c in corners) - min(c[i] for c in corners)) for i in range(3))
    if not 3 < max(x, y, z) < 3e4:
        notices.append(
            f"the part is {max(x, y, z):.4g} mm long; if that is wrong, state the STL's unit"
        )
    if not all(min(c[i] for c in corners) < 0 < max(c[i] for c in corners) for i in (0, 1)):
        notices.append("the axis does not pass through the part; check `axis`")
    planes = options.planes or Stock.of(pieces, density).usual_planes()
    measured = [
        Plane(*pair) for pair in zip(planes, whole.unbalance.in_planes(planes), strict=True)
    ]
    judged = _judged(
        whole.unbalance, measured, solution, options, options.mass or whole.mass, notices
    )
    return Inspection(
        name, properties=whole, size=(x, y, z), density=density, pieces=pieces, **judged
    )


def _of_readings(
    readings: Readings, density: float, solution: Solution | None, options: _Options
) -> Inspection:
    trial, sign = (
        solve_trial(readings) if readings.runs else None,
        1 if readings.shows == "heavy" else -1,
    )
    measured = [Plane(r.z, sign * r.unbalance.static, radius=r.radius) for r in readings.readings]
    warnings = list(trial.warnings) if trial else []
    if trial:
        if not all(
            run.radius and (run.z is not None or not readings.runs[1:]) for run in readings.runs
        ):
            if solution or options.grade or options.planes:
                raise InputError(
                    "run.radius or run.z is missing; a target, grade or planes need both"
                )
            return Inspection(
                readings.name, None, (), trial=trial, warnings=trial.warnings, readings=readings
            )
        pairs = zip(readings.runs, trial.corrections, strict=True)
        measured = [
            Plane(r.z or 0.0, -mass * (r.radius or 0), radius=r.radius) for r, mass in pairs
        ]
    unbalance = from_planes((plane.measured for plane in measured), (plane.z for plane in measured))
    if options.planes:
        measured = [
            Plane(*pair)
            for pair in zip(options.planes, unbalance.in_planes(options.planes), strict=True)
        ]
    judged = _judged(unbalance, measured, solution, options, options.mass, warnings)
    return Inspection(readings.name, trial=trial, density=density, readings=readings, **judged)


def _judged(
    unbalance: Unbalance,
    measured: Sequence[Plane],
    solution: Solution | None,
    options: _Options,
    mass: float | None,
    warnings: Iterable[str],
) -> dict[str, Any]:
    """The fields of an Inspection that set a measurement against its target."""
    places, warnings = [plane.z for plane in measured], list(warnings)
    target = solution.crank_unbalance if solution else Unbalance()
    planes = tuple(
        Plane(plane.z, plane.measured, wanted, plane.radius)
        for plane, wanted in zip(measured, target.in_planes(places), strict=True)
    )
    rotor = (solution.machine.rotor if solution else None) or Rotor()
    grade, mass = options.grade or rotor.grade, options.mass or rotor.mass or mass
    speed = options.speed or (solution.machine.speed if solution else None)
    if grade and not (speed and mass):
        raise InputError(
            mistake("grade", grade, f"a grade needs the {'mass' if speed else 'speed'} too")
        )
    quality = quality_of([p.excess for p in planes], mass, speed, grade) if mass and speed else None
    factor = factor_now(solution, unbalance, places) if solution and solution.cylinders else None
    if solution:
        warnings += solution.warnings
        has_share = any("rotating" in dict(c.pin_parts) for c in solution.cylinders)
        if has_share and not solution.machine.crankshaft:
            warnings.append(
                "the target's rotating_mass must leave out the crank's own share, for that is in "
                "the measurement already"
            )
    fields = {"unbalance": unbalance, "planes": planes, "target": target, "factor": factor}
    return fields | {"quality": quality, "warnings": tuple(warnings)}
