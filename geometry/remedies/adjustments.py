"""The things that a builder might change to make a crank fit, the least invasive first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cq_balance.geometry.crank.bare import BareCrank, skirt_limit
from cq_balance.geometry.crank.details.ends_and_bores import Stub
from cq_balance.geometry.crank.lobe_shares import demand
from cq_balance.geometry.motion.running_gear import pistons_without_crank
from cq_balance.geometry.parts.refusals import CrankRefusal
from cq_balance.geometry.weights.plates import natural_size
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.quantities.materials import STEEL
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.quantities.units import INCH, OUNCE

from .attempts import Attempt, Change, typed

_STEPS = 64


@dataclass(frozen=True)
class Adjustment:
    """The `steps` by which one `key` might change, from the smallest to the largest believable."""

    key: str
    steps: Sequence[Change]


def adjustments(attempt: Attempt) -> list[Adjustment]:
    """Whatever might help. The keys that an obstacle names come first."""
    assert attempt.solution
    if attempt.obstacle or not attempt.crank:
        found = [*_named(attempt), *_of_crank(attempt), *_of_engine(attempt.solution)]
        found += _journals(_table(attempt), 0.5)
        first = (attempt.obstacle.key, *attempt.obstacle.cures) if attempt.obstacle else ()
        found.sort(key=lambda adjustment: adjustment.key not in first)
    else:
        found = [
            *_external_weights(attempt.solution, attempt.crank),
            *_of_lobes(attempt.crank),
            *_factor(attempt.solution),
            *_of_crank(attempt),
            *([_choice("outline", None)] if _table(attempt).outline else []),
            *_of_engine(attempt.solution),
            _of_cylinders(attempt.solution, "piston_mass", _pistons(attempt.solution), 0.3),
        ]
    distinct = [adjustment for n, adjustment in enumerate(found) if adjustment not in found[:n]]
    return [adjustment for adjustment in distinct if adjustment.steps]


def _sizes(now: float, times: float) -> list[float]:
    """Round sizes beyond `now`, as far as `times` that."""
    exact = (now * times ** (n / _STEPS) for n in range(1, _STEPS + 1) if now)
    return list(dict.fromkeys(round_size(s, math.ceil if times > 1 else math.floor) for s in exact))


def _size(key: str, now: float | None, times: float, table: str = "crankshaft") -> Adjustment:
    remark = f"now {now or 0:.4g} mm"
    sizes = _sizes(now or 0, times)
    return Adjustment(key, [Change({f"{table}.{key}": typed(size)}, remark) for size in sizes])


def _choice(key: str, value: object) -> Adjustment:
    return Adjustment(key, [Change({f"crankshaft.{key}": value})])


def _table(attempt: Attempt) -> Crankshaft:
    assert attempt.solution and attempt.solution.machine.crankshaft
    return attempt.solution.machine.crankshaft


def _external_weights(solution: BalancedMachine, crank: BareCrank) -> Iterator[Adjustment]:
    """Larger weights on the damper and flywheel, or new ones. At most they do the lobes' work."""
    balancers = enumerate(solution.machine.balancers, 1)
    tables = {n: table for n, table in balancers if isinstance(table, Counterweight)}
    own = next((n for n, table in tables.items() if not table.planes), None)
    outside = [n for n, table in tables.items() if table.planes]
    given = next((n for n in outside if tables[n].mr and not tables[n].remove), None)
    if own is None or (outside and not (given and given < own)):
        return
    planes = (given and tables[given].planes) or _ends(crank)
    now, most = (
        (given and tables[given].mr) or 0.0,
        max(map(abs, demand(crank)[0].in_planes(planes))),
    )
    exact = (now + most * n / _STEPS for n in range(1, _STEPS + 1) if most)
    steps = []
    for mr in dict.fromkeys(round_size(size, math.ceil) for size in exact):
        value, ounces = typed(mr, "kg mm"), f"{float(f'{mr / OUNCE / INCH:.3g}'):.10g} oz·in"
        where = "on each" if len(planes) > 1 else "in one plane, which leaves a couple"
        if given:
            steps.append(Change({f"balancer.{given}.mr": value}, f"{ounces} {where}"))
        else:
            table = {"type": "counterweight", "planes": list(map(typed, planes)), "mr": value}
            steps.append(Change({}, f"external weight of {ounces} {where}", table, own))
    yield Adjustment("mr", steps)


