"""Why no crank reaches its target: how near the best came, and what holds it back."""

import math

from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines.roots import root
from cq_balance.geometry.parts.refusals import CrankRefusal, no_fit
from cq_balance.solver.shaft.fatigue import LEAST_FACTOR
from cq_balance.solver.unbalance import Unbalance

from .bare import BareCrank, skirt_limit
from .lobe_shares import demand, easiest, utilisation
from .strength import strength_of
from .webs import size_web

_ROOMY = 0.8  # a utilisation below which it is not room that the lobes lack


def too_little_room(tried: list[BareCrank]) -> CrankRefusal:
    """Say how near the best crank came, and what holds it back."""

    def at_best(crank: BareCrank, less: Unbalance) -> tuple[float, float]:
        """The least utilisation with `less` taken off the target, and the lobes' summed m·r."""
        need, by_web, _ = demand(crank)
        webs = list(by_web.values())
        shared = easiest(webs, need - less)
        return utilisation(webs, shared), sum(map(abs, shared))

    best = min(tried, key=lambda crank: at_best(crank, Unbalance()))
    worst, needed = at_best(best, Unbalance())
    if worst < _ROOMY:
        return CrankRefusal(
            f"crankshaft does not fit: its lobes need only {worst:.0%} of their room, but no "
            "outlines were found that give the solved balance."
        )
    full = 0.99 * min(_kept(best), worst)
    factor, slope, reached = best.spec.factor, best.spec.per_factor, None
    if factor is not None and at_best(best, slope)[1] != needed:
        # The utilisation falls as the factor does, until the lobes vanish.
        lower = (n / 4 for n in range(1, 41))
        drop = next((d for d in lower if at_best(best, slope * d)[0] < full), None)
        if drop is not None:
            reached = factor - root(lambda d: full - at_best(best, slope * d)[0], 0, drop, 1e-4)
    most = full * needed / worst
    return CrankRefusal(*no_fit("crankshaft", needed, most, _hindrance(best, worst), reached).args)


def too_weak(crank: BareCrank) -> CrankRefusal:
    """The only crank that fits has defaults that gave way too far."""
    weakest, layout = strength_of(crank).places[0], crank.layout
    main, pin = (2 * journals[0].radius for journals in (layout.mains, layout.pins))
    change = f"mains of {main:.4g} mm and pins of {pin:.4g} mm"
    if not crank.proportions.close_bearings:
        change = f"{len(layout.mains)} main bearings"
    return CrankRefusal(
        f"crankshaft does not fit: it has room only with {change}, which would lower the estimated "
        f"fatigue factor to {weakest.shown_factor}, at the {weakest.place}. It should be at least "
        f"{LEAST_FACTOR}."
    )


def _kept(crank: BareCrank) -> float:
    """The share of what full lobes' outlines give that is left once the webs are tapered."""
    need, by_web, _ = demand(crank)
    webs = list(by_web.values())
    shared = easiest(webs, need)
    fill, drawn, left = 0.95 / max(utilisation(webs, shared), 0.95), 0.0, 0.0
    for n, mr in zip(by_web, shared, strict=True):
        web = crank.layout.webs[n - 1]
        if crank.relief(web) and (sized := size_web(crank, web, fill * mr, None)):
            left -= abs(fill * mr) - sized.unbalance.mr
        drawn += abs(fill * mr)
    return min(1 + left / drawn, 1) if drawn else 1


def _hindrance(crank: BareCrank, overload: float) -> str:
    """What holds the tightest lobe back."""
    table, layout = crank.spec.table, crank.layout
    tightest = min(crank.lobed, key=lambda n: crank.bare_webs[n - 1].limit) - 1
    bare, skirts = crank.bare_webs[tightest], skirt_limit(crank.spec, layout, layout.webs[tightest])
    if table.lobe == "full-circle" and overload > 1e6 and lobes.capacity(bare, -1):
        return "Pockets cannot make a web heavy towards its pin"
    if bare.envelope and bare.limit >= bare.envelope.outer.reach:
        room = f", and the pistons allow at least {skirts:.4g} mm" if math.isfinite(skirts) else ""
        return f"The lobes fill crankshaft.outline, which reaches {bare.limit:.4g} mm{room}"
    if bare.limit >= skirts or bare.cam:
        return f"The piston skirt holds the lobes to {bare.limit:.4g} mm"
    room = f" to {skirts:.4g} mm" if math.isfinite(skirts) else ""
    return f"The pistons leave room to raise crankshaft.max_radius from {bare.limit:g} mm{room}"
