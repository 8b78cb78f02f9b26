"""What a part is made of, by name and size: the things that a drawing has to dimension."""

from dataclasses import dataclass

from cq_balance.geometry.outlines.outline import Outline, Profile
from cq_balance.geometry.outlines.relief import Relief
from cq_balance.geometry.outlines.shaft_details import Keyseat
from cq_balance.solver.correction.drilling import Hole

from .bolts import BoltedJoint


@dataclass(frozen=True)
class Round:
    """A cylinder from one shoulder to the other. A crankpin has the `cylinders` that it drives.

    `fillets` are the radii at its front and back; a negative one is a chamfer. `collar` is the
    radius of its thrust faces, if they stand proud of the webs.
    """

    name: str
    centre: complex
    radius: float
    front: float
    back: float
    fillets: tuple[float, float] = (0.0, 0.0)
    collar: float = 0.0
    cylinders: tuple[int, ...] = ()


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
class Slab:
    """A flat web, lobe or flange. Its shapes are in a frame whose +x is the part's `turn`.

    `mr` is what its lobe adds, slugs included. The `slugs` are among the profile's holes. It is
    best seen `from_rear` if its main journal, and any `relief`, are on that side.
    """

    name: str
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
