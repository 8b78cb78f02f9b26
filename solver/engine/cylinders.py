"""From `[engine]`, a layout and `[[cylinder]]` tables to slider-cranks with nothing left open."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.unbalance import wrapped

from .engine_tables import Cylinder, Engine, MovingParts
from .kinematics import Link, Rod, SliderCrank, greatest_sine
from .layouts import LAYOUTS, numberings_of
from .timing import best_matches, crank_angles

_MASSES = [key for key in MovingParts.model_fields if key.endswith("_mass")]
_ENDS = ("big_end_mass", "small_end_mass")
_ROD = ("rod_mass", "rod_cg", "rod_inertia", *_ENDS)
# A cylinder that gives a key on the left does not inherit those on the right.
_REPLACES = {
    "stroke": ("crank_radius",),
    "crank_radius": ("stroke",),
    "rod_cg": _ENDS,
    "rod_mass": _ENDS,
    "big_end_mass": ("rod_mass", "rod_cg"),
    "small_end_mass": ("rod_mass", "rod_cg"),
}


@dataclass(frozen=True)
class _Keys:
    """One cylinder's values, and the key in the file that each came from."""

    values: dict[str, Any]
    sources: dict[str, str]

    def __getitem__(self, key: str) -> float:
        if key not in self.values:
            raise InputError(f"engine.{key} is missing; give it there or in every [[cylinder]]")
        return float(self.values[key])

    def refuse(self, key: str, why: str) -> InputError:
        return InputError(mistake(self.sources.get(key, f"engine.{key}"), self.values[key], why))


@lru_cache(maxsize=1)  # they are made to check a machine, and wanted again to solve it
def slider_cranks(engine: Engine | None, tables: tuple[Cylinder, ...]) -> tuple[SliderCrank, ...]:
    """The machine's cylinders, in order of number. Raises InputError with every mistake."""
    if engine is None and not tables:
        return ()
    engine = engine or Engine()
    own_keys = _own_keys(engine, tables)
    if engine.crank_angles:
        pairs = zip(own_keys, engine.crank_angles, strict=True)
        own_keys = [own | {"crank_angle": angle} for own, angle in pairs]
    cylinders = _filled_in(engine, own_keys)
    if engine.firing_order and not any("crank_angle" in own for own in own_keys):
        angles = crank_angles(engine.firing_order, engine.cycle, cylinders)
        timed = [own | {"crank_angle": angle} for own, angle in zip(own_keys, angles, strict=True)]
        cylinders = _filled_in(engine, timed)
    if engine.numbering not in (None, *numberings_of([(c.throw, c.bank_angle) for c in cylinders])):
        why = "[[cylinder]] tables are numbered as they are written; put them in that order"
        raise InputError(mistake("engine.numbering", engine.numbering, why))
    return cylinders


def _filled_in(engine: Engine, own_keys: list[dict[str, Any]]) -> tuple[SliderCrank, ...]:
    throws, shared = _throw_numbers(own_keys), _given(engine)
    masters: dict[int, SliderCrank] = {}
    cylinders: list[SliderCrank] = []
    problems: list[str] = []
    for number, (own, throw) in enumerate(zip(own_keys, throws, strict=True), 1):
        try:
            keys = _inherit(shared, own, number, follows=throw in throws[: number - 1])
            cylinders.append(_slider_crank(keys, number, throw, masters.get(throw)))
            masters.setdefault(throw, cylinders[-1])
        except InputError as error:
            problems += error.args
    if problems:
        raise InputError(*dict.fromkeys(problems))
    if engine.link_radius and not any(c.link for c in cylinders):
        why = "link rods need two or more cylinders on a throw"
        raise InputError(mistake("engine.link_radius", engine.link_radius, why))
    return _share_oil(cylinders)


def _given(table: MovingParts) -> dict[str, Any]:
    return {key: value for key, value in vars(table).items() if value is not None}


