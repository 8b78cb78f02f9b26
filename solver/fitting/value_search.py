"""The search: build where the surrogate meets the aim, and look elsewhere when it sees no way.

Afterwards `idle` and `jump` tell why an aim was missed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.unbalance import Reals

from .samples import Aim, Samples, distance, lattice
from .surrogate import Surrogate, surrogate

_CLOSE_ENOUGH = 5e-7  # the error at which the search stops
_JUMP = 1e-7  # of a value's range: a change of side within less than this is no slope
_START = (0.57, 0.46, 0.54, 0.43)  # off the middle, where a model is often symmetric
_STRIDE = 0.22
_GAIN = 1e-4  # the least share of the error that is worth a build
_ROOT = 1e-9  # an error of the surrogate that counts as none
_NUDGE = 1e-7
_SHARES = np.array([1, 0.5, 0.2, 0.05, 0.01, 0.0])  # of a step
_NO_CHANGE = 1e-9


def find_sound(samples: Samples) -> bool:
    """Build until the model gives a shape, all over its bounds if need be. Whether it ever did."""
    count = len(samples.bounds)
    if samples.build(np.array(_START[:count])):
        return True
    return any(samples.build(samples.emptiest()[0]) for _ in range(12 + 4 * count))


def search(samples: Samples, aim: Aim) -> None:
    """Build on from a sound build, until one meets the aim or there is no more hope."""
    state, most_builds = _Search(samples, aim), 30 + 30 * len(samples.bounds)
    if state.least > _CLOSE_ENOUGH:
        for point in state.points():
            samples.build(point)
            if state.least <= _CLOSE_ENOUGH or len(samples.made) >= most_builds:
                return


@dataclass
class _Search:
    """`stale` counts the builds since the error last fell by a tenth, and `slow` those within a
    bracket that neither halved it nor were predicted. `failed_risks` has the error at each time
    that a build was risked among failures, and failed: after five, it must fall before another is.
    """

    samples: Samples
    aim: Aim
    stale: int = 0
    slow: int = 0
    failed_risks: list[float] = field(default_factory=list)

    @property
    def least(self) -> float:
        return float(self.aim.error(self.samples.vectors).min())

    @property
    def best(self) -> Reals:
        return np.asarray(self.samples.sound[self.aim.error(self.samples.vectors).argmin()])

    @property
    def built(self) -> bool:
        return self.samples.made[-1][1] is not None

    @property
    def may_risk(self) -> bool:
        return self.built and sum(error < 3 * self.least for error in self.failed_risks) < 5

    def points(self) -> Iterator[Reals]:
        """Each is to be built before the next is asked for."""
        if len(self.samples.sound) == 1:
            yield from self._around(self.best, _STRIDE)
        count, measured = len(self.best), None
        while True:
            before, model = self.least, surrogate(self.samples, self.aim)
            between = self._bracketed(model)
            goal = self._promising(model) if between is None else between
            if goal is not None and self.samples.doubtful(goal) > 0:
                if self.may_risk:
                    yield self.best + (0.98 - 0.01 * len(self.failed_risks)) * (goal - self.best)
                    self.failed_risks += [before] * (not self.built)
                    self.stale = 0 if self.least < 0.9 * before else self.stale + 1
                    continue
                goal = _short_of_failures(self.samples, model, self.aim, goal)
            lost = goal is None or self.stale > 2 + count
            if count > 1 and lost and (measured is None or before < 0.7 * measured):
                measured = before  # the slopes here may be known only from far away
                yield from self._around(self.best, min(0.02, before))
            elif goal is not None:
                yield goal
            else:
                point, room = self.samples.emptiest()
                if room < 0.09 if count == 1 else self.stale > 8 * count:
                    return
                yield point
            self.stale = 0 if self.least < 0.9 * before else self.stale + 1
            trusted = between is None or self.least < 0.5 * before or self._predicted(model)
            self.slow = 0 if trusted else self.slow + 1

    def _predicted(self, model: Surrogate) -> bool:
        """Whether the surrogate was right about the latest sound build."""
        found, expected = map(
            self.aim.misses, (self.samples.vectors[-1], model(self.samples.sound[-1]))
        )
        return bool(np.linalg.norm(found - expected) < 0.05 * np.linalg.norm(found))

    def _around(self, start: Reals, stride: float) -> Iterator[Reals]:
        """A sound build to one side of `start` for each value, if there is one."""
        for way in np.eye(len(start)):
            inward = stride if start @ way < 0.5 else -stride
            for share in (1, -1, 0.3, -0.3, 0.05):
                point = np.clip(start + share * inward * way, 0, 1)
                if distance(point, self.samples.tried) > 0:
                    yield point
                    if self.built:
                        break

    def _bracketed(self, model: Surrogate) -> Reals | None:
        """The root between two builds; or their middle, while the surrogate makes no headway."""
        for low, high in _brackets(self.samples, self.aim):
            if high - low > _JUMP:
                within = np.linspace(low, high, 33)[:, None]
                start = within[None, self.aim.error(model(within)).argmin()]
                root = _gauss_newton(model, self.aim, start, low, high)[1][0]
                failures = ((low < self.samples.failed) & (self.samples.failed < high)).any()
                if failures and self._is_blocked(model, root):
                    continue
                if failures or (self.slow < 2 and low < root[0] < high):
                    return np.asarray(root)
                return np.asarray(within[16])
        return None

    def _is_blocked(self, model: Surrogate, goal: Reals) -> bool:
        """Whether it lies among failures, and their edge has been found."""
        if self.may_risk or self.samples.doubtful(goal) <= 0:
            return False
        return _short_of_failures(self.samples, model, self.aim, goal) is None

    def _promising(self, model: Surrogate) -> Reals | None:
        """The nearest root, or else the least error. In the end, only what lies downhill."""
        count = len(self.best)
        if self.stale > 4 + 8 * count:
            return None
        errors, points = _local_minima(model, self.aim, self.best, self.samples.turns)
        useful = (errors < (1 - _GAIN) * self.least) & (
            distance(points, self.samples.sound) > 1e-12
        )
        if self.stale > 5 * count:
            useful[1:] = False
        far = np.linalg.norm(points - self.best, axis=1) + (self.samples.doubtful(points) > 0)
        costs = np.where(errors < _ROOT, far, 10 + errors / self.least + 0.2 * far)
        return np.asarray(points[useful][costs[useful].argmin()]) if useful.any() else None


def _local_minima(model: Surrogate, aim: Aim, best: Reals, turns: Reals) -> tuple[Reals, Reals]:
    """The surrogate's least errors, and where they are. The first is downhill from `best`.

    Where `turns` is 1, a value may be an angle whose bounds meet. The last is then downhill from
    `best` too, but out at one bound and in at the other.
    """
    points = lattice(len(best))
    errors, starts = aim.error(model(points)), [best]
    for _ in range(4):
        starts.append(points[errors.argmin()])
        errors = np.where(distance(points, starts[-1][None]) < 0.2, np.inf, errors)
    errors, points = _gauss_newton(model, aim, np.array(starts), 0.0, 1.0)
    if aim.angles and turns[(points[0] == 0) | (points[0] == 1)].any():
        error, beyond = _gauss_newton(model, aim, points[:1], -turns / 2, 1 + turns / 2)
        beyond += turns * ((beyond < 0) * 1 - (beyond > 1))
        return np.append(errors, error), np.vstack([points, np.clip(beyond, 0, 1)])
    return errors, points


def _gauss_newton(
    model: Surrogate, aim: Aim, points: Reals, low: Reals | float, high: Reals | float
) -> tuple[Reals, Reals]:
    """Gauss–Newton from each point, within limits: the errors that it ends on, and where."""
    rows, count = np.arange(len(points)), points.shape[1]
    nudges = np.vstack([np.zeros(count), _NUDGE * np.eye(count)])
    for _ in range(25):
        near = aim.misses(model(points[:, None] + nudges))
        misses, slopes = near[:, 0], (near[:, 1:] - near[:, :1]) / _NUDGE
        downhill = -np.einsum("pvm,pm->pv", slopes, misses)
        held = ((points <= low) & (downhill < 0)) | ((points >= high) & (downhill > 0))
        free = np.linalg.pinv(np.where(held[..., None], 0, slopes), rcond=1e-6)
        steps = -np.einsum("pmv,pm->pv", free, misses)
        steps /= np.maximum(1, 2 * np.abs(steps).max(axis=1, keepdims=True))
        ahead = np.clip(points[:, None] + _SHARES[:, None] * steps[:, None], low, high)
        errors = aim.error(model(ahead))
        points, least = ahead[rows, errors.argmin(axis=1)], errors.min(axis=1)
        if ((least < 1e-3 * _ROOT) | (least > (1 - 1e-5) * errors[:, -1])).all():
            break
    return least, points


def _short_of_failures(samples: Samples, model: Surrogate, aim: Aim, goal: Reals) -> Reals | None:
    """On the way from a sound build to `goal`, the best point that is no nearer to a failure than
    to that build. Repeated, this halves its way to the edge of what builds, from every side."""
    sound, errors = samples.sound, aim.error(samples.vectors)
    ways, failures = goal - sound, samples.failed - sound[:, None]
    along = np.einsum("sv,sfv->sf", ways, failures)
    shares = np.where(along > 0, (failures**2).sum(axis=-1) / np.maximum(2 * along, 1e-300), 1)
    shares = shares.min(axis=1, initial=1)
    points = np.clip(sound + shares[:, None] * ways, 0, 1)
    expected = aim.error(model(points))
    fresh = distance(points, samples.tried) > 0.5 * shares * np.linalg.norm(ways, axis=1)
    useful = fresh & (expected < 0.98 * errors) & (expected < 4 * errors.min())
    return points[useful][expected[useful].argmin()] if useful.any() else None


def _brackets(samples: Samples, aim: Aim) -> list[tuple[float, float]]:
    """For one value: neighbouring builds that miss on opposite sides, the best pair first."""
    if len(samples.bounds) > 1:
        return []
    order = samples.sound[:, 0].argsort()
    places, misses = samples.sound[order, 0], aim.misses(samples.vectors)[order]
    errors = np.linalg.norm(misses, axis=1)
    opposed = (misses[:-1] * misses[1:]).sum(axis=1) < -0.999 * errors[:-1] * errors[1:]
    pairs = sorted(np.flatnonzero(opposed), key=lambda n: min(errors[n], errors[n + 1]))
    return [(float(places[n]), float(places[n + 1])) for n in pairs]


def idle(samples: Samples, aim: Aim) -> list[int]:
    """The values that changed nothing when they alone were moved, even to their bounds."""
    found = []
    for n, way in enumerate(np.eye(len(samples.bounds), dtype=bool)):
        if _seems_idle(samples, aim, way):
            best = samples.sound[aim.error(samples.vectors).argmin()]
            for end in (0.0, 1.0):
                if distance(point := np.where(way, end, best), samples.tried) > 0:
                    samples.build(point)
            found += [n] * _seems_idle(samples, aim, way)
    return found


def _seems_idle(samples: Samples, aim: Aim, way: np.ndarray[tuple[int], np.dtype[np.bool]]) -> bool:
    points, misses = samples.sound, aim.misses(samples.vectors)
    moved = ((points[:, None] != points) == way).all(axis=-1)
    changes = np.linalg.norm(misses[:, None] - misses, axis=-1)[moved]
    return bool(changes.size and changes.max() < _NO_CHANGE * max(1, np.abs(misses).max()))


def jump(samples: Samples, aim: Aim) -> tuple[Reals, Reals] | None:
    """Two points, next to each other, between which the m·r leaps over the aim."""
    points, misses = samples.sound, aim.misses(samples.vectors)
    errors = aim.error(samples.vectors)
    miss = misses[errors.argmin()]
    leaning = misses @ miss / (errors * errors.min())
    short, past = points[leaning > 0.7], points[leaning < -0.7]
    if not len(past):
        return None
    far = past[distance(past, short).argmin()]
    near = short[distance(short, far[None]).argmin()]
    while np.abs(far - near).max() > _JUMP:
        middle = (near + far) / 2
        if samples.doubtful(middle) > 0 or not samples.build(middle):
            return None
        side = aim.misses(samples.vectors[-1]) @ miss
        if abs(side) <= 0.5 * aim.error(samples.vectors[-1]) * errors.min():
            return None  # it goes round the aim, and not over it
        near, far = (middle, far) if side > 0 else (near, middle)
    sides = aim.misses(samples.vectors)[
        [distance(samples.sound, p[None]).argmin() for p in (near, far)]
    ]
    return (near, far) if np.linalg.norm(sides[0] - sides[1]) > errors.min() else None
