"""Sizing a crankshaft's lobes so that the whole solid has the solved net unbalance."""

from dataclasses import dataclass, replace

from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines.lobes import Blank, Plate

from .bare import Brief, Draft, bare_cranks
from .features import Bevel
from .layout import snapped
from .refusal import refusal
from .sharing import demand, share_out, strain

_SLIVER = 0.03  # of a web's capacity; a smaller lobe is left off if the others can do without
# Of the m·r of the pins and webs. Lobes smaller than this only trim a crank that all but balances
# itself, and 0.02 % of them can be finer than the 32-bit numbers of an STL.
_TRIM = 0.25


@dataclass(frozen=True)
class SizedCrank:
    """`plates` follow the plan's webs, each in its own frame. `scale` is the m·r that errors are
    judged against, and `bay_balance` the least share of its bay that any web balances."""

    draft: Draft
    plates: tuple[Plate, ...]
    scale: float
    bay_balance: float


def size_crank(brief: Brief) -> SizedCrank:
    """The first set of proportions that reaches the target. Raises DesignError if none does."""
    drafts = []
    for draft in bare_cranks(brief):
        if sized := size_lobes(draft):
            return sized
        drafts.append(draft)
    raise refusal(drafts)


def size_lobes(draft: Draft) -> SizedCrank | None:
    """Lobes for one draft, or None if they do not fit."""
    need, carriers, own = demand(draft)
    shared = dict(zip(carriers, share_out(list(carriers.values()), need), strict=True))
    if strain(list(carriers.values()), list(shared.values())) > 1.01:
        return None
    stout = tuple(n for n, mr in shared.items() if abs(mr) > _SLIVER * carriers[n].capacity(mr))
    if len(stout) < 2:  # two planes are needed, however little they carry
        stout = tuple(sorted({*stout, draft.lobed[0], draft.lobed[-1]}))
    if stout != draft.lobed and (sized := size_lobes(replace(draft, lobed=stout))):
        return sized
    plates = []
    for web, blank in zip(draft.plan.webs, draft.blanks, strict=True):
        mr = shared.get(web.number, 0j)
        plate = lobes.size(blank, snapped(mr / web.turn) if abs(mr) > 1e-9 * own else 0j)
        if plate is None:
            return None
        plates.append(plate)
    bevels = tuple(map(_unless_on_lobe, draft.bevels, draft.blanks, plates))
    if bevels != draft.bevels:
        return size_lobes(replace(draft, bevels=bevels))
    met = [
        (shared[n] / c.wish).real
        for n, c in carriers.items()
        if abs(c.wish) > _SLIVER * own / len(plates)
    ]
    scale = max(sum(abs(plate.mr) for plate in plates), _TRIM * own)
    return SizedCrank(
        draft, tuple(plates), scale, draft.brief.table.bay_balance * min(met, default=1.0)
    )


def _unless_on_lobe(bevel: Bevel | None, blank: Blank, plate: Plate) -> Bevel | None:
    """A bevel is left off where the lobe has turned so far that it would be cut too."""
    if bevel is None:
        return None
    bare = lobes.bare(blank)
    pieces = plate.profile.outer.beyond(bevel.start)
    return bevel if all(bare.distance(p.at(0.5)) < 1e-9 * blank.hub for p in pieces) else None
