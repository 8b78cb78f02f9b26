"""The connecting rod, and the point masses that stand for it."""

from dataclasses import dataclass, replace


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
