"""The four-run method: a weight's influence from amplitudes alone."""

from typing import NamedTuple

import numpy as np

from cq_balance.solver.errors import InputError
from cq_balance.solver.unbalance import Reals, Vectors


class Fitted(NamedTuple):
    """A `vibration` at 0°, a weight's `influence`, and the `amplitudes` that those give.

    A small error in the readings comes out `growth` times as large in the correction.
    """

    vibration: float
    influence: complex
    amplitudes: Reals
    growth: float


def fitted(weights: Vectors, amplitudes: Reals) -> Fitted:
    """The v and h for which each |v + h·weight| best fits its amplitude. The first weight is nil.

    Squared, the amplitudes are linear in v², v·h and |h|²: that is the three circles' drawing. It
    has one figure to spare, so Gauss and Newton's method then shares out any disagreement.
    """
    size = float(np.abs(weights).max())
    w = weights / size
    terms = np.array([np.ones(len(w)), 2 * w.real, -2 * w.imag, np.abs(w) ** 2]).T
    (_, x, y, square), _, rank, _ = np.linalg.lstsq(terms, amplitudes**2, rcond=1e-9)
    if rank < 4:
        raise InputError("run.angle: with no phases, put the weight at three angles, well apart")
    v = float(amplitudes[0])
    h = max(square, np.hypot(x, y) * 1e-2) ** 0.5 * np.exp(1j * np.arctan2(y, x))
    for _ in range(200):
        vectors = v + h * w
        back = np.exp(-1j * np.angle(vectors))
        slopes = np.array([back.real, (back * w).real, -(back * w).imag]).T
        step = np.linalg.lstsq(slopes, amplitudes - np.abs(vectors))[0] / 2  # a half is steadier
        v, h = v + float(step[0]), h + complex(*step[1:])
    if abs(h) <= 1e-6 * amplitudes.max():
        why = "the runs disagree, for the weight changes the amplitude alike at every angle"
        raise InputError(f"run.readings: {why}; check the speed, and repeat them")
    by_v, by_x, by_y = np.linalg.pinv(slopes) * amplitudes
    growth = np.linalg.norm(by_v / v - (by_x + 1j * by_y) / h) if amplitudes[0] else 0.0
    return Fitted(abs(v), complex(h * np.copysign(1, v) / size), np.abs(v + h * w), float(growth))
