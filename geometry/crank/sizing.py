"""Sizing a crankshaft's lobes so that the whole solid has the solved net unbalance."""

from dataclasses import dataclass, replace

from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines.lobes import BarePlate, Plate

from .bare import BareCrank, CrankSpec, bare_cranks
from .features import Bevel
from .layout import snapped
from .refusal import refusal
from .sharing import demand, easiest, share_out, utilisation

_SLIVER = 0.03  # of a web's capacity; a smaller lobe is left off if the others can do without
# Of the m·r of the pins and webs. Lobes smaller than this only trim a crank that all but balances
# itself, and 0.02 % of them can be finer than the 32-bit numbers of an STL.
_TRIM = 0.25


@dataclass(frozen=True)
class SizedCrank:
    """`plates` follow the layout's webs, each in its own frame. `scale` is the m·r that errors are
    judged against, and `bay_balance` the least share of its bay that any web balances."""

    crank: BareCrank
    plates: tuple[Plate, ...]
    scale: float
    bay_balance: float


def size_crank(spec: CrankSpec) -> SizedCrank:
    """The first set of proportions that reaches the target. Raises DesignError if none does."""
    tried = []
    for crank in bare_cranks(spec):
        if sized := size_lobes(crank):
            return sized
        tried.append(crank)
    raise refusal(tried)


def overload(spec: CrankSpec) -> float:
    """How many times more the lobes are asked for than they can carry, once every default has
    given way. It takes far less time than sizing them, and below 1 that nearly always succeeds."""
    *_, roomiest = bare_cranks(spec)
    need, webs, _ = demand(roomiest)
    return utilisation(list(webs.values()), easiest(list(webs.values()), need))


def size_lobes(crank: BareCrank) -> SizedCrank | None:
    """Lobes for one bare crank, or None if they do not fit."""
    need, webs, own = demand(crank)
    shared = dict(zip(webs, share_out(list(webs.values()), need), strict=True))
    if utilisation(list(webs.values()), list(shared.values())) > 1.01:
        return None
    worthwhile = tuple(n for n, mr in shared.items() if abs(mr) > _SLIVER * webs[n].capacity(mr))
    if len(worthwhile) < 2:  # two planes are needed, however little they carry
        worthwhile = tuple(sorted({*worthwhile, crank.lobed[0], crank.lobed[-1]}))
    if worthwhile != crank.lobed and (sized := size_lobes(replace(crank, lobed=worthwhile))):
        return sized
    plates = []
    for web, bare in zip(crank.layout.webs, crank.bare_webs, strict=True):
        mr = shared.get(web.number, 0j)
        plate = lobes.size(bare, snapped(mr / web.turn) if abs(mr) > 1e-9 * own else 0j)
        if plate is None:
            return None
        plates.append(plate)
    bevels = tuple(map(_unless_on_lobe, crank.bevels, crank.bare_webs, plates))
    if bevels != crank.bevels:
        return size_lobes(replace(crank, bevels=bevels))
    met = [
        (shared[n] / web.bay_lobe).real
        for n, web in webs.items()
        if abs(web.bay_lobe) > _SLIVER * own / len(plates)
    ]
    scale = max(sum(abs(plate.mr) for plate in plates), _TRIM * own)
    return SizedCrank(
        crank, tuple(plates), scale, crank.spec.table.bay_balance * min(met, default=1.0)
    )


def _unless_on_lobe(bevel: Bevel | None, bare: BarePlate, plate: Plate) -> Bevel | None:
    """A bevel is left off where the lobe has turned so far that it would be cut too."""
    if bevel is None:
        return None
    plain = lobes.plain_outline(bare)
    pieces = plate.profile.outer.beyond(bevel.start)
    return bevel if all(plain.distance(p.at(0.5)) < 1e-9 * bare.hub for p in pieces) else None
