"""A finished part: its kind, its bodies, what it must weigh, and whether it does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from cq_balance.geometry.kernel.weigh import MassProperties, combined, weigh
from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.geometry.motion.swept_rings import Ring
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.solver.unbalance import Unbalance

from .features import Features

if TYPE_CHECKING:
    import cadquery as cq


SOLID_LIMIT = 1e-6
MESH_LIMIT = 2e-4

Colour = tuple[float, float, float]
STEEL_GREY, WEIGHT_ORANGE = (0.56, 0.60, 0.66), (0.88, 0.58, 0.20)
_PLATE_SIZES = {"disc_diameter": "⌀{}", "swing_radius": "R{}", "thickness": " × {}"}


@dataclass(frozen=True, eq=False)
class PartKind:
    """All that other code needs to know of one kind of part. Each stands beside its builder.

    It "turns" about its own axis, "slides" as a piston does, or "swings" with a rod. `main_sizes`
    says which of its dimensions sum it up in a table, and how each is written.
    """

    name: str
    colour: Colour = WEIGHT_ORANGE
    motion: Literal["turns", "slides", "swings"] = "turns"
    main_sizes: Mapping[str, str] = field(default_factory=_PLATE_SIZES.copy)
    is_long: bool = False  # and so is pictured from the side
    is_removed: bool = False  # its bodies are metal to take away
    is_crank: bool = False


class Role(Enum):
    """What a body is in its part."""

    OWN_METAL = ""
    WEIGHT = "weight"
    SLUG = "slug"
    BOLT = "bolt"
    PIN = "pin"


@dataclass(frozen=True, eq=False)
class Body:
    """One solid of one material, with its `density` in kg/m³.

    `label` tells a part's bodies apart in file names. A parts list calls it by its `role`, or else
    its `piece`. A flat body has its `profile`, and one of a geared pair its `pitch_diameter`.
    """

    solid: "cq.Solid"
    density: float
    label: str = ""
    profile: Profile | None = field(default=None, repr=False)
    role: Role = field(default=Role.OWN_METAL, repr=False)
    piece: str = field(default="", repr=False)
    pitch_diameter: float | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Requirement:
    """The `unbalance` that a part must have, its `mass` in kg, or both.

    An error in m·r is taken as a share of `scale`. An error in couple, about the plane `z`, is
    taken as a share of `scale` × `length`.
    """

    unbalance: Unbalance | None
    scale: float = 0.0
    z: float = 0.0
    length: float = 1.0
    mass: float | None = None
    any_couple: bool = False  # none was asked for: `unbalance` has the one that the part came with

    def error(self, measured: MassProperties) -> float:
        """The worst relative miss."""
        misses = [abs(measured.mass / self.mass - 1)] if self.mass else []
        if self.unbalance is not None:
            miss = measured.unbalance - self.unbalance
            misses += [miss.mr / self.scale, abs(miss.about(self.z)) / (self.scale * self.length)]
        return max(misses)


def requirement(unbalance: Unbalance, scale: float, rings: Sequence[Ring]) -> Requirement:
    """An unbalance, judged over half the length of the lobes that fill `rings`, or their radius."""
    front, back = min(ring.front for ring in rings), max(ring.back for ring in rings)
    length = max((back - front) / 2, *(ring.outer for ring in rings))
    return Requirement(unbalance, scale, (front + back) / 2, length)


@dataclass(frozen=True)
class Check:
    """One weighing of a part: what was `measured`, its relative `error`, and the `limit`."""

    measured: MassProperties
    error: float
    limit: float

    @property
    def ok(self) -> bool:
        return self.error <= self.limit


@dataclass(frozen=True)
class Lobe:
    """What balancing adds to one web of that `thickness`. Pockets give it a negative `mass`."""

    web: int
    z: float
    mr: float
    angle: float
    mass: float
    radius: float
    slugs: int
    thickness: float = 0.0
    bolts: int = 0
    bolt_load: float = 0.0  # N on each, at the machine's speed


@dataclass(frozen=True)
class Clearance:
    """The least `distance` in mm, through a whole turn, and what it is `to`."""

    distance: float
    to: str


@dataclass(frozen=True, eq=False)
class Part:
    """A balancing part, drawn at θ = 0 with its own axis on z. The assembly moves that axis to
    `position`, and turns it `order` times as fast as the crank. `dimensions` are in mm."""

    name: str
    traits: PartKind = field(repr=False)
    order: int
    bodies: tuple[Body, ...]
    required: Requirement
    dimensions: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    lobes: tuple[Lobe, ...] = ()
    position: tuple[float, float] = (0.0, 0.0)
    clearance: Clearance | None = None
    # The working, for the other layers of this package.
    rings: tuple[Ring, ...] = field(default=(), repr=False)
    heavy_sides: tuple[tuple[float, complex], ...] = field(default=(), repr=False)  # z, m·r
    warnings: tuple[str, ...] = field(default=(), repr=False)
    features: Features = field(default_factory=Features, repr=False)
    drive: PistonAndRod | None = field(default=None, repr=False)  # if it slides or swings

    @property
    def kind(self) -> str:
        return self.traits.name

    @cached_property
    def check(self) -> Check:
        """The solids in memory, weighed. `Design.export` weighs the files as well."""
        measured = combined(weigh(body.solid, body.density) for body in self.bodies)
        return Check(measured, self.required.error(measured), SOLID_LIMIT)


def body_name(part: Part, body: Body) -> str:
    return f"{part.name}-{body.label}" if body.label else part.name
