"""Finding the cut that gives a lobe exactly a given moment.

Its depth and direction are first found on the quick estimate, by bracketing, which cannot go astray
in an envelope of any shape. A few steps on the true outline then finish the job.
"""

import cmath
from collections.abc import Callable, Iterator
from functools import lru_cache, partial

from cq_balance.solver.unbalance import components

from .cuts import LEAST_INERTIA, LIGHTEST, TURNED_DOWN, Cut, Neck, cut_by, necks_for
from .envelopes import Blank
from .outline import Profile
from .roots import root, solve_pair

Family = Callable[[float, float], Cut]  # of a depth and an angle
Setting = tuple[float, float]

_ASIDE = 1.56  # radians: the most that a cut turns from its lobe's moment
_SURE = 0.999  # of the estimate: what a full lobe is sure to give


@lru_cache(maxsize=4096)
def fullest_cut(blank: Blank, direction: complex) -> tuple[Cut, float]:
    """The cut that adds the most along a unit vector, whatever the rule, and that moment in mm³."""

    def aside(angle: float) -> float:
        return (cut_by(TURNED_DOWN, blank, 0, angle).estimate(blank) / direction).imag

    scale = abs(cut_by(TURNED_DOWN, blank, 0, cmath.phase(direction)).estimate(blank))
    cut = cut_by(TURNED_DOWN, blank, 0, _turned(aside, cmath.phase(direction), 1e-4 * scale))
    added = cut.estimate(blank) / direction
    return cut, _SURE * added.real if abs(added.imag) < 0.01 * added.real else 0.0


def cut_lobe(
    blank: Blank, rule: str, moment: complex, corner: float
) -> tuple[Profile, tuple[str, ...]] | None:
    """The arm with a lobe that adds `moment`, and any warnings; None if there is no room."""
    _, most = fullest_cut(blank, moment / abs(moment))
    if not 3e-4 * blank.hub**3 < abs(moment) < 1.003 * most:
        return None
    # A mere swelling of the hub is too shallow for a segment, and may be lighter round.
    rules = (rule, LEAST_INERTIA) if rule == LIGHTEST and abs(moment) < blank.hub**3 else (rule,)
    found = filter(None, (_by_rule(blank, each, moment, corner) for each in rules))
    return min(found, key=lambda lobe: lobe[0].area, default=None)


def _by_rule(
    blank: Blank, rule: str, moment: complex, corner: float
) -> tuple[Profile, tuple[str, ...]] | None:
    for family, start, doubts in _families(blank, rule, moment):
        # Rounded corners can make the moment jump, so a failure tries smaller ones.
        for share in (1, 0.7, 0.4, 0.15, 0):
            if found := _exact(blank, family, start, moment, share * corner):
                return found, (*doubts, *blank.doubts(found))
    return None


def _families(
    blank: Blank, rule: str, moment: complex
) -> Iterator[tuple[Family, Setting, list[str]]]:
    """The rule's cuts with the necks that they need, and then those of last resort."""
    necks: tuple[Neck, ...] = ()
    for _ in range(3):
        family = partial(cut_by, rule, blank, necks=necks)
        if not (start := _estimated(blank, family, moment)):
            break
        needed = necks_for(family(*start), blank) if rule == LIGHTEST else ()
        if not (more := tuple(neck for neck in needed if not _served(neck, necks, blank))):
            yield family, start, []
            break
        necks = (*(neck for neck in necks if not _served(neck, more, blank)), *more)
    last = partial(cut_by, TURNED_DOWN, blank)
    if start := _estimated(blank, last, moment):
        doubt = f'no sound "{rule}" lobe was found, so a whole half of its envelope is turned down'
        yield last, start, [doubt]


def _served(neck: Neck, necks: tuple[Neck, ...], blank: Blank) -> bool:
    """Whether one of `necks` is as wide, and in much the same place."""
    near = (other for other in necks if abs(other.way - neck.way) * blank.reach < other.width / 2)
    return any(other.width >= neck.width for other in near)


def _turned(aside: Callable[[float], float], angle: float, enough: float) -> float:
    """The angle near this one at which nothing is left `aside`."""
    if abs(now := aside(angle)) <= enough:
        return angle
    low = angle if now < 0 else angle - _ASIDE
    return root(aside, low, low + _ASIDE, 1e-4)


def _estimated(blank: Blank, family: Family, moment: complex) -> Setting | None:
    def miss(depth: float, angle: float) -> complex:
        return (family(depth, angle).estimate(blank) - moment) / cmath.rect(abs(moment), angle)

    @lru_cache
    def depth_at(angle: float) -> float:
        return root(lambda depth: -miss(depth, angle).real, 0, 1, 1e-5)

    angle = _turned(lambda angle: miss(depth_at(angle), angle).imag, cmath.phase(moment), 1e-3)
    return (depth_at(angle), angle) if abs(miss(depth_at(angle), angle)) < 0.02 else None


def _exact(
    blank: Blank, family: Family, start: Setting, moment: complex, corner: float
) -> Profile | None:
    """The unknowns are scaled by the estimate's slopes, so that the moment follows one for one."""
    depth, angle = max(start[0], 0.005), start[1]
    here, step = family(depth, angle).estimate(blank), min(0.01, 0.1 * (1 - depth))
    along = (family(depth + step, angle).estimate(blank) - here) / moment / max(step, 1e-9)
    across = (family(depth, angle + 0.01).estimate(blank) - here) / moment / 0.01
    along = along if abs(along) > 1e-3 else -1
    across = across if abs((across / along).imag * along) > 1e-3 else 1j * along / abs(along)

    @lru_cache(maxsize=1)
    def drawn(x: complex) -> Profile | None:
        deeper, turn = components(x, along, across) or (0, 0)
        sound = 0 <= depth + deeper < 1
        return family(depth + deeper, angle + turn).drawn(blank, corner) if sound else None

    def miss(x: complex) -> complex | None:
        profile = drawn(x)
        return (profile.moment - blank.arm.moment) / moment - 1 if profile else None

    solved = solve_pair(miss, 0j)
    return None if solved is None else drawn(solved)
