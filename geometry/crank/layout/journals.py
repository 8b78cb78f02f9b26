"""A crankshaft's journals and webs, in their order along the axis."""

import math
from dataclasses import dataclass

from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.solver.engine.kinematics import SliderCrank


@dataclass(frozen=True)
class Journal:
    """A main journal, or a crankpin with its `rods`, from one shoulder to the other."""

    centre: complex
    radius: float
    front: float
    back: float
    rods: tuple[SliderCrank, ...] = ()

    @property
    def length(self) -> float:
        return self.back - self.front

    @property
    def z(self) -> float:
        return (self.front + self.back) / 2


@dataclass(frozen=True)
class Web:
    """The plate that joins two journals. Webs count from 1 at the front.

    Its faces are at `front` and `back`, and a collar fills any gap from there to a journal. `size`
    is the thickness that was asked for; the plate is thinner if a collar had to be sunk in it.
    """

    number: int
    before: Journal
    after: Journal
    front: float
    back: float
    size: float

    @property
    def thickness(self) -> float:
        return self.back - self.front

    @property
    def z(self) -> float:
        return (self.front + self.back) / 2

    @property
    def pins(self) -> list[Journal]:
        return [journal for journal in (self.before, self.after) if journal.rods]

    @property
    def flying(self) -> bool:
        """It has a crankpin on both sides."""
        return len(self.pins) == 2

    @property
    def splits_a_throw(self) -> bool:
        return self.flying and self.before.rods[0].throw == self.after.rods[0].throw

    @property
    def turn(self) -> complex:
        """The direction of its first pin. A web is sized in a frame where that is +x."""
        return self.pins[0].centre / abs(self.pins[0].centre)

    @property
    def outer_face(self) -> tuple[float, int]:
        """The height of the face that has the main journal, and the way along z into the web."""
        return (self.back, -1) if self.before.rods else (self.front, 1)

    def collar(self, journal: Journal) -> tuple[float, float]:
        """The two heights of the collar at one of its journals."""
        return (journal.back, self.front) if journal is self.before else (self.back, journal.front)


@dataclass(frozen=True)
class CrankLayout:
    """Everything about a crankshaft but its lobes and its two ends."""

    journals: tuple[Journal, ...]
    webs: tuple[Web, ...]
    pistons: tuple[PistonAndRod, ...]
    unit: float
    fillet: float
    shoulder: float

    @property
    def pins(self) -> list[Journal]:
        return [journal for journal in self.journals if journal.rods]

    @property
    def mains(self) -> list[Journal]:
        return [journal for journal in self.journals if not journal.rods]

    @property
    def supports(self) -> list[float]:
        """The middle of each bearing. An overhung crank has two: its main's outer thirds."""
        first, *others = self.mains
        if others:
            return [main.z for main in self.mains]
        return [first.front + first.length / 6, first.back - first.length / 6]

    @property
    def outer_supports(self) -> list[float]:
        return [self.supports[0], self.supports[-1]]

    def collar_radius(self, journal: Journal) -> float:
        """A thrust collar lies within the web's rim, and a main's is missed by a pin's bore."""
        return journal.radius + self.fillet + (0.7 if journal.rods else 0.4) * self.shoulder

    def side_clearance(self, pin: Journal) -> float:
        """The end float of a pin's rods between its thrust faces."""
        rods = [piston for piston in self.pistons if piston.cylinder in pin.rods]
        front = min(rod.z - rod.rod_width / 2 for rod in rods)
        return round(pin.length - max(rod.z + rod.rod_width / 2 for rod in rods) + front, 9)


def snapped(vector: complex) -> complex:
    """Without the last digits, so that webs which are alike are sized once."""
    digits = 12 - math.ceil(math.log10(abs(vector))) if vector else 0
    return complex(round(vector.real, digits) + 0.0, round(vector.imag, digits) + 0.0)
