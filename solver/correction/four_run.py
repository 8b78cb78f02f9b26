"""The four-run method: a weight's influence from amplitudes alone."""

import numpy as np

from cq_balance.solver.errors import InputError
from cq_balance.solver.unbalance import Reals, Vectors


def fitted(weights: Vectors, amplitudes: Reals) -> tuple[float, complex, Reals]:
    """The vibration v and the influence h for which each |v + h·weight| best fits its amplitude,
    and those fitted amplitudes. The first weight is nil, and v is taken to be at 0°.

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
    return abs(v), complex(h * np.copysign(1, v) / size), np.abs(v + h * w)
