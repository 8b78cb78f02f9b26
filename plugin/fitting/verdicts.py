"""In words: why a fit fell short, and the warnings about one that did not."""

from collections import Counter
from collections.abc import Iterator, Sequence

import cadquery as cq

from cq_balance.geometry.existing.survey.frame import direction_name
from cq_balance.solver.unbalance import Unbalance, angle_of, beyond

from .target import Target
from .user_model import Build, Model, spelled


def _said(unbalance: Unbalance, target: Target) -> str:
    """As much of an unbalance as the target speaks of."""

    def vector(value: complex, unit: str) -> str:
        way = f" at {round(angle_of(value), 4) % 360:.7g}°" if value and target.angle else ""
        return f"{abs(value):.7g} {unit}{way}"

    floor = 1e-8 * target.scale
    force = vector(beyond(unbalance.static, floor), "kg·mm")
    if not target.couple:
        return force
    couple = vector(beyond(unbalance.moment, floor * target.length), "kg·mm²")
    return f"{force} and a couple of {couple} about z = 0"


def shortfall(
    model: Model, target: Target, best: Build, idle: Sequence[str], jump: Sequence[Build]
) -> Iterator[str]:
    """The nearest that was reached, and then each thing that stood in the way."""
    reached = best.properties.unbalance
    yield (
        f"{model.name} does not reach {_said(target.unbalance, target)}: the nearest in "
        f"{model.calls} builds is {_said(reached, target)}, with {spelled(best.values)}"
    )
    found = [*no_effect(idle, target), *failures(model)]
    if jump:
        before, after = (_said(build.properties.unbalance, target) for build in jump)
        found.append(
            f"its m·r jumps over the target, from {before} to {after}, at {spelled(jump[0].values)}"
            "; look there for a step in the model, such as a rounded size or a feature left out"
        )
    for name, (low, high) in model.bounds.items():
        if name not in idle and not jump and (value := best.values[name]) in (low, high):
            side, way = ("lower", "lower") if value == low else ("upper", "raise")
            found.append(f"{name} is stopped by its {side} bound, {value:g}; {way} that")
    found += _off_line(target, reached, len(model.bounds))
    yield from found or ["no bound stopped it: the model turns back short of the target"]
    if not found and len(model.bounds) < target.settles:
        what = "force and couple" if target.couple else "m·r and angle"
        yield f"the {what} together can take {target.settles} values to settle; vary more"


def _off_line(target: Target, reached: Unbalance, count: int) -> Iterator[str]:
    """Where the target asks more than the values could settle."""
    wanted = target.unbalance
    if min(wanted.mr, reached.mr) < 1e-3 * target.scale:
        return
    turn = (wanted.angle - reached.angle + 180) % 360 - 180
    if target.angle and count == 1 and abs(turn) > 1e-4:
        yield f"its heavy side is {abs(turn):.6g}° from the target's; turn it, or vary an angle too"
    here, there = (round((u.moment / u.static).real, 6) + 0.0 for u in (reached, wanted))
    if target.couple and count < 3 and abs(here - there) > 1e-6 * target.length:
        yield (
            f"its m·r acts at z = {here:.6g} and the target's at z = {there:.6g}; move it along "
            "the axis, or give mr and angle, which leave the plane free"
        )


def no_effect(idle: Sequence[str], target: Target) -> list[str]:
    what = "the unbalance" if target.angle else "the size of the m·r"
    return [f"{name} has no effect on {what}; vary something else" for name in idle]


def failures(model: Model) -> Iterator[str]:
    """Each kind of failure once: where it happened, and the first one's own words."""
    kinds = Counter(type(failure.error) for failure in model.failures)
    for kind, count in kinds.most_common():
        alike = [failure for failure in model.failures if type(failure.error) is kind]
        spans = []
        for name in model.bounds:
            low, high = (end(f.values[name] for f in alike) for end in (min, max))
            spans.append(f"{name} = {low:.6g}" + (f" to {high:.6g}" if high > low else ""))
        yield f"{count} of {model.calls} builds failed, with {', '.join(spans)}: {alike[0].reason}"


def shape_warnings(model: Model, best: Build, axis_stated: bool) -> Iterator[str]:
    """What may be wrong with a shape, though it has the unbalance that was asked for."""
    yield from best.warnings
    if len(best.bodies) > (fewest := min(len(build.bodies) for build in model.builds)):
        yield (
            f"it is in {len(best.bodies)} pieces, but in {fewest} with other values; "
            "check that it has not come apart"
        )
    if isinstance(best.shape, cq.Assembly) and not model.densities.named:
        members = (member for _, member in best.shape.traverse() if not member.material)
        if any({"density", "material"} & member.metadata.keys() for member in members):
            yield "its metadata was not read; give density by name, or each body a material="
    if isinstance(first := best.shape, cq.Workplane) and not axis_stated:
        while first.parent is not None:
            first = first.parent
        if abs(first.plane.zDir.z) < 0.999:
            normal = direction_name(first.plane.zDir.toTuple())
            yield f"it was weighed about z, though its first workplane faces {normal}; state axis"
