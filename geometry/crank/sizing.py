"""Sizing a crankshaft's lobes so that the whole solid has the solved net unbalance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from cq_balance.geometry.kernel.solids import shaft_section, turned_volume
from cq_balance.geometry.motion.running_gear import swing_limit
from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines import primitives as shapes
from cq_balance.geometry.outlines.lobes import Blank, Plate
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.roots import root
from cq_balance.geometry.outlines.slugs import slug_rule
from cq_balance.geometry.parts.no_fit import no_fit
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.errors import DesignError, InputError, mistake
from cq_balance.solver.model.part_tables import Crankshaft
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import tidy
from cq_balance.solver.unbalance import Unbalance, from_planes, total

from . import features
from .features import Bevel, Flange, Stub
from .layout import STANCES, Journal, Plan, Stance, Web, plan_crank, snapped
from .sharing import Carrier, easiest, share_out, strain

_USUAL_SWING = 1.15  # times the reach of the bare web
_SLIVER = 0.03  # of a web's capacity; a smaller lobe is left off if the others can do without
# Of the m·r of the pins and webs. Lobes smaller than this only trim a crank that all but balances
# itself, and 0.02 % of them can be finer than the 32-bit numbers of an STL.
_TRIM = 0.25


@dataclass(frozen=True)
class Brief:
    """What a crankshaft is asked for. Keyed ends must reach to the heights in `reach`.

    `extra` is the unbalance of whatever has no closed form and was weighed instead.
    """

    solution: Solution
    table: Crankshaft
    margin: float
    reach: tuple[float | None, float | None] = (None, None)
    extra: Unbalance = field(default_factory=Unbalance)


@dataclass(frozen=True)
class Draft:
    """A crankshaft with everything settled but its lobes. The tuples follow the plan's webs."""

    brief: Brief
    plan: Plan
    nose: Stub | None
    tail: Stub | Flange | None
    blanks: tuple[Blank, ...]
    bevels: tuple[Bevel | None, ...]
    lobed: tuple[int, ...]

    @property
    def density(self) -> float:
        """kg/mm³."""
        return self.brief.table.material * PER_MM3

    def drilled(self, web: Web, profile: Profile) -> Profile:
        """A web's profile, in its own frame, with the bores of hollow pins."""
        bores = features.web_bores(self.brief.table, self.plan, web)
        return profile.drilled(shapes.circle(snapped(c / web.turn), r) for c, r in bores)

    def hollow(self, pin: Journal) -> shapes.Circle | None:
        drillable = any(pin in web.pins and not web.flying for web in self.plan.webs)
        return features.pin_bore(self.brief.table, self.plan, pin) if drillable else None

    def of_web(self, web: Web) -> Unbalance:
        """The unbalance of a web without its lobe."""
        blank, bevel = self.blanks[web.number - 1], self.bevels[web.number - 1]
        profile = self.drilled(web, Profile(lobes.bare(blank)))
        own = Unbalance.at(profile.moment * web.thickness, web.z)
        own -= bevel.volume_unbalance(profile) if bevel else Unbalance()
        return own * (web.turn * self.density)

    def of_pin(self, pin: Journal) -> Unbalance:
        """The unbalance of a crankpin with its fillets."""
        section = shaft_section(pin.radius, 0, pin.length, (self.plan.fillet,) * 2)
        moment = turned_volume(section) * pin.centre
        if bore := self.hollow(pin):
            moment -= shapes.circle(*bore).moment * pin.length
        return Unbalance.at(moment * self.density, pin.z)

    def of_ends(self) -> Unbalance:
        ends = Unbalance()
        for end in (self.nose, self.tail):
            if isinstance(end, Stub) and end.keyseat:
                ends -= end.keyseat.volume_unbalance
            elif isinstance(end, Flange):
                moment = end.profile.moment * (end.back - end.front)
                ends += Unbalance.at(moment, (end.front + end.back) / 2)
        return ends * self.density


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
    for draft in _drafts(brief):
        if sized := size_lobes(draft):
            return sized
        drafts.append(draft)
    raise _refusal(drafts)


def _drafts(brief: Brief) -> Iterator[Draft]:
    """From the most ordinary crank to the least: slugs come last."""
    for slugs in (False, True) if brief.table.slugs else (False,):
        drafted, errors = 0, []
        for stance in STANCES:
            try:
                yield _draft(brief, stance, slugs)
                drafted += 1
            except DesignError as error:
                errors.append(error)
        if not drafted:
            raise errors[0]


def _draft(brief: Brief, stance: Stance, slugs: bool) -> Draft:
    table = brief.table
    plan = plan_crank(brief.solution.cylinders, table, stance, brief.margin)
    keyed_tail = table.flange_diameter == 0 or brief.reach[1] is not None
    tail = (
        features.stub(table, plan, 1, brief.reach[1])
        if keyed_tail
        else features.flange(table, plan)
    )
    lobed = _lobed_webs(table, plan)
    blanks = tuple(
        _blank(brief, plan, web, stance, slugs, web.number in lobed) for web in plan.webs
    )
    bevels = tuple(
        None if blank.shape == "full-circle" else features.bevel(table, plan, web)
        for web, blank in zip(plan.webs, blanks, strict=True)
    )
    if isinstance(tail, Flange) and tail.profile.outer.reach > (table.max_radius or math.inf):
        why = f"the flange swings to {tail.profile.outer.reach:g} mm; lower flange_diameter"
        raise DesignError(mistake("crankshaft.max_radius", table.max_radius, why))
    features.oilways(table, plan)
    nose = features.stub(table, plan, -1, brief.reach[0])
    return Draft(brief, plan, nose, tail, blanks, bevels, lobed)


