"""The `[[balancer]]` tables: what to cancel, and how to draw it. A crank's lobes share their
shapes, outlines and slugs."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cq_balance.solver.errors import InputError, about_file, choose, mistake
from cq_balance.solver.quantities.fields import (
    SAME_PLANE,
    AxisPosition,
    Detail,
    Length,
    MainLength,
    MassRadius,
    Material,
    Name,
    Planes,
    Radius,
    SlugMaterial,
    named,
    whole,
)
from cq_balance.solver.quantities.materials import STEEL
from cq_balance.solver.quantities.table import Table, read_outside
from cq_balance.solver.quantities.units import quantity

Vertex = tuple[float, float, float]  # x and y in mm, and the bulge of the edge that leaves it
Loop = tuple[Vertex, ...]

ORDERS = range(1, 9)
_TYPES = ("counterweight", "shaft", "contra-rotating", "reciprocating", "rod-counterweight")
_LOBES = ("sector", "segment", "full-circle", "cam", "least-inertia")
LobeShape = Annotated[str, named(_LOBES, "lobe shape")]

# A named balance factor is a + b·λ.
_FACTORS = {
    "rotating-only": (0.0, 0.0),
    "half": (0.5, 0.0),
    "gm": (0.5, 0.36),
    "equal-peaks": (0.5, 0.5),
    "full": (1.0, 0.0),
}


@dataclass(frozen=True)
class Contour:
    """Loops of lines and arcs, each anticlockwise, about the shaft's axis at the origin.

    A bulge is the tangent of a quarter of an arc's anticlockwise sweep, and 0 for a line.
    `source` is the name of the file, if any, and `warnings` are warnings about how it was read.
    """

    outer: Loop = field(repr=False)
    holes: tuple[Loop, ...] = field(default=(), repr=False)
    source: str = ""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for loop in (self.outer, *self.holes):
            if len(loop) < 2 or not all(math.isfinite(n) for vertex in loop for n in vertex):
                raise ValueError("each loop needs two or more vertices of x, y and bulge")

    @property
    def size(self) -> float:
        """Roughly its greater side, from its vertices alone."""
        x, y, _ = zip(*self.outer, strict=True)
        return float(max(max(x) - min(x), max(y) - min(y)))

    def remark(self, why: str) -> str:
        """An error or a warning about the shape, to follow its table's name and a dot."""
        return remark(self.source, why)


def remark(source: str, why: str) -> str:
    return about_file("outline", source, why)


def _factor(value: object) -> float | str:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return choose(value, _FACTORS, "balance factor")
    factor = quantity(value, "ratio")
    if not 0 <= factor <= 2:
        raise ValueError('a balance factor lies between 0 and 2; for a half write 0.5 or "50%"')
    return factor


def _turning(order: int) -> int:
    if order == 0:
        raise ValueError("a shaft must turn: give its speed ratio, negative for backward")
    return order


def _outline(value: object) -> object:
    """A mapping is a contour that a document has carried."""
    ready = isinstance(value, Contour | None) or (isinstance(value, dict) and "outer" in value)
    return value if ready else read_outside("outline", value)


OutlineField = Annotated[Contour | None, BeforeValidator(_outline)]


def require_cut(lobe: str | None, outline: Contour | None) -> None:
    """Raise unless this lobe can be cut from any outline that is given."""
    if outline and lobe in ("sector", "full-circle"):
        why = 'a lobe is cut from an outline as a "segment" or for "least-inertia"'
        raise InputError(mistake("lobe", lobe, why))


def require_separate_lobe(lobe: str | None, outline: Contour | None) -> None:
    """Raise unless a weight on a hub can have this lobe."""
    if lobe in ("cam", "full-circle"):
        why = 'only a crank\'s web has that shape; use "sector", "segment" or "least-inertia"'
        raise InputError(mistake("lobe", lobe, why))
    require_cut(lobe, outline)


class _Part(Table):
    material: Material = STEEL


class LobedPart(_Part):
    """What limits a lobe, and the heavy slugs that it may have."""

    max_radius: MainLength | None = None
    slugs: SlugMaterial = None
    slug_diameter: Length | None = None
    slug_wall: Detail | None = None

    @model_validator(mode="after")
    def _slugs_are_denser(self) -> Self:
        if self.slugs is not None and self.slugs <= self.material:
            raise InputError(mistake("slugs", self.slugs, "must be denser than the material"))
        return self


