"""Where to point weights whose size is given, such as those of a damper and a flywheel."""

from collections.abc import Sequence

import numpy as np

from cq_balance.solver.unbalance import Reals, Unbalance, Vectors

_TIE = 1e-9  # a share of the weights' size, under which two choices are as good
_STARTS = 12
_STEPS = 300


def pointed(need: Unbalance, size: float, planes: Sequence[float], middle: float) -> list[complex]:
    """An m·r of `size` in each plane, at the angles that leave least of `need`.

    What is left is referred to these planes, and judged by Σ|m·r|². So each of two weights lies
    along the need in its plane. Where that leaves a choice, the force is made least.
    """
    if not size:
        return [0j] * len(planes)
    need *= 1 / size
    if len(planes) == 1:
        ways = [_lone(need, planes[0], middle)]
    elif len(planes) == 2:
        ways = _pair(*need.in_planes(planes))
    else:
        ways = _several(need, planes)
    return [size * way for way in ways]


def _way(*choices: complex) -> complex:
    """The direction of the first choice that has one, or else +x."""
    return next((choice / abs(choice) for choice in choices if abs(choice) > _TIE), 1 + 0j)


def _lone(need: Unbalance, z: float, middle: float) -> complex:
    """One weight takes the force. If no angle lessens that, the couple has its say as well."""
    if need.mr > 0.5 or abs(z - middle) < _TIE:
        return _way(need.static)
    return _way(need.static + need.about(middle) / (z - middle))


def _pair(first: complex, second: complex) -> list[complex]:
    """A weight whose plane needs nothing takes the force that the other leaves."""
    if abs(first) < abs(second) - _TIE:
        return _pair(second, first)[::-1]
    way = _way(first)
    return [way, _way(second, first - way, 1j * way)]


def _several(need: Unbalance, planes: Sequence[float]) -> list[complex]:
    """Some sets of weights cancel among themselves, so spare size can be spent by fanning them out.

    From each start, go in turn to the nearest weights that meet the need and the nearest that have
    the size. No step leaves more than the one before.
    """
    wanted = np.array(need.in_planes(planes))
    felt = np.array([Unbalance.at(1, z).in_planes(planes) for z in planes]).real
    usual = _way(*sorted(wanted, key=abs, reverse=True))
    fans = np.exp(1j * np.outer(range(_STARTS), np.arange(1, len(planes) + 1) ** 2))
    ways: Vectors = fans * [_way(vector, usual) for vector in wanted]
    for _ in range(_STEPS):
        meeting = ways - ways @ felt + wanted
        ways = np.where(abs(meeting) > _TIE, np.exp(1j * np.angle(meeting)), ways)
    ways = np.array([_polished(start, felt, wanted) for start in ways])
    left = np.linalg.norm(ways @ felt - wanted, axis=1)
    best = ways[left <= left.min() + _TIE]
    force = abs(best.sum(axis=1) - need.static)
    return list(map(complex, best[np.argmax(force <= force.min() + 1e-6)]))


def _polished(ways: Vectors, felt: Reals, wanted: Vectors) -> Vectors:
    """Gauss-Newton steps on the angles, while they help: they close in fast on an exact balance."""
    for _ in range(_STEPS):
        left, slopes = ways @ felt - wanted, felt * 1j * ways
        real = np.vstack([slopes.real, slopes.imag]), np.concatenate([left.real, left.imag])
        turned = ways * np.exp(-1j * np.linalg.lstsq(*real, rcond=1e-12)[0])
        if np.linalg.norm(turned @ felt - wanted) >= np.linalg.norm(left):
            break
        ways = turned
    return ways
