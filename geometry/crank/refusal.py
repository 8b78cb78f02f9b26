"""Why no crank reaches its target: how near the best came, and what to change."""

from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines.roots import root
from cq_balance.geometry.parts.no_fit import no_fit
from cq_balance.solver.errors import DesignError
from cq_balance.solver.unbalance import Unbalance

from .bare import Draft, skirt_limit
from .sharing import demand, easiest, strain


def refusal(drafts: list[Draft]) -> DesignError:
    """Say how near the best draft came, and what holds it back."""

    def strained(draft: Draft, less: Unbalance) -> tuple[float, float]:
        need, by_web, _ = demand(draft)
        carriers = list(by_web.values())
        shared = easiest(carriers, need - less)
        return strain(carriers, shared), sum(map(abs, shared))

    best = min(drafts, key=lambda draft: strained(draft, Unbalance()))
    worst, needed = strained(best, Unbalance())
    factor, slope, reached = best.brief.factor, best.brief.per_factor, None
    if factor is not None and strained(best, slope)[1] != needed:
        # The strain falls as the factor does, until the lobes vanish.
        lower = (n / 4 for n in range(1, 41))
        drop = next((d for d in lower if strained(best, slope * d)[0] < 0.99), None)
        if drop is not None:
            reached = factor - root(lambda d: 0.99 - strained(best, slope * d)[0], 0, drop, 1e-4)
    most = 0.99 * needed / max(worst, 1)
    return no_fit("crankshaft", needed, most, ", or ".join(_advice(best, worst)), reached)


def _advice(draft: Draft, strained: float) -> list[str]:
    """What to change, starting with whatever holds the tightest lobe back."""
    table, plan = draft.brief.table, draft.plan
    tightest = min(draft.lobed, key=lambda n: draft.blanks[n - 1].limit) - 1
    blank = draft.blanks[tightest]
    limit = blank.limit
    if table.lobe == "full-circle" and strained > 1e6 and lobes.capacity(blank, -1):
        advice = ['Pockets cannot make a web heavy towards its pin: use lobe = "sector"']
        return advice + (["put lobes on more webs"] if table.lobe_webs != "all" else [])
    if limit >= skirt_limit(draft.brief, plan, plan.webs[tightest]):
        held = f"The piston skirt holds the lobes to {limit:.4g} mm"
        advice = [f"{held}: lengthen rod_length or shorten skirt"]
    else:
        advice = [f"Raise crankshaft.max_radius from {limit:g} mm"]
    if table.web_thickness:
        advice.append(f"raise web_thickness from {table.web_thickness:g} mm")
    elif len(plan.pins) > 1:
        advice.append("widen the pitch for thicker webs")
    advice += ["put lobes on more webs"] if table.lobe_webs != "all" else []
    advice += ['use lobe = "sector"'] if table.lobe != "sector" else []
    advice += ["lower the factor" if table.slugs else "allow slugs = true"]
    return advice
