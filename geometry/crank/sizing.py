"""Sizing a crankshaft's lobes so that the whole solid has the solved net unbalance."""

import math
from dataclasses import dataclass, replace
from functools import cache

from cq_balance.geometry.parts.refusals import CrankRefusal
from cq_balance.solver.shaft.fatigue import LEAST_FACTOR
from cq_balance.solver.unbalance import Unbalance, total

from .bare import BareCrank, CrankSpec, bare_crank
from .layout.proportions import Proportions, concessions, taken_back, unweakened
from .lobe_shares import (
    FILL,
    LobedWeb,
    aimed_lobes,
    as_sectors,
    demand,
    easiest,
    for_bays,
    share_out,
    utilisation,
)
from .shortfall import too_little_room, too_weak
from .strength import strength_of
from .webs import SizedWeb, size_web, with_suiting_reliefs

# Of a web's capacity: a smaller lobe is left off if the others can do without.
_SLIVER, _BOLTED_SLIVER = 0.03, 0.2
# Of the m·r of the pins and webs. Lobes smaller than this only trim a crank that all but balances
# itself, and 0.02 % of them can be finer than the 32-bit numbers of an STL.
_TRIM = 0.25
_EXACT = 1e-9


@dataclass(frozen=True)
class SizedCrank:
    """Its `unbalance` is the one asked for, unless it has fewer than two webs to carry that.

    `scale` is the m·r that errors are judged against. `bays` has the share of its own bay that
    each lobed web balances, and they are `crowded` if there was no room to do better. `aim` is
    what placed the lobes.
    """

    crank: BareCrank
    webs: tuple[SizedWeb, ...]
    unbalance: Unbalance
    scale: float
    bays: dict[int, float]
    crowded: bool
    aim: str

    @property
    def is_as_solved(self) -> bool:
        return self.unbalance == self.crank.spec.unbalance


def size_crank(spec: CrankSpec) -> SizedCrank:
    """The most ordinary crank that reaches the target. Raises CrankRefusal if none does."""
    made: dict[Proportions, BareCrank] = {}
    errors: list[CrankRefusal] = []
    failed: set[Proportions] = set()

    @cache
    def utilised(proportions: Proportions) -> float:
        try:
            made[proportions] = bare_crank(spec, proportions)
        except CrankRefusal as error:
            errors.append(error)
            return math.inf
        return _least_utilisation(made[proportions])

    def fits(proportions: Proportions) -> bool:
        return utilised(proportions) <= 1 and proportions not in failed

    def weakened(proportions: Proportions) -> bool:
        """Whether slimmer journals or fewer bearings leave too low a fatigue factor."""
        if (sturdy := unweakened(proportions)) == proportions:
            return False
        usual = strength_of(made[sturdy]).factor if utilised(sturdy) < math.inf else math.inf
        return strength_of(made[proportions]).factor < min(LEAST_FACTOR, usual)

    weak: list[SizedCrank] = []
    for proportions in filter(fits, concessions(bool(spec.table.slugs))):
        for choice in dict.fromkeys([taken_back(proportions, fits), proportions]):
            if (sized := size_lobes(made[choice])) and not weakened(choice):
                return sized
            weak += [sized] if sized else []
            failed.add(choice)
    if weak and spec.duty.cycle.machine.pressure:
        raise too_weak(weak[0].crank)
    if weak:  # a file with no [pressure] must go on building, and gets a warning
        return weak[0]
    raise too_little_room(list(made.values())) if made else errors[0]


def overload(spec: CrankSpec) -> tuple[float, BareCrank]:
    """How many times more the lobes are asked for than they can carry, on the crank whose defaults
    have given way furthest. It takes far less time than sizing them, which mostly succeeds below 1.
    """
    usual, *others = concessions(bool(spec.table.slugs))
    # The last that has each kind of journal and bearing, for those decide what can be made.
    lasts = {(p.journals, p.close_bearings): p for p in others}
    for proportions in reversed(lasts.values()):
        try:
            crank = bare_crank(spec, proportions)
            break
        except CrankRefusal:
            continue
    else:
        crank = bare_crank(spec, usual)
    return _least_utilisation(crank), crank


def _least_utilisation(crank: BareCrank) -> float:
    need, by_number, _ = demand(crank)
    webs = list(by_number.values())
    usual = utilisation(webs, for_bays(webs, need))
    return usual if usual <= FILL else min(usual, utilisation(webs, easiest(webs, need)))


