"""The weights that leave the least vibration, by least squares or minimax, within limits.

Both are cone programmes, so a barrier method finds the one optimum.
"""

import numpy as np

from cq_balance.solver.unbalance import Reals, Vectors

_GAP = 1e-10  # from the optimum, as a share of the largest initial reading


def best_weights(influence: Vectors, initial: Vectors, limits: Reals, minimax: bool) -> Vectors:
    """The w that makes `initial + influence @ w` least, with no |w| over its limit."""
    free = np.asarray(np.linalg.lstsq(influence, -initial)[0], dtype=complex)
    scale, left = np.abs(initial).max(), np.abs(initial + influence @ free).max()
    if np.all(np.abs(free) <= limits) and (not minimax or left <= _GAP * scale):
        return free
    sizes = np.minimum(limits, scale / np.abs(influence).max(axis=0))
    held, count = np.isfinite(limits), len(limits)
    # Each cone holds the length of some rows @ w + rest under a bound: the vibration's, or 1.
    rows = np.vstack([influence * sizes / scale, np.diag(sizes / limits)[held]])
    rest = np.concatenate([initial / scale, np.zeros(held.sum())])
    of_sensors = np.arange(len(initial)) * minimax
    cones = np.concatenate([of_sensors, of_sensors[-1] + 1 + np.arange(held.sum())])
    members = np.equal.outer(np.arange(cones[-1] + 1), cones).astype(float)
    square, skew = np.linalg.qr(rows)  # planes that are much alike would spoil Newton's steps
    x = _least_bound(np.hstack([square, 1j * square]), rest, members, int(of_sensors[-1]) + 1)
    return np.asarray(np.linalg.solve(skew, x[:count] + 1j * x[count:]) * sizes)


def _least_bound(rows: Vectors, rest: Vectors, members: Reals, bounded: int) -> Reals:
    """The real x with the least t, for the first `bounded` cones under t and the rest under 1.

    Newton's method follows the least of weight·t − Σ log(bound² − length²) as the weight grows.
    Steps of 1/(1 + decrement) stay inside the cones.
    """
    x, t = np.zeros(rows.shape[1]), 2 * float(np.linalg.norm(rest))
    under_t, weight = np.arange(len(members)) < bounded, 1.0
    inside = x
    for _ in range(2000):
        values = rows @ x + rest
        room = np.where(under_t, t**2, 1) - members @ np.abs(values) ** 2
        if not np.all(room > 0):  # by rounding, so that this is as near as it gets
            break
        inside = x
        slopes = np.column_stack(
            [-2 * members @ (values.conj()[:, None] * rows).real, 2 * t * under_t]
        )
        slopes /= room[:, None]
        gradient, hessian = -slopes.sum(axis=0), slopes.T @ slopes
        gradient[-1] += weight
        hessian[:-1, :-1] += 2 * (rows.conj().T / (room @ members) @ rows).real
        hessian[-1, -1] -= 2 * np.sum(under_t / room)
        step = -np.linalg.lstsq(hessian, gradient, rcond=1e-15)[0]
        decrement = max(0.0, -float(gradient @ step)) ** 0.5
        x, t = x + step[:-1] / (1 + decrement), t + float(step[-1]) / (1 + decrement)
        if decrement < 0.1:
            if 2 * len(members) / weight < _GAP:
                break
            weight *= 5
    return inside
