"""Like things in one row of a table. Where they differ, the row has their range."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from .display import Units, degrees, number

_ALIKE = (1.01, 1.05, 1.3, 2.0)  # ratios of size, tried in turn until the rows are few enough
_LISTED = 4  # names, angles or planes in one cell


@dataclass(frozen=True)
class Item:
    """One thing to make. `mrs`, `angles` and `planes` have an entry for each of its lobes.

    Items can share a row if they have the same `family`. `words` describes one, with a {} for each
    of its `sizes`. `from_pin` is a lobe's angle from its own crankpin.
    """

    name: str
    family: str
    mrs: tuple[float, ...]
    angles: tuple[float, ...]
    mass: float | None
    words: str
    sizes: tuple[float, ...] = ()
    planes: tuple[float, ...] = ()
    motion: str = ""
    from_pin: float | None = None


def grouped(items: Sequence[Item], most: int) -> list[list[Item]]:
    """Like items together. If that takes too many rows, less alike ones too."""
    for ratio in (*_ALIKE, None):
        groups: list[list[Item]] = []
        for item in items:
            if group := next((g for g in groups if _alike(g[0], item, ratio)), None):
                group.append(item)
            else:
                groups.append([item])
        if len(groups) <= most:
            break
    return groups


def _alike(a: Item, b: Item, ratio: float | None) -> bool:
    """Things that turn differently share a row only if their sizes no longer matter."""
    if (a.family, a.words) != (b.family, b.words):
        return False
    if ratio is None:
        return True
    ours, theirs = ([*each.sizes, abs(each.mass or 0), *each.mrs] for each in (a, b))
    pairs = zip(ours, theirs, strict=False)
    same = (a.motion, len(a.mrs)) == (b.motion, len(b.mrs))
    return same and all(max(pair) <= ratio * min(pair) for pair in pairs)


def row_of(group: Sequence[Item], units: Units) -> list[str]:
    """Their names, m·r, angles, mass, and size and place."""
    first = group[0]
    sizes = zip(*(item.sizes for item in group), strict=True)
    words = [first.words.format(*(span(values, "length", 4, units) for values in sizes))]
    if planes := [z for item in group for z in item.planes]:
        each = [units.bare(round(z, 6), "length", 4) for z in planes]
        ends = (each[planes.index(end(planes))] for end in (min, max))
        words.append("z = " + (_few(each) or " to ".join(ends)))
    words += dict.fromkeys(item.motion for item in group if item.motion)
    mrs = span([mr for item in group for mr in item.mrs], "mr", 5, units)
    masses = mass_span([item.mass for item in group if item.mass is not None], units)
    return [_names(group), mrs, _angles(group), masses, "; ".join(words)]


def _names(group: Sequence[Item]) -> str:
    names, family = [item.name for item in group], group[0].family
    if group[0].from_pin is not None:
        noun = family.rstrip("s") + "s" if names[1:] else family
        runs = list(_runs(map(int, names)))
        return (
            f"{noun} {', '.join(runs)}"
            if len(runs) <= 2 * _LISTED
            else f"{len(names)} {noun.lower()}"
        )
    if len(names) > _LISTED:
        return f"{names[0]} and {len(names) - 1} more"
    stem = names[0].rpartition("-")[0] + "-"
    return ", ".join([names[0], *(name.removeprefix(stem) for name in names[1:])])


def _runs(numbers: Iterable[int]) -> Iterator[str]:
    """Three or more in a row are given by their ends."""
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        texts = [str(n) for _, n in run]
        yield from [f"{texts[0]} to {texts[-1]}"] if len(texts) > 2 else texts


def _angles(group: Sequence[Item]) -> str:
    angles = [degrees(angle) for item in group for angle in item.angles]
    if few := _few(angles):
        return few
    if from_pins := [round(i.from_pin, 1) % 360 for i in group if i.from_pin is not None]:
        ends = dict.fromkeys(degrees(end(from_pins)) for end in (min, max))
        return "–".join(ends) + " from pin"
    return "see below" if angles else "–"


def _few(texts: Sequence[str]) -> str:
    """One value if all have it, or each in order if they are few."""
    return texts[0] if len(set(texts)) == 1 else ", ".join(texts) * (len(texts) <= _LISTED)


def mass_span(masses: Sequence[float], units: Units) -> str:
    kind = units.mass_kind(masses)
    return f"{span(masses, kind, 4, units)} {units.name(kind)}" if masses else "–"


def span(values: Sequence[float], kind: str, digits: int, units: Units) -> str:
    """One value if all agree to that many digits or one fewer, and else their range."""
    if not values:
        return "–"
    ends = [end(values) / units.size(kind) for end in (min, max)]
    if number(ends[0], digits) == number(ends[1], digits):
        return number(ends[0], digits)
    decimals = max(0, digits - 2 - math.floor(math.log10(max(map(abs, ends)))))
    texts = dict.fromkeys(f"{end:.{decimals}f}" for end in ends)
    return (" to " if ends[0] < 0 else "–").join(texts)
