"""How a crank, a rod and a piston move, and the Fourier series of that motion."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.solver.quantities.units import RPM
from cq_balance.solver.unbalance import Reals, Vectors, polar


@dataclass(frozen=True)
class Rod:
    """`length` between centres and `cg` from the big end in mm, `mass` in kg, and `inertia`
    about the centre of mass in kg·mm²; None means that of the two-mass rod."""

    length: float
    mass: float = 0.0
    cg: float = 0.0
    inertia: float | None = None

    @property
    def small_end(self) -> float:
        """M·a/l, the mass that moves with the piston."""
        return self.mass * self.cg / self.length

    @property
    def big_end(self) -> float:
        """M·b/l, the mass that moves with the crankpin."""
        return self.mass - self.small_end

    @property
    def two_mass_inertia(self) -> float:
        """M·a·b, the inertia that those two masses have."""
        return self.mass * self.cg * (self.length - self.cg)

    @property
    def excess_inertia(self) -> float:
        """I − M·a·b. Times the rod's angular acceleration, it is the corrective rod moment."""
        return 0.0 if self.inertia is None else self.inertia - self.two_mass_inertia

    def plus(self, other: "Rod") -> "Rod":
        """This rod with another's mass fixed to it, such as a tail."""
        mass = self.mass + other.mass
        both = Rod(self.length, mass, (self.mass * self.cg + other.mass * other.cg) / mass)
        excess = self.excess_inertia + other.excess_inertia
        return replace(both, inertia=both.two_mass_inertia + excess)

    @property
    def percussion(self) -> float:
        """The centre of percussion about the small end: I/(M·b) beyond the centre of mass."""
        arm = self.mass * (self.length - self.cg)
        return (self.two_mass_inertia + self.excess_inertia) / arm if arm else 0.0

    @property
    def exact_masses(self) -> tuple[float, float]:
        """The masses at the small end and at the centre of percussion that equal the rod."""
        span = self.length - self.cg + self.percussion
        at_small_end = self.mass * self.percussion / span if span else self.mass
        return at_small_end, self.mass - at_small_end


@dataclass(frozen=True)
class Link:
    """A link rod's knuckle pin: `radius` from the crankpin, `angle` from the master rod's axis."""

    master: "SliderCrank"
    radius: float
    angle: float


@dataclass(frozen=True)
class SliderCrank:
    """One cylinder with every default filled in. `number` and `throw` count from 1.

    `piston_parts` and `pin_parts` name the masses at the piston and at the big end, apart from the
    rod. `bore` and the sizes after it matter only to the parts.
    """

    crank_radius: float
    rod: Rod
    piston_parts: tuple[tuple[str, float], ...] = ()
    pin_parts: tuple[tuple[str, float], ...] = ()
    number: int = 1
    throw: int = 1
    z: float = 0.0
    crank_angle: float = 0.0
    bank_angle: float = 0.0
    offset: float = 0.0
    link: Link | None = None
    bore: float | None = None
    skirt: float | None = None
    rod_width: float | None = None
    boss_depth: float | None = None
    skirt_width: float | None = None

    @property
    def piston_mass(self) -> float:
        """The piston with its pin, rings and clips, kg."""
        return sum(mass for _, mass in self.piston_parts)

    @property
    def reciprocating_mass(self) -> float:
        """The piston and the rod's small end, kg."""
        return self.piston_mass + self.rod.small_end

    @property
    def rotating_mass(self) -> float:
        """The rod's big end and all else at the crankpin, kg."""
        return sum(mass for _, mass in self.pin_parts) + self.rod.big_end

    @property
    def rod_ratio(self) -> float:
        """λ = r/l; for a link rod, that of its master."""
        return self.crank_radius / (self.link.master if self.link else self).rod.length

    @property
    def crankpin(self) -> complex:
        """Where the crankpin is at θ = 0."""
        return polar(self.crank_radius, self.crank_angle)

    @property
    def axis(self) -> complex:
        """The unit vector from the shaft towards the cylinder head."""
        return polar(1, self.bank_angle)

    @property
    def pin(self) -> tuple[int, float, float]:
        """Equal for cylinders whose rods ride on one crankpin."""
        return self.throw, round(self.crank_angle, 6) % 360, round(self.crank_radius, 6)


@dataclass(frozen=True, eq=False)
class Pose:
    """At each shaft angle: the rod's ends, and the sine of its lean from the cylinder's axis."""

    big_end: Vectors
    small_end: Vectors
    sine: Reals

    @property
    def lean(self) -> Reals:
        """The rod's angle from the cylinder's axis, anticlockwise, in radians."""
        return np.arcsin(self.sine)

    def __getitem__(self, row: int) -> "Pose":
        return Pose(self.big_end[row], self.small_end[row], self.sine[row])


def pose(cylinder: SliderCrank, theta: Reals, two_term: bool = False) -> Pose:
    """Where the rod is at each shaft angle `theta`, in radians."""
    return poses([cylinder], theta, two_term)[0]


def poses(cylinders: Sequence[SliderCrank], theta: Reals, two_term: bool = False) -> Pose:
    """The same, with a row for each cylinder.

    Two-term kinematics take the rod's reach along the axis as l(1 − sin²β/2), which gives the
    textbook's acceleration rω²(cos θ + λ cos 2θ).
    """
    sizes = np.array([(c.crankpin, c.axis, c.offset, c.rod.length) for c in cylinders], complex)
    crankpin, axis, offset, length = sizes.T.reshape(4, len(cylinders), *[1] * np.ndim(theta))
    big_end: Vectors = crankpin * np.exp(1j * theta)
    for row, cylinder in enumerate(cylinders):
        if link := cylinder.link:
            swing = np.exp(1j * pose(link.master, theta).lean)
            big_end[row] += polar(link.radius, link.master.bank_angle + link.angle) * swing
    local = big_end * axis.conj()
    sine = ((offset.real - local.imag) / length.real).clip(-1, 1)
    cosine = 1 - sine**2 / 2 if two_term else np.sqrt(1 - sine**2)
    travel = local.real + length.real * cosine
    return Pose(big_end, (travel + 1j * offset) * axis, sine)


