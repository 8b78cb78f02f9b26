"""Two small root finders. scipy's cannot be imported twice, as CQ-editor does on a second run."""

from collections.abc import Callable

from cq_balance.solver.unbalance import components

_STEP = 1e-6


def root(f: Callable[[float], float], low: float, high: float, tolerance: float = 1e-9) -> float:
    """Where a rising `f` crosses zero between two limits, or else the nearer limit."""
    f_low, f_high = f(low), f(high)
    if f_low >= 0 or f_high <= 0:
        return low if f_low >= 0 else high
    width, side, x = high - low, 0, low
    for _ in range(200):  # false position; halving the stale end keeps both ends moving
        x = (low * f_high - high * f_low) / (f_high - f_low)
        value = f(x)
        if value == 0 or high - low < tolerance * width:
            break
        if value < 0:
            low, f_low, f_high, side = x, value, f_high / 2 if side < 0 else f_high, -1
        else:
            high, f_high, f_low, side = x, value, f_low / 2 if side > 0 else f_low, 1
    return x


def solve_pair(f: Callable[[complex], complex | None], x: complex) -> complex | None:
    """A zero of two equations in two unknowns, each pair packed as a complex number.

    Broyden's method, starting from a unit Jacobian and measuring it afresh when a step fails.
    `f` returns None where it is not defined; this does if it finds no zero.
    """
    value, along, across, fresh = f(x), 1 + 0j, 1j, False
    for _ in range(60):
        if value is None or abs(value) < 1e-12:
            break
        found = _descend(f, x, value, _newton_step(along, across, value), 8 if fresh else 1)
        if found:
            step, new = found
            miss = (new - value - along * step.real - across * step.imag) / abs(step) ** 2
            along, across = along + miss * step.real, across + miss * step.imag
            x, value, fresh = x + step, new, False
        elif fresh:
            break
        else:
            right, up = f(x + _STEP), f(x + 1j * _STEP)
            if right is None or up is None:
                break
            along, across, fresh = (right - value) / _STEP, (up - value) / _STEP, True
    return x if value is not None and abs(value) < 1e-10 else None


def _newton_step(along: complex, across: complex, value: complex) -> complex:
    step = complex(*(components(-value, along, across) or (0, 0)))
    return step / max(1, abs(step))


def _descend(
    f: Callable[[complex], complex | None], x: complex, value: complex, step: complex, tries: int
) -> tuple[complex, complex] | None:
    for _ in range(tries if step else 0):
        new = f(x + step)
        if new is not None and abs(new) < abs(value):
            return step, new
        step /= 2
    return None
