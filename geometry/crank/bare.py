"""A crankshaft before its lobes: what it is asked for, and the unbalance of its own metal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from cq_balance.geometry.kernel.solids import shaft_section, turned_volume
from cq_balance.geometry.motion.running_gear import swing_limit
from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines import primitives as shapes
from cq_balance.geometry.outlines.lobes import Blank
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.slugs import slug_rule
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import DesignError, InputError, mistake
from cq_balance.solver.model.part_tables import Crankshaft
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import tidy
from cq_balance.solver.unbalance import Unbalance

from . import features
from .features import Bevel, Flange, Stub
from .layout import STANCES, Journal, Plan, Stance, Web, plan_crank, snapped

_USUAL_SWING = 1.15  # times the reach of the bare web


@dataclass(frozen=True)
class Brief:
    """What a crankshaft is asked for. Keyed ends must reach to the heights in `reach`.

    Its net `unbalance` gives it the balance `factor`, which is None if it carries no counterweight,
    and grows by `per_factor` for each unit of that. `extra` is the unbalance of whatever has no
    closed form and was weighed instead.
    """

    table: Crankshaft
    cylinders: tuple[SliderCrank, ...]
    unbalance: Unbalance
    factor: float | None
    per_factor: Unbalance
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


def bare_cranks(brief: Brief) -> Iterator[Draft]:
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
    plan = plan_crank(brief.cylinders, table, stance, brief.margin)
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


def skirt_limit(brief: Brief, plan: Plan, web: Web) -> float:
    return swing_limit(plan.gears, web.before.back, web.after.front, brief.margin)


def _blank(brief: Brief, plan: Plan, web: Web, stance: Stance, slugs: bool, lobed: bool) -> Blank:
    table, bosses = brief.table, plan.bosses(web)
    reach = max(abs(centre) + radius for centre, radius in bosses)
    if reach > (table.max_radius or math.inf):
        why = f"the bare webs swing to {reach:.4g} mm; raise it, or lower pin_diameter"
        raise DesignError(mistake("crankshaft.max_radius", table.max_radius, why))
    skirts = skirt_limit(brief, plan, web)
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
