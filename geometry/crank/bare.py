"""A crankshaft before its lobes: what it is asked for, and the unbalance of its own metal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from cq_balance.geometry.kernel.solids import revolved_volume, shaft_section
from cq_balance.geometry.motion.running_gear import swing_limit
from cq_balance.geometry.outlines import lobes, primitives
from cq_balance.geometry.outlines.lobes import BarePlate
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.slugs import slug_rule
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import DesignError, InputError, mistake
from cq_balance.solver.model.part_tables import Crankshaft
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import Unbalance

from . import features
from .features import Bevel, Flange, Stub
from .layout import PROPORTIONS, CrankLayout, Journal, Proportions, Web, lay_out, snapped

_USUAL_SWING = 1.15  # times the reach of the bare web


@dataclass(frozen=True)
class CrankSpec:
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
class BareCrank:
    """A crankshaft with everything settled but its lobes. The tuples follow the layout's webs."""

    spec: CrankSpec
    layout: CrankLayout
    nose: Stub | None
    tail: Stub | Flange | None
    bare_webs: tuple[BarePlate, ...]
    bevels: tuple[Bevel | None, ...]
    lobed: tuple[int, ...]

    @property
    def density(self) -> float:
        """kg/mm³."""
        return self.spec.table.material * PER_MM3

    def drilled(self, web: Web, profile: Profile) -> Profile:
        """A web's profile, in its own frame, with the bores of hollow pins."""
        bores = features.web_bores(self.spec.table, self.layout, web)
        return profile.drilled(primitives.circle(snapped(c / web.turn), r) for c, r in bores)

    def hollow(self, pin: Journal) -> primitives.Circle | None:
        drillable = any(pin in web.pins and not web.flying for web in self.layout.webs)
        return features.pin_bore(self.spec.table, self.layout, pin) if drillable else None

    def of_web(self, web: Web) -> Unbalance:
        """The unbalance of a web without its lobe."""
        bare, bevel = self.bare_webs[web.number - 1], self.bevels[web.number - 1]
        profile = self.drilled(web, Profile(lobes.plain_outline(bare)))
        own = Unbalance.at(profile.moment * web.thickness, web.z)
        own -= bevel.volume_unbalance(profile) if bevel else Unbalance()
        return own * (web.turn * self.density)

    def of_pin(self, pin: Journal) -> Unbalance:
        """The unbalance of a crankpin with its fillets."""
        section = shaft_section(pin.radius, 0, pin.length, (self.layout.fillet,) * 2)
        moment = revolved_volume(section) * pin.centre
        if bore := self.hollow(pin):
            moment -= primitives.circle(*bore).moment * pin.length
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


def bare_cranks(spec: CrankSpec) -> Iterator[BareCrank]:
    """From the most ordinary crank to the least: slugs come last."""
    for slugs in (False, True) if spec.table.slugs else (False,):
        made, errors = 0, []
        for proportions in PROPORTIONS:
            try:
                yield _bare_crank(spec, proportions, slugs)
                made += 1
            except DesignError as error:
                errors.append(error)
        if not made:
            raise errors[0]


def _bare_crank(spec: CrankSpec, proportions: Proportions, slugs: bool) -> BareCrank:
    table = spec.table
    layout = lay_out(spec.cylinders, table, proportions, spec.margin)
    keyed_tail = table.flange_diameter == 0 or spec.reach[1] is not None
    tail = (
        features.stub(table, layout, 1, spec.reach[1])
        if keyed_tail
        else features.flange(table, layout)
    )
    lobed = _lobed_webs(table, layout)
    bare_webs = tuple(
        _bare_web(spec, layout, web, proportions, slugs, web.number in lobed) for web in layout.webs
    )
    bevels = tuple(
        None if bare.shape == "full-circle" else features.bevel(table, layout, web)
        for web, bare in zip(layout.webs, bare_webs, strict=True)
    )
    if isinstance(tail, Flange) and tail.profile.outer.reach > (table.max_radius or math.inf):
        why = f"the flange swings to {tail.profile.outer.reach:g} mm; lower flange_diameter"
        raise DesignError(mistake("crankshaft.max_radius", table.max_radius, why))
    features.oilways(table, layout)
    nose = features.stub(table, layout, -1, spec.reach[0])
    return BareCrank(spec, layout, nose, tail, bare_webs, bevels, lobed)


def _lobed_webs(table: Crankshaft, layout: CrankLayout) -> tuple[int, ...]:
    able = tuple(web.number for web in layout.webs if not web.splits_a_throw)
    if isinstance(table.lobe_webs, str):
        return able if table.lobe_webs == "all" else (able[0], able[-1])
    if not set(table.lobe_webs) <= set(able):
        why = "the webs that can carry a lobe are " + ", ".join(map(str, able))
        raise InputError(mistake("crankshaft.lobe_webs", list(table.lobe_webs), why))
    return tuple(sorted(set(table.lobe_webs)))


def skirt_limit(spec: CrankSpec, layout: CrankLayout, web: Web) -> float:
    return swing_limit(layout.pistons, web.before.back, web.after.front, spec.margin)


def _bare_web(
    spec: CrankSpec,
    layout: CrankLayout,
    web: Web,
    proportions: Proportions,
    slugs: bool,
    lobed: bool,
) -> BarePlate:
    table, bosses = spec.table, layout.bosses(web)
    reach = max(abs(centre) + radius for centre, radius in bosses)
    if reach > (table.max_radius or math.inf):
        why = f"the bare webs swing to {reach:.4g} mm; raise it, or lower pin_diameter"
        raise DesignError(mistake("crankshaft.max_radius", table.max_radius, why))
    skirts = skirt_limit(spec, layout, web)
    if skirts < bosses[0][1] and not web.splits_a_throw:
        short = bosses[0][1] - skirts
        raise DesignError(
            f"crankshaft does not fit: a piston's skirt comes {short:.4g} mm too low to clear the "
            "bare web. Lengthen rod_length, shorten skirt, or lower main_diameter."
        )
    usual = round_size((2.5 if proportions.full_swing else _USUAL_SWING) * reach)
    limit = min(skirts, table.max_radius or usual)
    shape = table.lobe if lobed and not (web.flying and table.lobe == "full-circle") else "sector"
    if shape == "full-circle" and limit < reach:
        why = f"a full circle must swing to {reach:.4g} mm, and the skirt allows {limit:.4g} mm"
        raise DesignError(mistake("crankshaft.lobe", shape, why))
    return BarePlate(
        bosses=bosses,
        thickness=round(web.thickness, 9),
        density=table.material,
        limit=limit,
        shape=shape,
        span=math.radians(table.lobe_span or (176 if proportions.full_swing else 150)),
        corner=round_size(0.15 * layout.unit)
        if table.corner_radius is None
        else table.corner_radius,
        slugs=slug_rule(table) if slugs else None,
    )