def size_lobes(crank: BareCrank, aim: str = "bays") -> SizedCrank | None:
    """Lobes for one bare crank, or None if they do not fit."""
    need, webs, own = demand(crank)
    lost: dict[int, Unbalance] = {}

    def share() -> dict[int, complex]:
        whole = need + total(lost.values())
        room = as_sectors(webs, whole)
        usual = share_out(list(room.values()), whole)
        return dict(zip(webs, aimed_lobes(crank, aim, room, usual, lost), strict=True))

    shared = share()
    if utilisation(list(webs.values()), list(shared.values())) > 1.01:
        return None
    worthwhile = _worthwhile(crank, webs, shared)
    if worthwhile != crank.lobed and (fewer := size_lobes(replace(crank, lobed=worthwhile), aim)):
        return fewer
    sized: dict[int, SizedWeb] = {}
    # Tapers and bolt holes change a lobe a little from what its outline adds, so it is trimmed.
    for attempt in range(40):
        shared = {n: mr if abs(mr) > _EXACT * own else 0j for n, mr in shared.items()}
        if failed := _size_webs(crank, shared, sized):
            fill = abs(shared[failed]) / webs[failed].capacity(shared[failed])
            if fill < 0.9 or webs[failed].usable < 0.85:
                return size_lobes(other, aim) if (other := _forged_on(crank, failed)) else None
            webs[failed] = replace(webs[failed], usable=0.98 * min(fill, 1) * webs[failed].usable)
            shared = share()
            if utilisation(list(webs.values()), list(shared.values())) > 1.01:
                return None
            continue
        if (suited := with_suiting_reliefs(crank, list(sized.values()))) is not crank:
            return size_lobes(suited, aim)
        miss = need - total(web.unbalance for web in sized.values())
        scale = max(sum(web.unbalance.mr for web in sized.values()), _TRIM * own)
        trims = _trims(webs, shared, miss, scale)
        trim = sum(map(abs, trims.values())) / scale
        if trim <= _EXACT:
            unbalance = crank.spec.unbalance - miss if len(webs) < 2 else crank.spec.unbalance
            bays, crowded = _bays(crank, webs, sized, own), _crowded(webs, need)
            return SizedCrank(crank, tuple(sized.values()), unbalance, scale, bays, crowded, aim)
        lost = {n: Unbalance.at(mr, webs[n].z) - sized[n].unbalance for n, mr in shared.items()}
        if trim > (5e-3 if aim == "bays" else 1e-3) and attempt < 8:
            shared = share()
        else:
            shared = {n: mr + trims.get(n, 0j) for n, mr in shared.items()}
    return None


def _size_webs(crank: BareCrank, shared: dict[int, complex], sized: dict[int, SizedWeb]) -> int:
    """Bring `sized` up to date, and return the number of the first web that fails, or 0."""
    for web in crank.layout.webs:
        found = size_web(crank, web, shared.get(web.number, 0j), sized.get(web.number))
        if not found:
            return web.number
        sized[web.number] = found
    return 0


def _worthwhile(
    crank: BareCrank, webs: dict[int, LobedWeb], shared: dict[int, complex]
) -> tuple[int, ...]:
    sliver = _BOLTED_SLIVER if crank.spec.table.style == "bolt-on" else _SLIVER
    kept = {n for n, mr in shared.items() if abs(mr) > sliver * webs[n].capacity(mr)}
    if len(kept) < 2:  # two planes are needed, however little they carry
        kept |= {*crank.lobed[:1], *crank.lobed[-1:]}
    return tuple(sorted(kept))


def _trims(
    webs: dict[int, LobedWeb], shared: dict[int, complex], miss: Unbalance, scale: float
) -> dict[int, complex]:
    """What to add to the lobes to take up a small miss. Those with most room take most, and two
    take the last of it, since each change is sized afresh."""
    lobed = [n for n, mr in shared.items() if mr]
    room = {}
    for n in lobed if len(lobed) > 1 else shared:
        size, most = abs(shared[n]), webs[n].capacity(shared[n])
        room[n] = min(max(most - size, 1e-3 * most), size or most)
    if len(room) > 2:
        numbers, half = list(room), len(room) // 2
        pair = [
            max(numbers[:half], key=room.__getitem__),
            max(numbers[half:], key=room.__getitem__),
        ]
        trims = miss.in_planes([webs[n].z for n in pair])
        if all(
            abs(mr) < min(0.2 * room[n], 1e-3 * scale) for n, mr in zip(pair, trims, strict=True)
        ):
            return dict(zip(pair, trims, strict=True))
    trims = miss.in_planes([webs[n].z for n in room], list(room.values())) if room else []
    return dict(zip(room, trims, strict=True))


def _forged_on(crank: BareCrank, number: int) -> BareCrank | None:
    """The crank with one lobe in its web's own metal, for one that is too small to bolt on."""
    plates = list(crank.bare_webs)
    if plates[number - 1].shape != "seated":
        return None
    plates[number - 1] = replace(plates[number - 1], shape="sector")
    return replace(crank, bare_webs=tuple(plates))


def _bays(
    crank: BareCrank, webs: dict[int, LobedWeb], sized: dict[int, SizedWeb], own: float
) -> dict[int, float]:
    return {
        n: crank.spec.table.bay_balance * (sized[n].unbalance.static / web.bay_lobe).real
        for n, web in webs.items()
        if abs(web.bay_lobe) > _SLIVER * own / len(sized) and len(sized) > 2
    }


def _crowded(webs: dict[int, LobedWeb], need: Unbalance) -> bool:
    lobed = list(as_sectors(webs, need).values())
    return len(lobed) > 2 and utilisation(lobed, for_bays(lobed, need)) > FILL
