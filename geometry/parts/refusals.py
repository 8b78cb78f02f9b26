"""Refusing a part: a crankshaft, with what would cure it; or one that cannot reach its m·r."""

from collections.abc import Callable

from cq_balance.solver.errors import DesignError, mistake

_HALVINGS = 30  # how far to look for a size that can be made, each way


class CrankRefusal(DesignError):
    """Why the crankshaft cannot be made. It gives no advice, for `remedies/` finds that by trial.

    `key` is the `[crankshaft]` key whose value cannot be met, and `cures` are other keys that bear
    on it. If the crank comes too near to something, `gap` is how near, in mm.
    """

    def __init__(
        self, *problems: str, key: str = "", cures: tuple[str, ...] = (), gap: float | None = None
    ) -> None:
        super().__init__(*problems)
        self.key, self.cures, self.gap = key, cures, gap

    @property
    def cause(self) -> tuple[object, ...]:
        """What two refusals share if they differ only in their figures."""
        return self.key, self.cures, None if self.gap is None else self.gap > 0


def refused_value(key: str, value: object, why: str, *cures: str) -> CrankRefusal:
    """The refusal of one value in `[crankshaft]`."""
    return CrankRefusal(mistake(f"crankshaft.{key}", value, why), key=key, cures=cures)


def no_fit(
    name: str, needed: float, most: float, advice: str, factor: float | None = None
) -> DesignError:
    """The refusal for a part that cannot reach its m·r, given in kg·mm."""
    most = most if most > 1e-9 * needed else 0.0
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
    low = next((mr / 2**n for n in range(1, _HALVINGS) if fits(mr / 2**n)), 0.0)
    high = 2 * low
    for _ in range(8 if low else 0):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


def is_too_small(fits: Callable[[float], object], mr: float) -> bool:
    """Whether a part cannot be made because its m·r is too small, rather than too large.

    Stock sizes leave gaps, so that a slightly larger one fits is not enough if a smaller one does.
    """
    larger = (n for n in range(1, _HALVINGS) if fits(mr * 2**n))
    return any(n >= 4 or not most_that_fits(fits, mr) for n in larger)


def too_small(name: str, mr: float, radius: float, change: str) -> DesignError:
    """The refusal for such a part, whose metal would be at `radius`, with a `change` that helps."""
    advice = f"{change}, give it less thickness, or do without it"
    return DesignError(f"{name} is too small to make, at {1000 * mr / radius:.3g} g. {advice}.")


def cannot_make(
    name: str,
    mr: float,
    fits: Callable[[float], object],
    radius: float,
    if_small: str,
    if_large: str,
) -> DesignError:
    """The refusal for a part that `fits` cannot make, with the advice for whichever is wrong."""
    if is_too_small(fits, mr):
        return too_small(name, mr, radius, if_small)
    return no_fit(name, mr, most_that_fits(fits, mr), if_large)