def _ends(crank: BareCrank) -> Sequence[float]:
    """Where a damper and a flywheel would be. One throw's are as far out as each other."""
    layout, unit = crank.layout, crank.layout.unit

    def on(end: Stub | None, shoulder: float, side: int) -> float:
        return (end.front + end.back) / 2 if end else shoulder + side * 0.6 * unit

    front = on(crank.nose, layout.journals[0].front, -1)
    if isinstance(crank.tail, Stub | None):
        back = on(crank.tail, layout.journals[-1].back, 1)
    else:
        back = on(None, crank.tail.back, 1)
    # Beyond the pistons, where nothing holds a weight's radius.
    mr = max(map(abs, demand(crank)[0].in_planes([front, back])))
    offset = crank.spec.margin + (0.5 * natural_size(mr, STEEL) if mr else 0)
    front = min(front, *(p.z - p.bore / 2 - offset for p in layout.pistons))
    back = max(back, *(p.z + p.bore / 2 + offset for p in layout.pistons))
    planes, middle = [front, back], sum(pin.z for pin in layout.pins) / len(layout.pins)
    if crank.spec.table.style == "overhung":
        planes = [front]
    elif len({c.throw for c in crank.spec.cylinders}) == 1:
        planes = [middle + side * max(middle - front, back - middle) for side in (-1, 1)]
    digits = -math.floor(math.log10(unit / 5))
    return [round(z, digits) + 0.0 for z in planes]


def _of_lobes(crank: BareCrank) -> Iterator[Adjustment]:
    table, layout = crank.spec.table, crank.layout
    webs = zip(crank.bare_webs, layout.webs, strict=True)
    if not table.slugs:
        yield _choice("slugs", True)
    if table.lobe_webs != "all":
        yield _choice("lobe_webs", "all")
    if table.lobe not in ("sector", "cam") and not table.outline:
        yield _choice("lobe", "sector")
    if table.lobe != "cam" and table.style != "bolt-on":
        yield _choice("lobe", "cam")
    if table.lobe_span:
        spans = range(5 * math.floor(table.lobe_span / 5) + 5, 180, 5)
        yield Adjustment("lobe_span", [Change({"crankshaft.lobe_span": f"{s} deg"}) for s in spans])
    widest = max(bare.limit for bare in crank.bare_webs)
    held = any(bare.limit < skirt_limit(crank.spec, layout, web) for bare, web in webs)
    held = held and not table.outline
    yield _size("max_radius", table.max_radius or (widest if held else None), 2.5)
    sizes = [web.size for web in crank.layout.webs]
    if table.web_thickness and len(sizes) > 2:
        ends = ([size, *sizes[1:-1], size] for size in _sizes(max(sizes[0], sizes[-1]), 2))
        if not any(web.flying for web in crank.layout.webs):
            yield _webs(list(ends), "thicker end webs")


def _webs(lists: Sequence[Sequence[float]], remark: str) -> Adjustment:
    values = ({"crankshaft.web_thickness": list(map(typed, sizes))} for sizes in lists)
    return Adjustment("web_thickness", [Change(value, remark) for value in values])


def _factor(solution: BalancedMachine) -> Iterator[Adjustment]:
    own = {weight.balancer for weight in solution.crank_weights}
    if solution.factor and len(own) == 1:
        key, remark = f"balancer.{own.pop()}.factor", f"now {solution.factor:.3g}"
        percents = range(math.ceil(100 * solution.factor - 1e-6) - 1, -1, -1)
        yield Adjustment("factor", [Change({key: percent / 100}, remark) for percent in percents])


