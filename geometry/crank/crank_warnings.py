"""A crankshaft's warnings: keys with no effect, sizes that would not run, and what gave way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from cq_balance.geometry.outlines.cut_lobes import CUTS
from cq_balance.geometry.parts.refusals import CrankRefusal
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.quantities.standard_sizes import round_size

from .bare import BareCrank, lobed_webs
from .details.ends_and_bores import Flange
from .layout.journals import CrankLayout
from .layout.proportions import STUBBY, USUAL
from .layout.spacing import lay_out
from .sizing import SizedCrank

_FLANGE_KEYS = ("flange_thickness", "bolt_count", "bolt_circle", "bolt_diameter")
_LOBE_KEYS = ("lobe", "outline", "lobe_span", "corner_radius")
_SLUG_KEYS = ("slugs", "slug_diameter", "slug_wall")


def input_warnings(crank: BareCrank) -> list[str]:
    table, layout = crank.spec.table, crank.layout
    found = [*_of_rods(layout), *_of_bearings(table, layout), *_unused(crank)]
    return list(dict.fromkeys(found))


def _of_rods(layout: CrankLayout) -> Iterator[str]:
    if shift := max(round(abs(p.z - p.cylinder.z), 6) for p in layout.pistons):
        yield (
            f"split pins put their rods {2 * shift:g} mm apart, but the loads are for rods in one "
            f'plane; give bank_offset = "{2 * shift:g} mm", or each cylinder its own z, to count '
            "that"
        )
    for pin in layout.pins:
        if layout.side_clearance(pin) <= 0:
            yield "crankshaft: the rods fill pin_length, and have no side clearance"
        for a, b in combinations((p for p in layout.pistons if p.cylinder in pin.rods), 2):
            apart, width = abs(a.z - b.z), (a.rod_width + b.rod_width) / 2
            if 1e-6 < apart < width - 1e-6:
                yield (
                    f"crankshaft: rods {width:g} mm wide overlap, since they are {apart:g} mm "
                    "apart on their pin; raise bank_offset, or lower rod_width"
                )


def _of_bearings(table: Crankshaft, layout: CrankLayout) -> Iterator[str]:
    flying = [web for web in layout.webs if web.flying and not web.splits_a_throw]
    if unasked := [web for web in flying if web.before.rods[0].throw not in table.flying_webs]:
        mains, gap = len(layout.mains), unasked[0].after.front - unasked[0].before.back
        yield (
            f"crankshaft: the main bearings gave way from {mains + len(unasked)} to {mains}, and "
            f"flying webs join the other throws: two webs and a main do not fit in the {gap:.4g} "
            "mm between pins. Give a web_thickness and a main_length that do, or list flying_webs"
        )
    for journal in layout.journals:
        given = table.pin_length or journal.rods[0].rod_width if journal.rods else table.main_length
        if not given and journal.length < STUBBY * 2 * journal.radius - 1e-6:
            yield (
                f"crankshaft: the pitch leaves a {'crankpin' if journal.rods else 'main journal'} "
                f"only {journal.length:.3g} mm long, which is short for a bearing of "
                f"{2 * journal.radius:.4g} mm"
            )


def spanless(table: Crankshaft) -> str:
    """The name of a crank's lobes, if they are not drawn to `lobe_span`."""
    names = {"full-circle": "full circles", "segment": "segments"}
    names["least-inertia"] = "lobes of least inertia"
    name = "lobes that are cut from an outline" if table.outline else names.get(table.lobe, "")
    return "" if table.style == "bolt-on" else name


def _unused(crank: BareCrank) -> Iterator[str]:
    table = crank.spec.table
    shared = len(lobed_webs(table, crank.layout)) > 2
    as_sectors = shared and table.lobe in CUTS and not table.outline
    cases = [
        (not isinstance(crank.tail, Flange), "without a flange", _FLANGE_KEYS),
        (not crank.lobed, "without lobes", (*_LOBE_KEYS, *_SLUG_KEYS)),
        (not shared, "without three webs for lobes", ("aim",)),
        (crank.lobed and table.style == "bolt-on", "on bolt-on lobes", ("lobe", *_SLUG_KEYS)),
        (spanless(table) and not as_sectors, f"on {spanless(table)}", ("lobe_span",)),
    ]
    for holds, where, keys in cases:
        for key in keys if holds else ():
            if getattr(table, key) != Crankshaft.model_fields[key].default:
                yield f"crankshaft.{key} has no effect {where}"


