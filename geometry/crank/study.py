"""A sized crank at work: its bearing loads, bending and strength, and its aims compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cq_balance.solver.model.crank_table import AIMS
from cq_balance.solver.shaft.beam import Bending, Turning, free_bending
from cq_balance.solver.shaft.bearings import Bearing, bearing

from .bare import bare_crank, bare_metal, in_webs, lobed_webs
from .sizing import SizedCrank, size_lobes
from .strength import Strength, strength_of

_GAIN = 5e-4  # an aim that betters the usual lobes by less than this share keeps them


@dataclass(frozen=True, eq=False)
class CrankStudy:
    """The loads on a crank as it is `sized`. One that is aimed has the `plain` study, of the
    same crank with the default aim."""

    sized: SizedCrank
    plain: "CrankStudy | None" = None

    @property
    def usual(self) -> SizedCrank:
        """The crank with the default aim."""
        return (self.plain or self).sized

    @cached_property
    def _bare(self) -> Turning:
        return bare_metal(self.sized.crank)

    @cached_property
    def _metal(self) -> Turning:
        return self._bare + in_webs((each.web, each.unbalance) for each in self.sized.webs)

    @cached_property
    def bearings(self) -> tuple[Bearing, ...]:
        """The mains, from the front."""
        layout, duty = self.sized.crank.layout, self.sized.crank.spec.duty
        areas = [2 * main.radius * (main.length - 2 * layout.fillet) for main in layout.mains]
        if len(areas) == 1:
            areas = [2 * layout.mains[0].radius * layout.mains[0].length / 3] * 2
        lobed, bare = (
            duty.on_mains(metal, layout.supports) * duty.spin for metal in (self._metal, self._bare)
        )
        return tuple(
            replace(bearing(duty, z, load, area), without_lobes=bearing(duty, z, without, area))
            for z, area, load, without in zip(layout.supports, areas, lobed, bare, strict=True)
        )

    @cached_property
    def crankpins(self) -> tuple[Bearing, ...]:
        """The big end of each rod that rides on a pin, by cylinder."""
        layout, duty = self.sized.crank.layout, self.sized.crank.spec.duty
        fillets = 0 if self.sized.crank.spec.table.style == "pressed" else 2 * layout.fillet
        pins = {rod.number: pin for pin in layout.pins for rod in pin.rods}
        found = []
        for piston, load in zip(layout.pistons, duty.on_pins, strict=True):
            if not (cylinder := piston.cylinder).link:
                pin = pins[cylinder.number]
                abreast = sum(not rod.link for rod in pin.rods)
                area = 2 * pin.radius * min(piston.rod_width, (pin.length - fillets) / abreast)
                big_end = bearing(duty, piston.z, load * abs(pin.centre) / pin.centre, area)
                found.append(replace(big_end, cylinder=cylinder.number))
        return tuple(found)

    @cached_property
    def bending(self) -> Bending:
        duty, layout = self.sized.crank.spec.duty, self.sized.crank.layout
        turning = self._metal + duty.fixed + duty.bobweights
        return free_bending(turning, layout.outer_supports, duty.speed)

    @cached_property
    def strength(self) -> Strength:
        return strength_of(self.sized.crank)

    @property
    def peak_load(self) -> float:
        """On any main, N."""
        return max(main.peak for main in self.bearings)

    @property
    def shaped_mass(self) -> float:
        """What the lobes add, kg, less the webs' tapers, which a turned lobe may shorten."""
        crank = self.sized.crank
        tapers = sum(crank.offcut(web, crank.plain(web))[0] for web in crank.layout.webs)
        return sum(each.mass for each in self.sized.webs) - tapers

    @cached_property
    def aims(self) -> dict[str, "CrankStudy"]:
        """The crank that each aim gives; none if it has only the two lobes that balance needs."""
        if self.plain:
            return self.plain.aims
        bare = self.sized.crank
        if len(lobed_webs(bare.spec.table, bare.layout)) <= 2:
            return {}
        sized = (size_lobes(bare_crank(bare.spec, bare.proportions), aim) for aim in AIMS[1:])
        tried = [CrankStudy(each, self) for each in sized if each]
        return {aim: _best(aim, self, tried) for aim in AIMS}


def studied(usual: SizedCrank, aim: str) -> CrankStudy:
    """A crank of the same proportions, with its lobes placed for an aim if that betters it."""
    plain = CrankStudy(usual)
    return plain if aim == "bays" else plain.aims.get(aim, plain)


def _best(aim: str, plain: CrankStudy, tried: Sequence[CrankStudy]) -> CrankStudy:
    """Tapers and bolts come in steps, so the lobes that were placed for another aim may win."""
    best = plain
    for study in sorted(tried, key=lambda study: study.sized.aim != aim) if aim != "bays" else ():
        was, now = (_measure(each, aim) for each in (best, study))
        best = study if now < was - _GAIN * abs(was) else best
    return best


def _measure(study: CrankStudy, aim: str) -> float:
    if aim == "mass":
        return study.shaped_mass
    return study.peak_load if aim == "bearings" else study.bending.peak