class TurningBalancer(LobedPart):
    """What every balancer that is a turning weight has."""

    name: Name | None = None
    planes: Planes | None = None
    radius: Radius | None = None
    thickness: Length | None = None
    bore: Length | None = None


class Counterweight(TurningBalancer):
    """Turns with the shaft, against the rotating mass and `factor` of the reciprocating mass.

    With `mr`, the weight in each of its `planes` has that size, and only the angles are found.
    With `aim`, more than two planes share the balance so as to bend the shaft least.
    """

    type: Literal["counterweight"] = "counterweight"
    factor: Annotated[float | str, BeforeValidator(_factor)] = 0.5
    remove: bool = False
    style: Annotated[str, named(("hub", "bolt-on", "crescent"), "style")] | None = None
    lobe: LobeShape | None = None
    outline: OutlineField = None
    drill: Detail | None = None
    mr: MassRadius | None = None
    aim: Annotated[str, named(("bending",), "aim")] | None = None

    @model_validator(mode="after")
    def _sized_in_planes(self) -> Self:
        if self.mr is not None and not self.planes:
            why = "give planes too, for the z of each weight of this size"
            raise InputError(mistake("mr", self.mr, why))
        self.refuse_both("mr", "aim")
        return self

    @model_validator(mode="after")
    def _lobes_are_on_hubs(self) -> Self:
        require_separate_lobe(self.lobe, self.outline)
        if self.is_shaped and (self.remove or self.style not in (None, "hub")):
            other = "remove = true" if self.remove else f'style = "{self.style}"'
            why = f"only a weight on a hub has a lobe to cut; leave out this or {other}"
            raise InputError(self.shape_mistake(why))
        return self

    @property
    def is_shaped(self) -> bool:
        """Whether it asks for a lobe of its own, and so for a hub."""
        return bool(self.lobe or self.outline)

    def shape_mistake(self, why: str) -> str:
        return self.outline.remark(why) if self.outline else mistake("lobe", self.lobe, why)

    def factor_for(self, rod_ratio: float) -> float:
        """The balance factor as a number, for an engine whose λ is `rod_ratio`."""
        if isinstance(self.factor, str):
            constant, slope = _FACTORS[self.factor]
            return constant + slope * rod_ratio
        return self.factor


class Shaft(TurningBalancer):
    """One balance shaft. `order` is its speed ratio, negative if it turns backward."""

    type: Literal["shaft"] = "shaft"
    order: Annotated[int, whole(-ORDERS[-1], ORDERS[-1]), AfterValidator(_turning)]
    position: AxisPosition | None = None


class ContraRotating(TurningBalancer):
    """A pair of shafts at +`order` and −`order`. `positions` gives the forward one first."""

    type: Literal["contra-rotating"] = "contra-rotating"
    order: Annotated[int, whole(1, ORDERS[-1])]
    positions: tuple[AxisPosition, AxisPosition] | None = None
    style: Annotated[str, named(("bolt-on", "drilled", "shaft"), "style")] = "bolt-on"
    pitch_diameter: MainLength | None = None

    @model_validator(mode="after")
    def _two_places(self) -> Self:
        self.refuse_both("positions", "pitch_diameter")
        if self.positions:
            forward, backward = (complex(*point) for point in self.positions)
            if abs(forward - backward) < SAME_PLANE:
                why = "the two shafts are in one place"
                raise InputError(mistake("positions", self.positions, why))
        return self


class Reciprocating(_Part):
    """Dummy pistons on cranks of `radius`, parallel to the first cylinder."""

    type: Literal["reciprocating"] = "reciprocating"
    name: Name | None = None
    order: Annotated[int, whole(1, 2)] = 1
    planes: Planes | None = None
    radius: Radius | None = None
    position: AxisPosition | None = None
    bore: Length | None = None


class RodCounterweight(_Part):
    """A tail on each rod, its centre of mass `radius` beyond the big end."""

    type: Literal["rod-counterweight"] = "rod-counterweight"
    name: Name | None = None
    radius: Radius
    thickness: Length | None = None


Balancer = Counterweight | Shaft | ContraRotating | Reciprocating | RodCounterweight


def _typed(table: object) -> object:
    if not isinstance(table, dict):
        return table
    if "type" not in table:
        raise InputError("type is missing; use one of " + ", ".join(_TYPES))
    try:
        return {**table, "type": choose(table["type"], _TYPES, "type")}
    except ValueError as error:
        raise InputError(mistake("type", table["type"], str(error))) from None


AnyBalancer = Annotated[Balancer, Field(discriminator="type"), BeforeValidator(_typed)]
