"""One web with its lobe: what that adds to the bare web, once it is tapered and bolted."""

from dataclasses import dataclass, replace

from cq_balance.geometry.outlines import lobes, primitives
from cq_balance.geometry.outlines.outline import Outline
from cq_balance.geometry.outlines.plate import Plate
from cq_balance.solver.unbalance import Unbalance

from .bare import BareCrank
from .details import forging
from .details.bolted_lobes import BoltedLobe, bolted
from .layout.journals import Web, snapped


@dataclass(frozen=True)
class SizedWeb:
    """`plate` and `bolts` are in the web's own frame, and `unbalance` is in the crank's."""

    web: Web
    plate: Plate
    mass: float
    unbalance: Unbalance
    bolts: BoltedLobe | None = None


def size_web(crank: BareCrank, web: Web, mr: complex, earlier: SizedWeb | None) -> SizedWeb | None:
    """The web whose outline gains `mr`, or None if it cannot. It keeps its `earlier` bolts."""
    bare = crank.bare_webs[web.number - 1]
    if not (plate := lobes.size(bare, snapped(mr / web.turn))):
        return None
    mass, unbalance, bolts = plate.mass, Unbalance.at(plate.mr * web.turn, web.z), None
    if mr:
        plain, lobed = crank.offcut(web, crank.plain(web)), crank.offcut(web, plate.profile)
        mass, unbalance = mass + plain[0] - lobed[0], unbalance + plain[1] - lobed[1]
    if mr and bare.shape == "seated":
        bolts = bolted(
            plate.profile.outer,
            bare.hub,
            plate.direction,
            web.front,
            web.back,
            bare.density,
            crank.spec.duty.speed,
            avoid=bare.bosses[1:],
            earlier=earlier.bolts.bolting if earlier and earlier.bolts else None,
        )
        if not bolts:
            return None
        mass, unbalance = mass + bolts.mass, unbalance + bolts.correction * web.turn
    return SizedWeb(web, plate, mass, unbalance, bolts)


def with_suiting_reliefs(crank: BareCrank, sized: list[SizedWeb]) -> BareCrank:
    """The same crank, unless a lobe has come where its web's relief would spoil it."""
    reliefs = []
    for web, choices in zip(sized, crank.reliefs, strict=True):
        whole = [*web.plate.slugs, *_bolted_parts(web)]
        suiting = (n for n, r in enumerate(choices) if forging.suits(r, web.web, web.plate, whole))
        reliefs.append(choices[next(suiting, len(choices)) :])
    return crank if tuple(reliefs) == crank.reliefs else replace(crank, reliefs=tuple(reliefs))


def _bolted_parts(web: SizedWeb) -> list[Outline]:
    """A separate lobe, and the metal round the ends of its tapped holes."""
    if not (bolts := web.bolts):
        return []
    ends = (complex(bolts.joint.bottom, y) for y in bolts.bolting.offsets)
    holes = [primitives.circle(end, 0.5 * bolts.bolting.bolt.diameter) for end in ends]
    return [outline.moved(bolts.direction) for outline in (bolts.blank, *holes)]