def _own_keys(engine: Engine, tables: Sequence[Cylinder]) -> list[dict[str, Any]]:
    """What each cylinder sets for itself, from its table or from the layout."""
    if tables:
        for key in ("layout", "pitch", "bank_offset"):
            if getattr(engine, key) is not None:
                why = "this stands in for [[cylinder]] tables; give one or the other"
                raise InputError(mistake(f"engine.{key}", getattr(engine, key), why))
        _require_each_once(engine, len(tables))
        return [_given(table) for table in tables]
    if engine.layout:
        layout = LAYOUTS[engine.layout]
        throws, banks = len(layout.throws), len(layout.banks)
    elif engine.firing_order:
        throws, banks = len(engine.firing_order), 1
    else:
        raise InputError("[engine] needs a layout, a firing_order, or [[cylinder]] tables")
    if throws > 1 and not engine.pitch:
        raise InputError("engine.pitch is missing; it is the distance from one throw to the next")
    pitch, shift = engine.pitch or 0.0, engine.bank_offset or 0.0
    if shift and banks != 2:
        raise InputError(mistake("engine.bank_offset", shift, "this needs a layout with two banks"))
    _require_each_once(engine, throws * banks)
    if not engine.layout:
        return [{"z": n * pitch, "bank_angle": 0.0} for n in range(throws)]
    positions = layout.positions(engine.numbering)
    if order := engine.firing_order:
        matches = best_matches(layout, order, engine.cycle, engine.numbering, engine.crank_angles)
        positions = matches[0].positions if matches else positions
    return [vars(at) | {"z": at.throw * pitch + (at.bank - 0.5) * shift + 0.0} for at in positions]


def _require_each_once(engine: Engine, count: int) -> None:
    order = engine.firing_order
    if order and sorted(order) != list(range(1, count + 1)):
        why = f"must name each of the cylinders 1 to {count} once"
        raise InputError(mistake("engine.firing_order", list(order), why))
    if len(engine.crank_angles) not in (0, count):
        why = f"must give one for each of the {count} cylinders, in the order of their numbers"
        raise InputError(mistake("engine.crank_angles", engine.crank_angles, why))


def _throw_numbers(own_keys: list[dict[str, Any]]) -> list[int]:
    """Each cylinder's throw, counted from the front."""
    labels = [("throw", s["throw"]) if "throw" in s else ("z", round(s["z"], 6)) for s in own_keys]
    in_order = sorted(zip(labels, own_keys, strict=True), key=lambda pair: pair[1]["z"])
    numbers = {label: n for n, label in enumerate(dict(in_order), 1)}
    return [numbers[label] for label in labels]


def _inherit(shared: dict[str, Any], own: dict[str, Any], number: int, follows: bool) -> _Keys:
    """The engine's values under the cylinder's own. `follows`: it is not first on its throw."""
    values = dict(shared)
    sources = {key: f"cylinder.{number}.{key}" for key in own}
    link_radius = own.get("link_radius", shared.get("link_radius"))
    if follows and link_radius:
        weighed = {"rod_mass", *_ENDS}
        if weighed & set(values) and not weighed & set(own) and "link_mass" not in values:
            raise InputError("engine.link_mass is missing; rod_mass is the master rod's")
        values = _as_link_rod(values, link_radius)
        keys = ("length", "mass", "cg", "inertia")
        sources = {f"rod_{key}": f"engine.link_{key}" for key in keys} | sources
    elif "link_radius" in own:
        why = "the first cylinder on a throw has the master rod"
        raise InputError(mistake(sources["link_radius"], link_radius, why))
    else:
        values.pop("link_radius", None)
    for key in own.keys() & _REPLACES:
        values = {k: value for k, value in values.items() if k not in _REPLACES[key]}
    return _Keys(_scaled(values | own, own.get("mass_scale", 1), own.get("rod_scale", 1)), sources)


def _scaled(values: dict[str, Any], mass: float, length: float) -> dict[str, Any]:
    if mass == length == 1:
        return values
    scales = dict.fromkeys(_MASSES, mass) | {"rod_length": length, "rod_cg": length}
    scales["rod_inertia"] = mass * length**2
    return values | {key: values[key] * scales[key] for key in scales if key in values}