def _named(attempt: Attempt) -> Iterator[Adjustment]:
    """A size that an obstacle is about may be too small or too large."""
    obstacle = attempt.obstacle or CrankRefusal()
    key = obstacle.key
    if isinstance(now := getattr(_table(attempt), key, None), float):
        yield _size(key, now, 2.5)
        yield _size(key, now, 0.3)
        if key != "max_radius":  # the crankcase is still there
            yield _choice(key, None)
    if key == "lobe":
        yield _choice("lobe", "sector")
    if key == "style":
        yield _choice("style", "one-piece")
    if "flange_diameter" in (key, *obstacle.cures) or attempt.crank:
        yield Adjustment(
            "flange_diameter", [Change({"crankshaft.flange_diameter": 0}, "a keyed tail")]
        )


def _of_crank(attempt: Attempt) -> Iterator[Adjustment]:
    table, given = _table(attempt), _table(attempt).web_thickness
    times = 0.4 if attempt.obstacle else 2.5
    if isinstance(given, tuple):
        shares = (size / max(given) for size in _sizes(max(given), times))
        lists = [[round_size(share * size) for size in given] for share in shares]
        yield _webs(lists, "thinner webs" if attempt.obstacle else "thicker webs")
    else:
        yield _size("web_thickness", given, times)
    if given:
        yield _choice("web_thickness", None)
    yield from _journals(table, 0.8)
    yield _size("pin_length", table.pin_length, 0.4)
    if attempt.obstacle:
        yield _size("pin_length", table.pin_length, 2.5)
        yield _size("max_radius", table.max_radius, 2.5)


def _journals(table: Crankshaft, times: float) -> Iterator[Adjustment]:
    yield _size("pin_diameter", table.pin_diameter, times)
    yield _size("main_diameter", table.main_diameter, times)


def _of_engine(solution: BalancedMachine) -> Iterator[Adjustment]:
    engine, cylinders = solution.machine.engine, solution.cylinders
    pistons = pistons_without_crank(cylinders, ())
    if any(piston.skirt > piston.boss_depth for piston in pistons):
        yield _of_cylinders(solution, "boss_depth", max(p.boss_depth for p in pistons), 0.35)
    yield _of_cylinders(solution, "skirt", max(p.skirt for p in pistons), 0.35)
    yield _of_cylinders(solution, "rod_width", max(c.rod_width or 0 for c in cylinders), 0.4)
    shortest = min(c.rod.length for c in cylinders if not c.link)
    yield _of_cylinders(solution, "rod_length", shortest, 2.5)
    if engine and len({c.throw for c in cylinders}) > 1:
        yield _size("pitch", engine.pitch, 4, "engine")


def _pistons(solution: BalancedMachine) -> float:
    tables = filter(None, (solution.machine.engine, *solution.machine.cylinders))
    return max(table.piston_mass or 0 for table in tables)


def _of_cylinders(solution: BalancedMachine, key: str, now: float, times: float) -> Adjustment:
    """A bound on a key, put on `[engine]` and on each `[[cylinder]]` that gives more of its own.

    A shorter skirt takes the pin bosses up with it.
    """
    machine, unit = solution.machine, "kg" if key.endswith("_mass") else "mm"
    own = {f"cylinder.{n}": table for n, table in enumerate(machine.cylinders, 1)}
    inherited = not own or any(getattr(table, key) is None for table in own.values())
    tables = ({"engine": machine.engine} if inherited else {}) | own
    steps = []
    for size in _sizes(now, times):
        values = {}
        for name in (key, "boss_depth") if key == "skirt" else (key,):
            for place, table in tables.items():
                given = getattr(table, name, None)
                if given is None and (place, name) == ("engine", key):
                    given = now
                if given is not None and (size - given) * (times - 1) > 0:
                    values[f"{place}.{name}"] = typed(size, unit)
        steps += [Change(values, f"now {now:.4g} {unit}")] if values else []
    return Adjustment(key, steps)
