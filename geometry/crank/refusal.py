"""Why no crank reaches its target: how near the best came, and what to change."""

from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines.roots import root
from cq_balance.geometry.parts.no_fit import no_fit
from cq_balance.solver.errors import DesignError
from cq_balance.solver.unbalance import Unbalance

from .bare import BareCrank, skirt_limit
from .sharing import demand, easiest, utilisation


def refusal(tried: list[BareCrank]) -> DesignError:
    """Say how near the best crank came, and what holds it back."""

    def at_best(crank: BareCrank, less: Unbalance) -> tuple[float, float]:
        """The least utilisation with `less` taken off the target, and the lobes' summed m·r."""
        need, by_web, _ = demand(crank)
        webs = list(by_web.values())
        shared = easiest(webs, need - less)
        return utilisation(webs, shared), sum(map(abs, shared))

    best = min(tried, key=lambda crank: at_best(crank, Unbalance()))
    worst, needed = at_best(best, Unbalance())
    factor, slope, reached = best.spec.factor, best.spec.per_factor, None
    if factor is not None and at_best(best, slope)[1] != needed:
        # The utilisation falls as the factor does, until the lobes vanish.
        lower = (n / 4 for n in range(1, 41))
        drop = next((d for d in lower if at_best(best, slope * d)[0] < 0.99), None)
        if drop is not None:
            reached = factor - root(lambda d: 0.99 - at_best(best, slope * d)[0], 0, drop, 1e-4)
    most = 0.99 * needed / max(worst, 1)
    return no_fit("crankshaft", needed, most, ", or ".join(_advice(best, worst)), reached)


def _advice(crank: BareCrank, overload: float) -> list[str]:
    """What to change, starting with whatever holds the tightest lobe back."""
    table, layout = crank.spec.table, crank.layout
    tightest = min(crank.lobed, key=lambda n: crank.bare_webs[n - 1].limit) - 1
    bare = crank.bare_webs[tightest]
    limit = bare.limit
    if table.lobe == "full-circle" and overload > 1e6 and lobes.capacity(bare, -1):
        advice = ['Pockets cannot make a web heavy towards its pin: use lobe = "sector"']
        return advice + (["put lobes on more webs"] if table.lobe_webs != "all" else [])
    if limit >= skirt_limit(crank.spec, layout, layout.webs[tightest]):
        held = f"The piston skirt holds the lobes to {limit:.4g} mm"
        advice = [f"{held}: lengthen rod_length or shorten skirt"]
    else:
        advice = [f"Raise crankshaft.max_radius from {limit:g} mm"]
    if table.web_thickness:
        advice.append(f"raise web_thickness from {table.web_thickness:g} mm")
    elif len(layout.pins) > 1:
        advice.append("widen the pitch for thicker webs")
    advice += ["put lobes on more webs"] if table.lobe_webs != "all" else []
    advice += ['use lobe = "sector"'] if table.lobe != "sector" else []
    advice += ["lower the factor" if table.slugs else "allow slugs = true"]
    return advice
