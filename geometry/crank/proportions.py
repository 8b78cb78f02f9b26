"""The sizes of a crankshaft that its user leaves open, and the order in which they give way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

# In units of `size_unit`.
MAIN_DIAMETER, PIN_DIAMETER = 1.35, 1.15
MAIN_LENGTH, PIN_LENGTH, SHARED_PIN_LENGTH = 0.6, 0.52, 0.88
BARE_SIDES = 0.08  # what a pin is longer by, if it has no collars
WEB, SPLIT_WEB = 0.55, 0.28
FILLET = SHOULDER = 0.05
SIDE_CLEARANCE = 0.007  # of all the rods on a pin, between its thrust collars
MAIN_COLLAR, TALLEST_COLLAR = 0.012, 0.08
OVERHUNG_MAIN_LENGTH, OVERHUNG_PIN_DIAMETER = 3.2, 0.7
# In crank radii: a pressed pin goes through its webs, so it must stand clear of the mains.
PRESSED_MAIN_DIAMETER, PRESSED_PIN_DIAMETER = 0.78, 0.72


@dataclass(frozen=True)
class Proportions:
    """One try at the sizes that were left open. The defaults are those of an ordinary crank.

    `end_web` is in size units, and `inner_web` a share of the gap between two pins. Lobes reach
    `swing` times as far as the bare webs, over `span` degrees. `journals` scales their diameters.
    Without `collars`, rods keep from the webs by a longer pin. A bearing goes between two throws
    if the usual lengths need shrink no further than to `tightest`.
    """

    end_web: float = WEB
    inner_web: float = WEB / (2 * WEB + MAIN_LENGTH)
    swing: float = 1.15
    span: float = 150
    collars: bool = True
    journals: float = 1.0
    tightest: float = 0.56
    slugs: bool = False


USUAL = Proportions()
_Step = dict[str, Any]
# What costs least comes first: thicker end webs only make a crank longer.
_HARMLESS: tuple[_Step, ...] = (
    {"end_web": 0.65},
    {"swing": 1.35},
    *({"end_web": share} for share in (0.75, 0.85, 0.95, 1.05)),
    {"span": 176},
    {"inner_web": 0.34},
    {"inner_web": 0.365},
    {"swing": 2.5},
    *({"end_web": share} for share in (1.15, 1.3)),
    {"collars": False},
)
_WEAKENING: tuple[_Step, ...] = ({"journals": 0.9}, {"journals": 0.8}, {"tightest": 0.58})


def concessions(slugs: bool) -> Iterator[Proportions]:
    """From the most ordinary crank to the least. Slugs, if allowed, come before slim journals."""
    ladders = [(USUAL, _HARMLESS)] if slugs else []
    for proportions, steps in [*ladders, (replace(USUAL, slugs=slugs), _HARMLESS + _WEAKENING)]:
        yield proportions
        for step in steps:
            yield (proportions := replace(proportions, **step))


def taken_back(proportions: Proportions, fits: Callable[[Proportions], bool]) -> Proportions:
    """Without the concessions that a later one has made needless, the costliest first."""
    for step in reversed(_HARMLESS + _WEAKENING):
        ((name, value),) = step.items()
        if getattr(proportions, name) == value:
            earlier = [s[name] for s in _HARMLESS + _WEAKENING if name in s]
            before = [getattr(USUAL, name), *earlier][earlier.index(value)]
            if fits(less := replace(proportions, **{name: before})):
                proportions = less
    return proportions