def turn(samples: int) -> Reals:
    """Evenly spaced shaft angles over one turn, in radians."""
    return np.arange(samples, dtype=np.float64) * (2 * math.pi / samples)


def harmonics(samples: int) -> Reals:
    """The signed order k of each term of an FFT of that many samples."""
    return np.asarray(np.fft.fftfreq(samples, 1 / samples), dtype=float)


def greatest_sine(cylinder: SliderCrank) -> float:
    """The sine of the rod's greatest lean. At 1 the rod is too short to follow its crank."""
    if cylinder.link:
        return float(np.abs(pose(cylinder, turn(1024)).sine).max())
    return (cylinder.crank_radius + abs(cylinder.offset)) / cylinder.rod.length


def samples_needed(cylinders: Iterable[SliderCrank]) -> int:
    """How many samples of a turn give Fourier coefficients exact to rounding.

    They fall by exp(−acosh(1/sin β)) with each order. The count has room for double speed.
    """
    sine = max([0.1, *map(greatest_sine, cylinders)])
    orders = 36 / math.acosh(1 / min(sine, 0.99999))
    return 1 << math.ceil(math.log2(max(4 * orders, 64)))


def coefficients(samples: Reals | Vectors) -> Vectors:
    """The Fourier coefficients along the last axis, with rounding noise set to zero.

    Differentiating multiplies each by its order, which would turn that noise into loads.
    """
    terms = np.fft.fft(samples) / samples.shape[-1]
    size = np.abs(terms)
    return np.where(size > 1e-15 * size.max(axis=-1, keepdims=True), terms, 0j)


def evaluate(terms: Vectors, degrees: ArrayLike) -> Vectors:
    """Σ terms[k]·exp(ikθ) at any angles."""
    used = np.flatnonzero(terms)
    theta = np.radians(np.asarray(degrees, dtype=float))
    phases = np.multiply.outer(theta, harmonics(len(terms))[used])
    return np.asarray(np.exp(1j * phases) @ terms[used], dtype=complex)


@dataclass(frozen=True, eq=False)
class PistonMotion:
    """At each shaft angle: `displacement` below top dead centre in mm, and `velocity` in m/s and
    `acceleration` in m/s² in the same sense, so that the acceleration is positive at the top."""

    displacement: Reals
    velocity: Reals
    acceleration: Reals


def _travels(cylinders: Sequence[SliderCrank], two_term: bool) -> Vectors:
    """The Fourier coefficients of each piston's distance along its axis, a row for each."""
    small_ends = poses(cylinders, turn(samples_needed(cylinders)), two_term).small_end
    return coefficients((small_ends / np.array([[c.axis] for c in cylinders])).real)


def _top(travel: Vectors) -> float:
    """The shaft angle in degrees at which the piston stops at the top, by Newton's method."""
    rate = 1j * harmonics(len(travel))
    top = float(np.argmax(np.fft.ifft(travel).real)) * 360 / len(travel)
    for _ in range(4):
        slope, curvature = (evaluate(travel * rate**n, top).real for n in (1, 2))
        top -= math.degrees(slope / curvature)
    return top


def top_dead_centre(cylinder: SliderCrank) -> float:
    """The shaft angle in degrees at which the piston is highest, by exact kinematics."""
    if cylinder.link:
        return _top(_travels([cylinder], two_term=False)[0])
    lean = math.asin(cylinder.offset / (cylinder.rod.length + cylinder.crank_radius))
    return cylinder.bank_angle + math.degrees(lean) - cylinder.crank_angle


def piston_motion(
    cylinder: SliderCrank, degrees: ArrayLike, speed: float, two_term: bool
) -> PistonMotion:
    """The piston's motion at the given shaft angles and a steady `speed` in rpm."""
    (travel,) = _travels([cylinder], two_term)
    rate, top, omega = 1j * harmonics(len(travel)), _top(travel), speed * RPM
    return PistonMotion(
        displacement=evaluate(travel, top).real - evaluate(travel, degrees).real,
        velocity=-evaluate(travel * rate, degrees).real * omega / 1000,
        acceleration=-evaluate(travel * rate**2, degrees).real * omega**2 / 1000,
    )


def piston_coefficients(
    cylinders: Sequence[SliderCrank], orders: range, two_term: bool
) -> list[dict[int, float]]:
    """Each piston's A1, A2, … of the acceleration rω² Σ An cos nψ, with ψ from its own axis.

    An offset or a link rod shifts the phases; each An is then that order's amplitude.
    """
    n = np.array(orders)
    starts = np.radians([[c.crank_angle - c.bank_angle] for c in cylinders])
    terms = 2 * n**2 * _travels(cylinders, two_term)[:, n] * np.exp(-1j * n * starts)
    shifted = [[bool(c.offset or c.link)] for c in cylinders]
    sizes = np.where(shifted, np.abs(terms), terms.real) / [[c.crank_radius] for c in cylinders]
    return [dict(zip(orders, row, strict=True)) for row in (sizes + 0.0).tolist()]
