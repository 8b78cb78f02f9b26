"""A part's features for its drawing: their sizes, and how a lobe's m·r follows them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cq_balance.geometry.outlines.outline import Edge, Outline, Profile
from cq_balance.geometry.outlines.primitives import Keyseat
from cq_balance.geometry.outlines.relief import Relief
from cq_balance.solver.correction.drilling import Hole
from cq_balance.solver.quantities.materials import PER_MM3

from .bolts import BoltedJoint

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_FACING = 0.3  # the least cosine between a rim's normal and its radius
_CORNER = 0.85  # of the lobe's reach: what lies beyond this goes with the rim


@dataclass(frozen=True)
class Named:
    """A feature that a drawing calls by a `noun` and, if it has others like it, a `number`."""

    noun: str
    number: int = field(default=0, kw_only=True)

    @property
    def name(self) -> str:
        return f"{self.noun} {self.number}" if self.number else self.noun

    @property
    def tag(self) -> str:
        """What stands for it on a view: M2 for Main 2. One without a number needs none."""
        return f"{self.noun[0]}{self.number}" if self.number else ""


@dataclass(frozen=True)
class Round(Named):
    """A cylinder from one shoulder to the other. A crankpin has the `cylinders` that it drives.

    `fillets` are the radii at its front and back; a negative one is a chamfer. `collar` is the
    radius of its thrust faces, if they stand proud of the webs.
    """

    centre: complex
    radius: float
    front: float
    back: float
    fillets: tuple[float, float] = (0.0, 0.0)
    collar: float = 0.0
    cylinders: tuple[int, ...] = ()
    is_main: bool = False  # a crank's main journal


@dataclass(frozen=True)
class Bore:
    """A straight hole between two points, each given as (x + iy, z)."""

    name: str
    start: tuple[complex, float]
    end: tuple[complex, float]
    diameter: float


@dataclass(frozen=True)
class BoltedOn:
    """A separate lobe. Its bolts lie along `direction`, at `offsets` to the left of the axis."""

    outline: Outline
    direction: complex
    joint: BoltedJoint
    offsets: tuple[float, ...]


@dataclass(frozen=True)
class Slab(Named):
    """A flat web, lobe or flange. Its shapes are in a frame whose +x is the part's `turn`.

    `mr` is what its lobe adds, slugs included. The `slugs` are among the profile's holes. It is
    best seen `from_rear` if its main journal, and any `relief`, are on that side.
    """

    profile: Profile
    front: float
    back: float
    density: float
    turn: complex = 1
    mr: complex = 0j
    slugs: tuple[Outline, ...] = ()
    from_rear: bool = False
    relief: Relief | None = None
    bolted: BoltedOn | None = None

    @property
    def thickness(self) -> float:
        return self.back - self.front


@dataclass(frozen=True)
class Features:
    """A drawing counts its angles from the direction `zero`, which has the name `datum`."""

    zero: complex = 1
    datum: str = "the model's x axis"
    rounds: tuple[Round, ...] = ()
    slabs: tuple[Slab, ...] = ()
    keyseats: tuple[Keyseat, ...] = ()
    bores: tuple[Bore, ...] = ()
    holes: tuple[Hole, ...] = ()


def on_thickness(slab: Slab, step: float) -> float:
    """If the lobe alone is thicker, with its slugs."""
    return abs(slab.mr) * step / slab.thickness


def on_rim(slab: Slab, step: float) -> float:
    """If every point of its rim lies further from the axis. A round web gains nothing."""
    way, gain = slab.mr / abs(slab.mr), 0j
    edges = (slab.bolted.outline if slab.bolted else slab.profile.outer).edges
    for edge in _rim(edges, way) if edges[1:] else ():
        points = np.array([edge.at(t) for t in (_NODES + 1) / 2])
        headings, radii = np.array([edge.heading(point) for point in points]), np.abs(points)
        radians_per_mm = (headings / points).imag.clip(min=0)
        thickness = slab.thickness - (slab.relief.depth(points) if slab.relief else 0)
        per_radian = ((radii + step) ** 3 - radii**3) / 3 * points / radii * thickness
        gain += (per_radian * radians_per_mm) @ _WEIGHTS * edge.length / 2
    return abs((gain / way).real) * slab.density * PER_MM3


def _rim(edges: Sequence[Edge], way: complex) -> list[Edge]:
    """The furthest edge on the heavy side, and on from it both ways, those that face outwards."""
    middles = [edge.at(0.5) for edge in edges]
    start = max(range(len(edges)), key=lambda n: (middles[n] / way).real)

    def belongs(n: int) -> bool:
        radius = abs(middles[n])
        facing = (edges[n].heading(middles[n]) / middles[n]).imag * radius
        if (middles[n] / way).real < -_FACING * radius:
            return False
        return radius > _CORNER * abs(middles[start]) or (facing > _FACING and edges[n].sweep >= 0)

    found = {start}
    for step in (1, -1):
        n = start
        while (n := (n + step) % len(edges)) not in found and belongs(n):
            found.add(n)
    return [edges[n] for n in sorted(found)]
