"""Where the stand-in says to build next."""

import numpy as np

from cq_balance.solver.unbalance import Reals

from .surrogate import Surrogate
from .trials import Aim, Trials, distance, lattice

ROOT = 1e-9  # an error of the stand-in that counts as none
_NUDGE = 1e-7
_SHARES = np.array([1, 0.5, 0.2, 0.05, 0.01, 0.0])  # of a step


def hollows(model: Surrogate, aim: Aim, best: Reals, turns: Reals) -> tuple[Reals, Reals]:
    """The stand-in's least errors, and where they are. The first is downhill from `best`.

    Where `turns` is 1, a value may be an angle whose bounds meet. The last is then downhill from
    `best` too, but out at one bound and in at the other.
    """
    points = lattice(len(best))
    errors, starts = aim.error(model(points)), [best]
    for _ in range(4):
        starts.append(points[errors.argmin()])
        errors = np.where(distance(points, starts[-1][None]) < 0.2, np.inf, errors)
    errors, points = descended(model, aim, np.array(starts), 0.0, 1.0)
    if aim.angles and turns[(points[0] == 0) | (points[0] == 1)].any():
        error, beyond = descended(model, aim, points[:1], -turns / 2, 1 + turns / 2)
        beyond += turns * ((beyond < 0) * 1 - (beyond > 1))
        return np.append(errors, error), np.vstack([points, np.clip(beyond, 0, 1)])
    return errors, points


def descended(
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
        if ((least < 1e-3 * ROOT) | (least > (1 - 1e-5) * errors[:, -1])).all():
            break
    return least, points


def short_of_failures(trials: Trials, model: Surrogate, aim: Aim, goal: Reals) -> Reals | None:
    """On the way from a sound build to `goal`, the best point that is no nearer to a failure than
    to that build. Repeated, this halves its way to the edge of what builds, from every side."""
    sound, errors = trials.sound, aim.error(trials.vectors)
    ways, failures = goal - sound, trials.failed - sound[:, None]
    along = np.einsum("sv,sfv->sf", ways, failures)
    shares = np.where(along > 0, (failures**2).sum(axis=-1) / np.maximum(2 * along, 1e-300), 1)
    shares = shares.min(axis=1, initial=1)
    points = np.clip(sound + shares[:, None] * ways, 0, 1)
    expected = aim.error(model(points))
    fresh = distance(points, trials.tried) > 0.5 * shares * np.linalg.norm(ways, axis=1)
    worthy = fresh & (expected < 0.98 * errors) & (expected < 4 * errors.min())
    return points[worthy][expected[worthy].argmin()] if worthy.any() else None


def brackets(trials: Trials, aim: Aim) -> list[tuple[float, float]]:
    """For one value: neighbouring builds that miss on opposite sides, the best pair first."""
    if len(trials.bounds) > 1:
        return []
    order = trials.sound[:, 0].argsort()
    places, misses = trials.sound[order, 0], aim.misses(trials.vectors)[order]
    errors = np.linalg.norm(misses, axis=1)
    opposed = (misses[:-1] * misses[1:]).sum(axis=1) < -0.999 * errors[:-1] * errors[1:]
    pairs = sorted(np.flatnonzero(opposed), key=lambda n: min(errors[n], errors[n + 1]))
    return [(float(places[n]), float(places[n + 1])) for n in pairs]
