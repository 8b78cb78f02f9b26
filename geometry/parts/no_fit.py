"""Refusing a part that cannot reach its m·r, with the most that it could."""

from collections.abc import Callable

from cq_balance.solver.errors import DesignError


def no_fit(
    name: str, needed: float, most: float, advice: str, factor: float | None = None
) -> DesignError:
    """The refusal for a part that cannot reach its m·r, given in kg·mm."""
    most = most if most > 1e-6 * needed else 0.0
    if factor is None:
        gives = f"{100 * most / needed:.0f} % of it"
    elif factor >= 0:
        gives = f"which gives a balance factor of {factor:.3f}"
    else:
        gives = f"which gives a balance factor of {factor:.3f}, short of the rotating mass alone"
    sizes = f"it needs {needed:.4g} kg·mm, and the most that fits is {most:.4g} kg·mm"
    return DesignError(f"{name} does not fit: {sizes}, {gives}. {advice}.")


def most_that_fits(fits: Callable[[float], object], mr: float) -> float:
    """The largest m·r below `mr` for which a part can be made."""
    low = next((mr / 2**n for n in range(1, 12) if fits(mr / 2**n)), 0.0)
    high = 2 * low
    for _ in range(8 if low else 0):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low