def _as_link_rod(values: dict[str, Any], link_radius: float) -> dict[str, Any]:
    """The engine's values with its link rod in place of its master rod."""
    link = {key: value for key, value in values.items() if key not in (*_ROD, "shells_mass")}
    if "rod_length" in values:
        link["rod_length"] = values["rod_length"] - link_radius
    for key in ("length", "mass", "cg", "inertia"):
        if f"link_{key}" in values:
            link[f"rod_{key}"] = values[f"link_{key}"]
    return link


def _rod(keys: _Keys, linked: bool) -> Rod:
    length, values = keys["rod_length"], keys.values
    mass, big, small = (values.get(key) for key in ("rod_mass", *_ENDS))
    if big is not None and small is not None:
        if mass is not None and abs(big + small - mass) > 0.02 * mass:
            raise keys.refuse("rod_mass", f"its two ends add up to {big + small:g} kg")
        mass = big + small
    elif big is not None or small is not None:
        end = "big_end_mass" if small is None else "small_end_mass"
        if mass is None or mass < values[end]:
            raise keys.refuse(end, "give the other end too, or the whole rod_mass")
        small = mass - big if small is None else small
    if not mass:
        for key in ("rod_cg", "rod_inertia"):
            if values.get(key) and mass is None:
                raise keys.refuse(key, "this needs rod_mass too")
        return Rod(length)
    if small is not None:
        cg = length * small / mass
    elif "rod_cg" in values or linked:
        cg = values.get("rod_cg", length / 2)
    else:
        raise keys.refuse("rod_mass", "give rod_cg too, or big_end_mass and small_end_mass")
    if cg > length > 0:
        raise keys.refuse("rod_cg", f"lies beyond the small end of a rod {length:g} mm long")
    return Rod(length, mass, cg, values.get("rod_inertia"))


def _slider_crank(keys: _Keys, number: int, throw: int, master: SliderCrank | None) -> SliderCrank:
    values = keys.values

    def parts(*names: str) -> tuple[tuple[str, float], ...]:
        return tuple((name, values[f"{name}_mass"]) for name in names if f"{name}_mass" in values)

    cylinder = SliderCrank(
        crank_radius=values["stroke"] / 2 if "stroke" in values else keys["crank_radius"],
        rod=_rod(keys, linked="link_radius" in values),
        piston_parts=(("piston", keys["piston_mass"]), *parts("pin", "rings", "clips")),
        pin_parts=parts("shells", "rotating", "oil"),
        number=number,
        throw=throw,
        z=float(values["z"]),
        crank_angle=wrapped(values.get("crank_angle", 0.0)),
        bank_angle=wrapped(values["bank_angle"]),
        offset=values.get("offset", 0.0),
        bore=values.get("bore"),
        skirt=values.get("skirt"),
        boss_depth=values.get("boss_depth"),
        skirt_width=values.get("skirt_width"),
        rod_width=values.get("rod_width"),
    )
    if master and "link_radius" in values:
        if cylinder.pin != master.pin:
            raise keys.refuse("link_radius", "a link rod must share its master rod's crankpin")
        angle = values.get("link_angle", cylinder.bank_angle - master.bank_angle)
        cylinder = replace(cylinder, link=Link(master, values["link_radius"], angle))
    if cylinder.rod.length <= 0 or greatest_sine(cylinder) > 0.9999:
        reach = f"its crank radius of {cylinder.crank_radius:g} mm"
        reach += " plus the offset" if cylinder.offset else ""
        reach += " plus the knuckle pin's swing" if cylinder.link else ""
        hint = "; bare lengths are in mm" if cylinder.rod.length < cylinder.crank_radius / 2 else ""
        raise keys.refuse("rod_length", f"the rod must be longer than {reach}{hint}")
    return cylinder


def _share_oil(cylinders: list[SliderCrank]) -> tuple[SliderCrank, ...]:
    """`oil_mass` is for a crankpin, so the rods on one pin share it."""
    rods = Counter(cylinder.pin for cylinder in cylinders)

    def shared(c: SliderCrank) -> SliderCrank:
        parts = tuple((n, m / rods[c.pin] if n == "oil" else m) for n, m in c.pin_parts)
        return c if parts == c.pin_parts else replace(c, pin_parts=parts)

    return tuple(map(shared, cylinders))