def _lobed_webs(table: Crankshaft, plan: Plan) -> tuple[int, ...]:
    able = tuple(web.number for web in plan.webs if not web.splits_a_throw)
    if isinstance(table.lobe_webs, str):
        return able if table.lobe_webs == "all" else (able[0], able[-1])
    if not set(table.lobe_webs) <= set(able):
        why = "the webs that can carry a lobe are " + ", ".join(map(str, able))
        raise InputError(mistake("crankshaft.lobe_webs", list(table.lobe_webs), why))
    return tuple(sorted(set(table.lobe_webs)))


def _skirt_limit(brief: Brief, plan: Plan, web: Web) -> float:
    return swing_limit(plan.gears, web.before.back, web.after.front, brief.margin)


def _blank(brief: Brief, plan: Plan, web: Web, stance: Stance, slugs: bool, lobed: bool) -> Blank:
    table, bosses = brief.table, plan.bosses(web)
    reach = max(abs(centre) + radius for centre, radius in bosses)
    if reach > (table.max_radius or math.inf):
        why = f"the bare webs swing to {reach:.4g} mm; raise it, or lower pin_diameter"
        raise DesignError(mistake("crankshaft.max_radius", table.max_radius, why))
    skirts = _skirt_limit(brief, plan, web)
    if skirts < bosses[0][1] and not web.splits_a_throw:
        short = bosses[0][1] - skirts
        raise DesignError(
            f"crankshaft does not fit: a piston's skirt comes {short:.4g} mm too low to clear the "
            "bare web. Lengthen rod_length, shorten skirt, or lower main_diameter."
        )
    usual = tidy((2.5 if stance.bold else _USUAL_SWING) * reach)
    limit = min(skirts, table.max_radius or usual)
    shape = table.lobe if lobed and not (web.flying and table.lobe == "full-circle") else "sector"
    if shape == "full-circle" and limit < reach:
        why = f"a full circle must swing to {reach:.4g} mm, and the skirt allows {limit:.4g} mm"
        raise DesignError(mistake("crankshaft.lobe", shape, why))
    return Blank(
        bosses=bosses,
        thickness=round(web.thickness, 9),
        density=table.material,
        limit=limit,
        shape=shape,
        span=math.radians(table.lobe_span or (176 if stance.bold else 150)),
        corner=tidy(0.15 * plan.unit) if table.corner_radius is None else table.corner_radius,
        slugs=slug_rule(table) if slugs else None,
    )


def _demand(draft: Draft) -> tuple[Unbalance, dict[int, Carrier], float]:
    """What the lobes must add, the webs that may carry it, and the crank's own summed m·r."""
    solution, plan, webs = draft.brief.solution, draft.plan, draft.plan.webs
    of_webs = [draft.of_web(web) for web in webs]
    wishes = [-own.static for own in of_webs]
    own = [*of_webs, draft.of_ends(), draft.brief.extra]
    for _, group in groupby(plan.pins, key=lambda pin: pin.rods[0].throw):
        pins = list(group)
        own += map(draft.of_pin, pins)
        bay = own[-len(pins) :]
        if solution.balances_crank:
            factor = solution.factor or 0.0
            for rod in (rod for pin in pins for rod in pin.rods):
                bobweight = rod.rotating_mass + factor * rod.reciprocating_mass
                bay.append(Unbalance.at(bobweight * rod.crankpin, rod.z))
        first, last = plan.journals.index(pins[0]) - 1, plan.journals.index(pins[-1])
        shares = total([*bay, *of_webs[first + 1 : last]]).in_planes([webs[first].z, webs[last].z])
        wishes[first] -= shares[0]
        wishes[last] -= shares[1]
    share = draft.brief.table.bay_balance
    carriers = {
        n: Carrier(draft.blanks[n - 1], webs[n - 1].turn, webs[n - 1].z, share * wishes[n - 1])
        for n in draft.lobed
    }
    return solution.crank_unbalance - total(own), carriers, sum(part.mr for part in own)


def size_lobes(draft: Draft) -> SizedCrank | None:
    """Lobes for one draft, or None if they do not fit."""
    need, carriers, own = _demand(draft)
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


def _refusal(drafts: list[Draft]) -> DesignError:
    """Say how near the best draft came, and what holds it back."""

    def strained(draft: Draft, less: Unbalance) -> tuple[float, float]:
        need, by_web, _ = _demand(draft)
        carriers = list(by_web.values())
        shared = easiest(carriers, need - less)
        return strain(carriers, shared), sum(map(abs, shared))

    best = min(drafts, key=lambda draft: strained(draft, Unbalance()))
    worst, needed = strained(best, Unbalance())
    solution = best.brief.solution
    weights, factor = solution.crank_weights, solution.factor
    slope = from_planes((w.per_factor for w in weights), (w.z for w in weights))
    reached = None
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
    if limit >= _skirt_limit(draft.brief, plan, plan.webs[tightest]):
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
