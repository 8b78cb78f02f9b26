"""Single parts for CadQuery scripts: plain functions, and the Workplane methods over them."""

import math
import warnings
from typing import Annotated, Any

import cadquery as cq

from .files.named import contour_of
from .geometry.existing.survey.densities import ByBody, Densities, weighed_bodies
from .geometry.existing.survey.frame import Axis, ShaftFrame, frame_of
from .geometry.existing.survey.inspected_bodies import contents_of
from .geometry.kernel.solids import extrude
from .geometry.kernel.weigh import combined
from .geometry.parts.refusals import no_fit
from .geometry.weights.discs import lone_disc
from .geometry.weights.plates import HUB, Hub, bore_for, keyed_hub, natural_size
from .solver.errors import DesignError
from .solver.model.part_tables import LobeShape, require_separate_lobe
from .solver.quantities.fields import Angle, Length, Material, Value, checked, measured
from .solver.quantities.standard_sizes import key_for, round_size
from .solver.quantities.table import Table, read_table
from .solver.unbalance import Unbalance, polar

Solids = cq.Shape | cq.Workplane | cq.Assembly


class _Arguments(Table):
    mr: Annotated[float, measured("unbalance", 1e-9, 1e12, "kg·mm")]
    angle: Angle
    thickness: Length | None
    bore: Length | None
    radius: Length | None
    density: Material
    max_radius: Length | None = None
    diameter: Length | None = None
    keyway: bool = True
    lobe: LobeShape | None = None


def counterweight(
    mr: Value,
    angle: Value = 0,
    thickness: Value | None = None,
    bore: Value | None = None,
    *,
    radius: Value | None = None,
    max_radius: Value | None = None,
    density: Value = "steel",
    keyway: bool = True,
    lobe: str | None = None,
    outline: object = None,
) -> cq.Solid:
    """A lobe on a hub, from z = 0 to `thickness`, whose net unbalance is `mr` at `angle`.

    `lobe` is "sector", "segment" (the lightest) or "least-inertia". The last two are cut from the
    disc of `max_radius`, and from any `outline`: a DXF file or a sketch, about its origin.
    `radius` puts the lobe's own centre of mass there. Values are in kg·mm, degrees, mm and kg/m³,
    or are text with a unit; `density` may name a material.
    """
    given = read_table(_Arguments, {k: v for k, v in locals().items() if k != "outline"})
    drawn = None if outline is None else contour_of(outline)
    require_separate_lobe(given.lobe, drawn)
    for text in drawn.warnings if drawn else ():  # a wrong guess may be why it then does not fit
        warnings.warn(text, stacklevel=2)
    limit = given.max_radius or math.inf
    usual = min(0.6 * natural_size(given.mr, given.density), given.radius or math.inf, limit / 2)
    bore = given.bore or bore_for(usual, drawn)
    hub = Hub(round_size(HUB * bore), given.density, limit, given.radius)
    hub = hub.shaped(given.lobe, drawn, fills=bool(given.max_radius))
    thickness = given.thickness or hub.thickness_for(1.02 * given.mr, 2 * min(limit, 1e6))
    way, key = polar(1, given.angle), key_for(bore) if keyway else None
    plate = keyed_hub(hub, given.mr * way, thickness, bore, key, way)
    if plate is None:
        hub.require_not_slight("counterweight", given.mr * way, thickness, bore)
        most = hub.most_keyed(given.mr * way, thickness, bore, key)
        held = hub.drawn and hub.drawn.outer.reach <= limit
        advice = f"{'Enlarge outline, or raise' if held else 'Raise max_radius or'} thickness"
        if hub.drawn and hub.drawn.outer.reach <= 1.001 * hub.radius:
            advice = f"The outline lies within the hub, which is {2 * hub.radius:g} mm across"
        raise no_fit("counterweight", given.mr, most, advice)
    if hub.misplaced("counterweight", [plate]):
        why = "no sound lobe of that thickness and bore has its centre of mass there"
        raise DesignError(f"radius = {given.radius:g}: {why}; change it, or leave it out")
    for text in hub.warnings("counterweight", [plate]):
        warnings.warn(text, stacklevel=2)
    return extrude(plate.profile, 0, thickness)


def balance_disc(
    mr: Value,
    angle: Value = 0,
    thickness: Value | None = None,
    bore: Value | None = None,
    *,
    radius: Value | None = None,
    diameter: Value | None = None,
    density: Value = "steel",
) -> cq.Solid:
    """A keyed disc, from z = 0 to `thickness`, drilled so that its unbalance is `mr` at `angle`.

    `radius` puts the holes' common centre there. The timing mark is on the heavy side.
    """
    given = read_table(_Arguments, locals())
    return lone_disc(
        polar(given.mr, given.angle),
        given.density,
        given.thickness,
        given.bore,
        given.radius,
        given.diameter,
    )


def unbalance(solids: Solids, density: Value | ByBody = "steel", axis: Axis = "z") -> Unbalance:
    """The unbalance of any solids about "x", "y", "z", or a point and a direction.

    What several solids share counts once. `density` may give each body its own, by name.
    """
    return _weighed(solids, density, checked("axis", axis, frame_of))


def _weighed(solids: Solids, density: Value | ByBody, frame: ShaftFrame) -> Unbalance:
    densities, found = Densities.read(density), contents_of(solids, "solid").bodies
    bodies, _ = weighed_bodies(found, densities.of(found)[0], frame)
    return combined(body.properties for body in bodies).unbalance


def _counterweight(
    self: cq.Workplane, *args: Any, combine: Any = True, clean: bool = True, **options: Any
) -> cq.Workplane:
    """`cq_balance.counterweight` at each point on the stack, in the workplane's own axes."""
    return _at_points(self, counterweight(*args, **options), combine, clean)


def _balance_disc(
    self: cq.Workplane, *args: Any, combine: Any = True, clean: bool = True, **options: Any
) -> cq.Workplane:
    """`cq_balance.balance_disc` at each point on the stack, in the workplane's own axes."""
    return _at_points(self, balance_disc(*args, **options), combine, clean)


def _at_points(workplane: cq.Workplane, solid: cq.Solid, combine: Any, clean: bool) -> cq.Workplane:
    return workplane.eachpoint(solid.moved, True, combine, clean)


def _unbalance(self: cq.Workplane, density: Value = "steel", axis: Axis | None = None) -> Unbalance:
    """The unbalance about `axis`, or else about the normal of the chain's first workplane.

    Later workplanes are only where features were drawn, so they do not move the axis.
    """
    if axis is not None:
        return unbalance(self, density, axis)
    first = self
    while first.parent is not None:
        first = first.parent
    plane = first.plane
    frame = ShaftFrame(plane.origin.toTuple(), plane.zDir.toTuple(), plane.xDir.toTuple())
    return _weighed(self, density, frame)


def add_methods() -> None:
    """Replace any that an earlier import left behind, as one does in CQ-editor."""
    for method in (_counterweight, _balance_disc, _unbalance):
        setattr(cq.Workplane, method.__name__.lstrip("_"), method)
