"""The search: build where the stand-in meets the aim, and look elsewhere when it sees no way."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.unbalance import Reals

from .steps import ROOT, brackets, descended, hollows, short_of_failures
from .surrogate import Surrogate, surrogate
from .trials import Aim, Trials, distance

CLOSE_ENOUGH = 5e-7  # the error at which the search stops
JUMP = 1e-7  # of a value's range: a change of side within less than this is no slope

_START = (0.57, 0.46, 0.54, 0.43)  # off the middle, where a model is often symmetric
_STRIDE = 0.22
_GAIN = 1e-4  # the least share of the error that is worth a build


def find_sound(trials: Trials) -> bool:
    """Build until the model gives a shape, all over its bounds if need be. Whether it ever did."""
    count = len(trials.bounds)
    if trials.build(np.array(_START[:count])):
        return True
    return any(trials.build(trials.emptiest()[0]) for _ in range(12 + 4 * count))


def search(trials: Trials, aim: Aim) -> None:
    """Build on from a sound build, until one meets the aim or there is no more hope."""
    count = len(trials.bounds)
    if aim.error(trials.vectors).min() > CLOSE_ENOUGH:
        for point in _Search(trials, aim).points():
            trials.build(point)
            if (
                aim.error(trials.vectors).min() <= CLOSE_ENOUGH
                or len(trials.made) >= 30 + 30 * count
            ):
                return


@dataclass
class _Search:
    """`stale` counts the builds since the error last fell by a tenth, and `slow` those within a
    bracket that neither halved it nor were foretold. `rebuffs` has the error at each time that a
    build was risked among failures, and failed: after five, it must fall before another is."""

    trials: Trials
    aim: Aim
    stale: int = 0
    slow: int = 0
    rebuffs: list[float] = field(default_factory=list)

    @property
    def least(self) -> float:
        return float(self.aim.error(self.trials.vectors).min())

    @property
    def best(self) -> Reals:
        return np.asarray(self.trials.sound[self.aim.error(self.trials.vectors).argmin()])

    @property
    def built(self) -> bool:
        return self.trials.made[-1][1] is not None

    @property
    def daring(self) -> bool:
        return self.built and sum(error < 3 * self.least for error in self.rebuffs) < 5

    def points(self) -> Iterator[Reals]:
        """Each is to be built before the next is asked for."""
        if len(self.trials.sound) == 1:
            yield from self._around(self.best, _STRIDE)
        count, measured = len(self.best), None
        while True:
            before, model = self.least, surrogate(self.trials, self.aim)
            between = self._bracketed(model)
            goal = self._promising(model) if between is None else between
            if goal is not None and self.trials.doubtful(goal) > 0:
                if self.daring:
                    yield self.best + (0.98 - 0.01 * len(self.rebuffs)) * (goal - self.best)
                    self.rebuffs += [before] * (not self.built)
                    self.stale = 0 if self.least < 0.9 * before else self.stale + 1
                    continue
                goal = short_of_failures(self.trials, model, self.aim, goal)
            lost = goal is None or self.stale > 2 + count
            if count > 1 and lost and (measured is None or before < 0.7 * measured):
                measured = before  # the slopes here may be known only from far away
                yield from self._around(self.best, min(0.02, before))
            elif goal is not None:
                yield goal
            else:
                point, room = self.trials.emptiest()
                if room < 0.09 if count == 1 else self.stale > 8 * count:
                    return
                yield point
            self.stale = 0 if self.least < 0.9 * before else self.stale + 1
            trusted = between is None or self.least < 0.5 * before or self._foretold(model)
            self.slow = 0 if trusted else self.slow + 1

    def _foretold(self, model: Surrogate) -> bool:
        """Whether the stand-in was right about the latest sound build."""
        found, expected = map(
            self.aim.misses, (self.trials.vectors[-1], model(self.trials.sound[-1]))
        )
        return bool(np.linalg.norm(found - expected) < 0.05 * np.linalg.norm(found))

    def _around(self, start: Reals, stride: float) -> Iterator[Reals]:
        """A sound build to one side of `start` for each value, if there is one."""
        for way in np.eye(len(start)):
            inward = stride if start @ way < 0.5 else -stride
            for share in (1, -1, 0.3, -0.3, 0.05):
                point = np.clip(start + share * inward * way, 0, 1)
                if distance(point, self.trials.tried) > 0:
                    yield point
                    if self.built:
                        break

    def _bracketed(self, model: Surrogate) -> Reals | None:
        """The root between two builds; or their middle, while the stand-in makes no headway."""
        for low, high in brackets(self.trials, self.aim):
            if high - low > JUMP:
                within = np.linspace(low, high, 33)[:, None]
                start = within[None, self.aim.error(model(within)).argmin()]
                root = descended(model, self.aim, start, low, high)[1][0]
                failures = ((low < self.trials.failed) & (self.trials.failed < high)).any()
                if failures and self._is_barred(model, root):
                    continue
                if failures or (self.slow < 2 and low < root[0] < high):
                    return np.asarray(root)
                return np.asarray(within[16])
        return None

    def _is_barred(self, model: Surrogate, goal: Reals) -> bool:
        """Whether it lies among failures, and their edge has been found."""
        if self.daring or self.trials.doubtful(goal) <= 0:
            return False
        return short_of_failures(self.trials, model, self.aim, goal) is None

    def _promising(self, model: Surrogate) -> Reals | None:
        """The nearest root, or else the least error. In the end, only what lies downhill."""
        count = len(self.best)
        if self.stale > 4 + 8 * count:
            return None
        errors, points = hollows(model, self.aim, self.best, self.trials.turns)
        worthy = (errors < (1 - _GAIN) * self.least) & (distance(points, self.trials.sound) > 1e-12)
        if self.stale > 5 * count:
            worthy[1:] = False
        far = np.linalg.norm(points - self.best, axis=1) + (self.trials.doubtful(points) > 0)
        costs = np.where(errors < ROOT, far, 10 + errors / self.least + 0.2 * far)
        return np.asarray(points[worthy][costs[worthy].argmin()]) if worthy.any() else None
