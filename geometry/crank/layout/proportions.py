"""The sizes of a crankshaft that its user leaves open, and the order in which they give way."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

# In units of `size_unit`.
MAIN_DIAMETER, PIN_DIAMETER = 1.35, 1.15
MAIN_LENGTH, PIN_LENGTH, SHARED_PIN_LENGTH = 0.65, 0.6, 0.95  # a pin's, with its collars
WEB, FLYING_WEB, SPLIT_WEB = 0.5, 0.7, 0.2
FILLET = SHOULDER = 0.05
SIDE_CLEARANCE = 0.007  # of all the rods on a pin, between its thrust collars
MAIN_COLLAR = 0.012
OVERHUNG_MAIN_LENGTH, OVERHUNG_PIN_DIAMETER = 3.2, 0.7
PRESSED_MAIN_DIAMETER, PRESSED_PIN_DIAMETER = 0.75, 0.78
STUBBY = 0.25  # of its diameter: a journal is short for a bearing below this


@dataclass(frozen=True)
class Proportions:
    """One try at the sizes that were left open. The defaults are those of an ordinary crank.

    `end_web`, `flying_web` and `shoulder` are in size units, and `inner_web` is a share of the gap
    between two pins. Lobes reach `swing` times as far as the bare webs, over `span` degrees.
    `journals` scales their diameters. With `close_bearings`, sizes that were given show that there
    is a bearing between throws that would else seem too close for one.
    """

    end_web: float = WEB
    inner_web: float = WEB / (2 * WEB + MAIN_LENGTH)
    flying_web: float = FLYING_WEB
    swing: float = 1.15
    span: float = 150
    shoulder: float = SHOULDER
    journals: float = 1.0
    close_bearings: bool = True
    slugs: bool = False


USUAL = Proportions()
_Step = dict[str, Any]
# What costs least comes first: thicker end webs only make a crank longer.
_HARMLESS: tuple[_Step, ...] = (
    *({"end_web": share} for share in (0.6, 0.7)),
    {"swing": 1.35},
    *({"end_web": share} for share in (0.8, 0.9, 1.0)),
    {"span": 176},
    {"flying_web": math.inf},
    {"shoulder": 0.015},
    {"end_web": 1.15},
    {"inner_web": 0.33},
    {"inner_web": 0.36},
    {"swing": 2.5},
    *({"end_web": share} for share in (1.3, 1.5)),
)
_WEAKENING: tuple[_Step, ...] = ({"journals": 0.9}, {"journals": 0.8}, {"close_bearings": False})


def concessions(slugs: bool) -> Iterator[Proportions]:
    """From the most ordinary crank to the least. Slugs, if allowed, come before slim journals."""
    ladders = [(USUAL, _HARMLESS)] if slugs else []
    for proportions, steps in [*ladders, (replace(USUAL, slugs=slugs), _HARMLESS + _WEAKENING)]:
        yield proportions
        for step in steps:
            yield (proportions := replace(proportions, **step))


def unweakened(proportions: Proportions) -> Proportions:
    """Without the concessions that cost strength."""
    names = {name for step in _WEAKENING for name in step}
    return replace(proportions, **{name: getattr(USUAL, name) for name in names})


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
