"""What a lathe takes off a lobe, and how a cut is shared between lobes.

Of the cuts that come nearest, the one with the least Σ mass × depth is chosen. So like lobes are
turned alike, those with the most leverage go deepest, a lobe that would do harm is left alone, and
no bay is stripped to spare the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.solver.unbalance import Reals, Unbalance, Vectors, total

_WEAKEST = 0.02  # of the strongest effect that the lobes have together: any weaker is not used
_WASTE = 4  # the most m·r to take off for each that is gained, where lobes work against each other
_METAL_COST = 1e-4  # how much the metal counts beside the miss, until the last steps close that
_DAMPING = 1e-4
_SKIM = 5e-5  # of a lobe's radius: a shallower cut is not worth setting up


@dataclass(frozen=True)
class TurnedLobe:
    """Lobe `number`, counted along z, is turned from z = `front` to `back`. Its diameter goes
    from `before` to `diameter`, and could go no lower than `least`, because of its `limit`.

    `mass` in kg and `unbalance` are the changes that this makes. `per_mm` is the unbalance that
    1 mm more of diameter would leave on, at the slope that it has there.
    """

    number: int
    front: float
    back: float
    before: float
    diameter: float
    least: float
    limit: str
    mass: float
    unbalance: Unbalance
    per_mm: Unbalance


@dataclass(frozen=True)
class Swarf:
    """The `mass` in kg that a cut takes off, and the `unbalance` that goes with it."""

    mass: float
    unbalance: Unbalance


@dataclass(frozen=True, eq=False)
class Rim:
    """A lobe as a stack of sections, which may be turned down as far as the radius `least`.

    Each edge runs from `start` to `end` at the height `z`, with the metal on its left. Its section
    stands for `weight` kg/mm². Edges within `least` may be left out.
    """

    start: Vectors
    end: Vectors
    z: Reals
    weight: Reals
    least: float

    @cached_property
    def reach(self) -> float:
        return float(np.abs(self.start).max())

    def beyond(self, radius: float) -> Swarf:
        """The metal outside a radius. Each edge adds its triangle with the axis, less a sector."""
        start, end = self._outside(radius)
        sweep, chord = _arcs(start, end)
        twice = (start.conj() * end).imag
        return self._sum(
            (twice - radius**2 * sweep) / 2, twice * (start + end) / 6 - radius**3 * chord / 3
        )

    def skin(self, radius: float) -> Swarf:
        """The metal at a radius, for each mm of depth."""
        sweep, chord = _arcs(*self._outside(radius))
        return self._sum(radius * sweep, radius**2 * chord)

    def radius_for(self, mass: float) -> float:
        """The radius outside which there is that much metal."""
        masses, radii = self._table
        if not 1e-9 < mass / masses[-1] < 1 - 1e-9:
            return self.reach if mass < masses[-1] / 2 else self.least
        radius = float(np.interp(mass, masses, radii))
        for _ in range(3):
            if (slope := self.skin(radius).mass) > 0:
                radius += (self.beyond(radius).mass - mass) / slope
                radius = min(max(radius, self.least), self.reach)
        return radius

    @cached_property
    def _table(self) -> tuple[list[float], Reals]:
        radii = self.reach - (self.reach - self.least) * np.linspace(0, 1, 25) ** 2
        return [self.beyond(radius).mass for radius in radii.tolist()], radii

    def _outside(self, radius: float) -> tuple[Vectors, Vectors]:
        """The ends of the two pieces of each edge that are outside a circle, shaped (2, n)."""
        along = self.end - self.start
        square = np.maximum(np.abs(along) ** 2, 1e-300)
        nearest = -(self.start.conj() * along).real / square
        half = np.sqrt((radius**2 - np.abs(self.start + nearest * along) ** 2).clip(0) / square)
        enters, leaves = (self.start + (nearest + s * half).clip(0, 1) * along for s in (-1, 1))
        return np.array([self.start, leaves]), np.array([enters, self.end])

    def _sum(self, areas: Reals, moments: Vectors) -> Swarf:
        mr = moments.sum(axis=0) * self.weight
        mass = float((areas * self.weight).sum())
        return Swarf(mass, Unbalance(complex(mr.sum()), complex((mr * self.z).sum())))


def _arcs(start: Vectors, end: Vectors) -> tuple[Reals, Vectors]:
    """∫dθ and ∫e^(iθ) dθ over the angles that edges cover."""
    first, last = (ends / np.maximum(np.abs(ends), 1e-300) for ends in (start, end))
    return np.angle(last * first.conj()), 1j * (first - last)


def size_in(unbalance: Unbalance, planes: Sequence[float]) -> float:
    """The sum of its m·r in those planes."""
    return sum(map(abs, unbalance.in_planes(planes)))


def taken(rims: Sequence[Rim], radii: Sequence[float]) -> Unbalance:
    """The unbalance that comes off when lobes are turned to those radii."""
    return total(rim.beyond(radius).unbalance for rim, radius in zip(rims, radii, strict=True))


def share_cut(rims: Sequence[Rim], excess: Unbalance, planes: Sequence[float]) -> list[float]:
    """The radius for each lobe that leaves the least of `excess` in the planes.

    Lobes that point nearly the same way could mend a small error of angle only by deep cuts
    against each other. That part is left, for holes do it better.
    """
    radii = [rim.reach for rim in rims]
    for rank in range(min(2 * len(planes), len(rims)), 0, -1):
        search = _CutSearch.of(rims, excess, planes, rank)
        if len(search.ways) < rank:
            continue
        tried = search.descend(search.descend(radii, _METAL_COST), 0)
        effort = sum(rim.beyond(r).unbalance.mr for rim, r in zip(rims, tried, strict=True))
        gain = size_in(excess, planes) - size_in(excess - taken(rims, tried), planes)
        if effort <= _WASTE * gain:
            radii = tried
            break
    pairs = zip(rims, radii, strict=True)
    worth = [radius if radius < (1 - _SKIM) * rim.reach else rim.reach for rim, radius in pairs]
    return trim(rims, worth, taken(rims, radii) - taken(rims, worth), planes)


def is_too_light(lobes: Sequence[Unbalance], excess: Unbalance, planes: Sequence[float]) -> bool:
    """Whether more of those unbalances would help, and less of them do little or nothing."""
    slopes = np.array([_as_reals(lobe, planes) for lobe in lobes]).T
    slopes /= np.maximum(np.linalg.norm(slopes, axis=0), 1e-9)
    wanted, each = _as_reals(excess, planes), np.eye(len(lobes))
    curvature, most = slopes.T @ slopes + 0.1 * each, np.abs(wanted).sum() * each.diagonal()
    pulls = slopes.T @ wanted, -slopes.T @ wanted
    cut, added = (pull @ _bounded_step(curvature, -pull, 0 * most, most) for pull in pulls)
    return bool(added > max(4 * cut, 0.02 * wanted @ wanted))


def trim(
    rims: Sequence[Rim], radii: Sequence[float], change: Unbalance, planes: Sequence[float]
) -> list[float]:
    """The radii nearest to these that take off a little more, `change`. A lobe that is uncut, or
    at its least, stays so."""
    cut = [n for n, rim in enumerate(rims) if rim.least < radii[n] < rim.reach]
    if not cut:
        return list(radii)
    some, start = [rims[n] for n in cut], [radii[n] for n in cut]
    found = _CutSearch.of(some, taken(some, start) + change, planes, len(cut)).descend(start, 0)
    return [found[cut.index(n)] if n in cut else radius for n, radius in enumerate(radii)]


@dataclass(frozen=True, eq=False)
class _CutSearch:
    """Levenberg and Marquardt's method, within bounds.

    The unknowns are the masses removed, in which the unbalance is nearly linear. Each is divided
    by its lobe's `ease`, the root of the mass in a mm of depth, so its square is mass × depth.
    The rows of `ways` are the mixes of force and couple that count, scaled by the strongest.
    """

    rims: Sequence[Rim]
    excess: Unbalance
    planes: Sequence[float]
    ease: Reals
    ways: Reals

    @classmethod
    def of(
        cls, rims: Sequence[Rim], excess: Unbalance, planes: Sequence[float], rank: int
    ) -> "_CutSearch":
        """With the `rank` ways in which the lobes act most readily."""
        ease = np.sqrt([_skin(rim, rim.reach).mass for rim in rims])
        slopes = _slopes(rims, [rim.reach for rim in rims], planes) * ease
        ways, strengths, _ = np.linalg.svd(slopes, full_matrices=False)
        kept = ways[:, : min(rank, int((strengths > _WEAKEST * strengths[0]).sum()))]
        return cls(rims, excess, planes, ease, kept.T / strengths[0])

    def state(self, radii: Sequence[float]) -> tuple[Reals, Reals]:
        """The unknowns, and what they miss by."""
        cuts = [rim.beyond(radius) for rim, radius in zip(self.rims, radii, strict=True)]
        left = self.excess - total(cut.unbalance for cut in cuts)
        return [cut.mass for cut in cuts] / self.ease, self.ways @ _as_reals(left, self.planes)

    def descend(self, radii: list[float], metal_cost: float) -> list[float]:
        """To the least miss² + `metal_cost` × Σ mass × depth."""
        most = self.state([rim.least for rim in self.rims])[0]
        (x, miss), damping, each = self.state(radii), _DAMPING, np.eye(len(radii))
        for _ in range(40):
            slopes = self.ways @ _slopes(self.rims, radii, self.planes) * self.ease
            curvature = slopes.T @ slopes + (metal_cost + damping) * each
            step = _bounded_step(curvature, metal_cost * x - slopes.T @ miss, -x, most - x)
            if np.abs(step).max() <= (1e-3 if metal_cost else 1e-8) * x.max():
                break
            masses = ((x + step) * self.ease).tolist()
            tried = [rim.radius_for(mass) for rim, mass in zip(self.rims, masses, strict=True)]
            y, new = self.state(tried)
            was, now = miss @ miss + metal_cost * x @ x, new @ new + metal_cost * y @ y
            if now < was:
                radii, x, miss, damping = tried, y, new, max(damping / 3, _DAMPING / 1000)
                if now > (1 - 1e-5) * was:
                    break
            else:
                damping *= 10
        return radii


def _skin(rim: Rim, radius: float) -> Swarf:
    """The metal at a radius, but no nearer the rim than where a cam-cut lobe has some width."""
    return rim.skin(min(radius * (1 + 2e-6), max(0.995 * rim.reach, (rim.least + rim.reach) / 2)))


def _slopes(rims: Sequence[Rim], radii: Sequence[float], planes: Sequence[float]) -> Reals:
    """What a kg more off each lobe takes from the planes."""
    skins = map(_skin, rims, radii)
    return np.array([_as_reals(skin.unbalance, planes) / skin.mass for skin in skins]).T


def _as_reals(unbalance: Unbalance, planes: Sequence[float]) -> Reals:
    """The x and y of its m·r in each plane."""
    return np.array(unbalance.in_planes(planes), dtype=complex).view(float)


def _bounded_step(curvature: Reals, slope: Reals, low: Reals, high: Reals) -> Reals:
    """The least of a quadratic within bounds. If the solver fails, the search ends where it is."""
    import daqp

    unit = float(np.abs(slope).max()) or 1.0
    bounds = np.eye(len(slope)), high / unit, low / unit
    found, _, status, _ = daqp.solve(curvature, slope / unit, *bounds, primal_tol=1e-10)
    return np.asarray(found * unit if status == 1 else 0 * slope)
