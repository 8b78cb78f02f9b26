"""The warnings about a crankshaft that its user may not expect: keys with no effect, and sizes
that can be drawn but would not run."""

from collections.abc import Iterator
from itertools import combinations

from cq_balance.geometry.outlines.cuts import CUTS
from cq_balance.solver.model.crank_table import Crankshaft

from .bare import BareCrank, lobed_webs
from .details.features import Flange
from .layout.journals import CrankLayout
from .layout.proportions import STUBBY

_FLANGE_KEYS = ("flange_thickness", "bolt_count", "bolt_circle", "bolt_diameter")
_LOBE_KEYS = ("lobe", "outline", "lobe_span", "corner_radius")
_SLUG_KEYS = ("slugs", "slug_diameter", "slug_wall")


def doubts(crank: BareCrank) -> list[str]:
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