def changed_size_warnings(sized: SizedCrank) -> Iterator[str]:
    crank, layout, table = sized.crank, sized.crank.layout, sized.crank.spec.table
    changes = list(_of_lobes(sized))
    if crank.proportions != USUAL:
        changes[:0] = _of_layout(_usual_layout(crank), layout)
    for what, change in changes:
        yield f"crankshaft: to make room, {what} gave way {change}"
    short = {n: share for n, share in sized.bays.items() if share < table.bay_balance - 0.02}
    if short and sized.crowded and sized.aim == "bays":
        worst = min(short, key=short.__getitem__)
        yield (
            f"crankshaft: for want of room, bay_balance gave way from {table.bay_balance:.0%} to "
            f"{max(short[worst], 0):.0%} on web {worst}. The whole crank has the solved balance, "
            "and the main bearings carry the rest"
        )
    if sized.aim == "bays" != table.aim and len(lobed_webs(table, layout)) > 2:
        yield (
            f'crankshaft: for aim = "{table.aim}", no lobes were found that fit and do better than '
            'those of "bays", so it has those'
        )
    webs_of = defaultdict(list)
    for web in sized.webs:
        for warning in web.plate.warnings:
            webs_of[warning].append(web.web.number)
    for warning, numbers in webs_of.items():
        yield f"crankshaft: {warning}, on {_webs(numbers)}"
    tapered = [web for web in layout.webs if not web.flying]
    if table.bevel and (square := [web.number for web in tapered if not crank.relief(web)]):
        yield f"crankshaft: bevel is left off {_webs(square)}, where it would cut what is needed"
    forged = [web.web.number for web in sized.webs if web.plate.mr and not web.bolts]
    if table.style == "bolt-on" and forged:
        yield f"crankshaft: bolts have no room on {_webs(forged)}; a lobe there is part of its web"
    if thinned := [web for web in layout.webs if web.thickness < web.size - 1e-6]:
        yield (
            "crankshaft: the given lengths fill the pitch, so web_thickness includes the thrust "
            f"collars: the plate of web {thinned[0].number} is {thinned[0].thickness:.4g} mm of "
            f"its {thinned[0].size:.4g} mm. A smaller `clearance` lowers them"
        )


def _usual_layout(crank: BareCrank) -> CrankLayout:
    """The same bearings with the usual sizes; or with its own webs, if the usual leave no room."""
    spec, chosen = crank.spec, crank.proportions
    usual = replace(USUAL, close_bearings=chosen.close_bearings)
    try:
        return lay_out(spec.cylinders, spec.table, usual, spec.margin)
    except CrankRefusal:
        usual = replace(chosen, journals=USUAL.journals, shoulder=USUAL.shoulder)
        return lay_out(spec.cylinders, spec.table, usual, spec.margin)


def _of_layout(usual: CrankLayout, layout: CrankLayout) -> Iterator[tuple[str, str]]:
    sizes = {
        "main_diameter": [2 * each.mains[0].radius for each in (usual, layout)],
        "pin_diameter": [2 * each.pins[0].radius for each in (usual, layout)],
        "shoulder": [each.shoulder for each in (usual, layout)],
    }
    if len(usual.mains) > 2:
        sizes["the inner mains' length"] = [each.mains[1].length for each in (usual, layout)]
    webs = defaultdict(list)
    for was, web in zip(usual.webs, layout.webs, strict=True):
        if abs(was.size - web.size) > 1e-6:
            webs[_change(was.size, web.size)].append(web.number)
    for change, numbers in webs.items():
        yield "web_thickness", f"{change} on {_webs(numbers)}"
    for key, (old, new) in sizes.items():
        if abs(old - new) > 1e-3 * old:
            yield key, _change(old, new)


def _of_lobes(sized: SizedCrank) -> Iterator[tuple[str, str]]:
    crank, table = sized.crank, sized.crank.spec.table
    lobed = [web for web in sized.webs if web.plate.mr]
    if lobed and not (table.max_radius or table.outline):
        widest = max(lobed, key=lambda web: web.plate.radius)
        bosses = crank.bare_webs[widest.web.number - 1].bosses
        usual = round_size(USUAL.swing * max(abs(centre) + radius for centre, radius in bosses))
        if widest.plate.radius > 1.01 * usual:
            yield "max_radius", _change(usual, widest.plate.radius)
    widened = crank.proportions.span != USUAL.span and not table.lobe_span
    if lobed and widened and not spanless(table):
        yield "lobe_span", f"from {USUAL.span:g}° to {crank.proportions.span:g}°"


def _change(old: float, new: float) -> str:
    return f"from {old:.4g} to {new:.4g} mm"


def _webs(numbers: Sequence[int]) -> str:
    *others, last = map(str, numbers)
    return f"webs {', '.join(others)} and {last}" if others else f"web {last}"
