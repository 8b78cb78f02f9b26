"""From the bodies of a file to one rotor: picked, weighed, and turning about z."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.errors import InputError

from .axis import find_axis, lines_of
from .centre_lines import CentreLine
from .crankpins import Match, at_crank_radius, matches, mismatch, pins_of
from .densities import Densities, pick, require_few
from .frame import ShaftFrame
from .inspected_bodies import Contents, FoundBody, InspectedBody, confirmed
from .overlaps import without_overlaps
from .stationary_bodies import named_stationary, not_one_rotor

_MOST_TO_FUSE = 60  # bodies that may not be one rotor; a large engine's pairs would take minutes


@dataclass(frozen=True)
class Placing:
    """The `frame` of the results, within the file's own. Whether its axis was `found` or given,
    and how many of the part's `crankpins` were laid on the target's."""

    frame: ShaftFrame
    found: bool = False
    crankpins: int = 0


@dataclass(frozen=True, eq=False)
class Survey:
    bodies: tuple[InspectedBody, ...]
    placing: Placing
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Choices:
    """What the user says of a part. With no `frame` the axis is found; angles then count from
    `zero`. `only` holds bodies' names or numbers."""

    densities: Densities
    only: Sequence[str | int]
    frame: ShaftFrame | None
    zero: float


def survey(
    contents: Sequence[Contents], choices: Choices, target: BalancedMachine | None
) -> Survey:
    """Raises InputError."""
    found = [body for each in contents for body in each.bodies]
    warnings = [text for each in contents for text in each.warnings]
    bodies = _weighed(found, choices, warnings)
    engine = target if target and target.cylinders else None
    whole_file = len(contents) == 1 and len(bodies) == len(found)
    rotor = _as_rotor(bodies, choices, bool(engine), contents[0].overlap if whole_file else None)
    warnings += [*rotor.fusions, *rotor.axis_warnings]
    if rotor.stationary:
        warnings.append(
            f"the bodies do not look like one rotor: {rotor.stationary}. All were weighed as one"
            f"{'' if choices.only else ', overlaps and all'}; pick the rotor's with --only"
        )
    placing = Placing(
        rotor.frame.moved(choices.zero), not choices.frame and not rotor.axis_warnings
    )
    if engine:
        placing = _on_the_machine(placing, rotor.lines, engine, warnings)
    placed = tuple(body.placed(placing.frame) for body in rotor.bodies)
    return Survey(placed, placing, tuple(warnings))


@dataclass(frozen=True, eq=False)
class _Rotor:
    """Bodies with their centre `lines` and axis, and which of them do not seem to turn."""

    bodies: list[InspectedBody]
    lines: list[CentreLine]
    frame: ShaftFrame
    axis_warnings: list[str]
    stationary: str | None
    fusions: list[str]


def _as_rotor(
    bodies: list[InspectedBody], choices: Choices, is_crank: bool, overlap: float | None
) -> _Rotor:
    """Overlaps are fused, unless the bodies are an engine's, which must keep their names."""

    def looked_over(bodies: list[InspectedBody], fusions: list[str]) -> _Rotor:
        lines = lines_of(bodies) if is_crank or bodies[1:] or not choices.frame else []
        frame, axis_warnings = (choices.frame, []) if choices.frame else find_axis(bodies, lines)
        return _Rotor(
            bodies, lines, frame, axis_warnings, not_one_rotor(bodies, lines, frame), fusions
        )

    loose = looked_over(bodies, [])
    assembled = bool(loose.stationary) and not choices.only
    if assembled and (named_stationary(bodies) or len(bodies) > _MOST_TO_FUSE):
        return loose
    try:
        apart, fusions = without_overlaps(bodies, overlap)
    except InputError:
        if assembled:
            return loose
        raise
    if apart == bodies:
        return replace(loose, fusions=fusions)
    fused = looked_over([b if b in bodies else confirmed(b)[0] for b in apart], fusions)
    return loose if assembled and fused.stationary else fused


def _weighed(
    found: Sequence[FoundBody], choices: Choices, warnings: list[str]
) -> list[InspectedBody]:
    """The chosen bodies, which keep their numbers in the file."""
    picks = [pick(found, key, "only") for key in choices.only]
    warnings += [warning for _, more in picks for warning in more]
    chosen = sorted({n for indices, _ in picks for n in indices}) or range(len(found))
    require_few(len(chosen))
    densities, more = choices.densities.of(found)
    warnings += more
    bodies = []
    for n in chosen:
        body, flaws = confirmed(
            InspectedBody.of(found[n].shape, found[n].name, n + 1, densities[n])
        )
        bodies.append(body)
        warnings += flaws
    return bodies


def _on_the_machine(
    placing: Placing, lines: Sequence[CentreLine], engine: BalancedMachine, warnings: list[str]
) -> Placing:
    """Turned and slid until the part's crankpins are the machine's."""
    as_it_stands = "its angles and z were taken to be the target's as they stand"
    if not (pins := pins_of(lines, placing.frame)):
        warnings.append(f"no crankpin was found in the part, so {as_it_stands}")
        return placing
    every, pins = pins, at_crank_radius(pins, engine.cylinders)
    if not (ways := matches(pins, engine.cylinders)):
        why = mismatch(pins or every, engine.cylinders)
        if placing.found:
            raise InputError(f"{why}. Check the target, or state `axis` to use it as it stands")
        warnings.append(f"{why}; {as_it_stands}")
        return placing
    best, span = ways[0], pins[-1].z - pins[0].z
    if best.miss > 0.005 * span + 0.02 * pins[0].length:
        warnings.append(
            f"a crankpin is {best.miss:.3g} mm along the shaft from where the target has it; "
            "check the target's pitch or z"
        )
    if best.frame(placing.frame) != placing.frame and _depends_on_the_way(ways, engine, span):
        warnings.append(
            "the crankpins fit the target in more than one way, and its weights differ between "
            "them; check that the printed axis and 0° are the machine's, or state `axis` and `zero`"
        )
    return replace(placing, frame=best.frame(placing.frame), crankpins=len(pins))


def _depends_on_the_way(ways: Sequence[Match], engine: BalancedMachine, span: float) -> bool:
    first, *others = (way.in_part(engine.crank_unbalance) for way in ways)
    planes = [ways[0].z - span - 1, ways[0].z + span + 1]
    size = sum(weight.mr for weight in engine.weights)
    return any(max(map(abs, (o - first).in_planes(planes))) > 1e-3 * size for o in others)
