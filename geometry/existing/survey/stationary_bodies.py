"""The bodies of an assembly that do not seem to turn with its rotor."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from cq_balance.geometry.kernel.raster import cast
from cq_balance.geometry.kernel.shells import groups

from .centre_lines import CentreLine
from .frame import ShaftFrame
from .inspected_bodies import InspectedBody, gaps_between, list_text

_OTHER_PART = re.compile(
    r"piston|con(necting)?[-_. ]*rod|^rod[-_ ]*\d*$|(wrist|gudgeon)[-_ ]*pin|crank[-_ ]*case"
    r"|(engine|cylinder|bearing|pillow)[-_ ]*(block|head|liner)|housing|casing|stator"
    r"|kolben|pleuel|geh(ä|ae)use|bielle|biela|活塞|连杆",
    re.IGNORECASE,
)
_ROTOR = re.compile("rotor|shaft|flywheel|impeller", re.IGNORECASE)
_GAP = 0.01  # of the assembly's size: bodies whose boxes are further apart do not touch


def named_stationary(bodies: Sequence[InspectedBody]) -> set[int]:
    """The numbers of those that are called pistons, rods, housings and the like, unless all are."""
    named = {b.number for b in bodies if _OTHER_PART.search(b.name) and not _ROTOR.search(b.name)}
    return named if len(named) < len(bodies) else set()


def not_one_rotor(
    bodies: Sequence[InspectedBody], lines: Sequence[CentreLine], frame: ShaftFrame
) -> str | None:
    """What says that the bodies are not one rotor about that frame's axis, if anything does."""
    if len(bodies) < 2:
        return None
    bodies, named = [body.placed(frame) for body in bodies], named_stationary(bodies)
    on_axis: Counter[int] = Counter()
    for face in (face for line in lines if line.lies_on(frame) for face in line.faces):
        on_axis[face.number] += int(face.area * (1 if face.convex else 0.1))
    others = [body for body in bodies if body.number not in named]
    shaft = max(others, key=lambda body: (on_axis[body.number], body.integrals.volume))
    housings = set(_housings(lines, frame)) - {shaft.number}
    core = [b for b in others if b is shaft or b.number in on_axis or _is_pierced(b)]
    core = [body for body in core if body.number not in housings]
    outlying = _beyond_swing(core, lines, frame)
    stationary = named | housings | _adrift(bodies, core)
    if not _are_blades([body for body in bodies if body.number in outlying]):
        stationary |= outlying
    labels = [body.label for body in bodies if body.number in stationary and body is not shaft]
    return f"{list_text(labels)} may not turn with {shaft.label}" if labels else None


def _is_pierced(body: InspectedBody) -> bool:
    """Whether the axis runs through its metal."""
    return len(cast(body.triangles + 1e-4, 1, 1).ray) > 0


def _housings(lines: Sequence[CentreLine], frame: ShaftFrame) -> Iterator[int]:
    """Bodies with only bores on the axis. A frame has them on both sides of something wider that
    turns between them; a cylinder block has a larger bore across them."""
    on_axis = [j for line in lines if line.lies_on(frame) for j in line.journals]
    along = [j for line in lines if line.is_parallel(frame) for j in line.journals if j.convex]
    across = [j for line in lines if not line.is_parallel(frame) for j in line.journals]
    places = [(j, frame.local(j.middle)) for j in along]
    for number in {j.number for j in on_axis} - {j.number for j in on_axis if j.convex}:
        bores = [j for j in on_axis if j.number == number]
        heights = [frame.local(j.middle)[2] for j in bores]
        sizes = [j.radius for j in across if j.number == number and not j.convex]
        sizes += [
            np.hypot(x, y) + j.radius
            for j, (x, y, z) in places
            if j.number != number and min(heights) < z < max(heights)
        ]
        if max(sizes, default=0) > 1.2 * max(j.radius for j in bores):
            yield number


def _beyond_swing(
    core: Sequence[InspectedBody], lines: Sequence[CentreLine], frame: ShaftFrame
) -> set[int]:
    """Pistons, rods and other shafts have pins and bores outside the circle that the shaft and
    its hubs sweep."""
    swing = max(np.hypot(*body.triangles.T[:2]).max() for body in core)
    journals = (journal for line in lines for journal in line.journals)
    return {j.number for j in journals if np.hypot(*frame.local(j.middle)[:2]) > swing}


def _are_blades(bodies: Sequence[InspectedBody]) -> bool:
    """Whether they are alike, and stand evenly round the axis in one plane."""
    if len(bodies) < 2:
        return False
    volumes = np.array([body.integrals.volume for body in bodies])
    x, y, z = np.array([body.integrals.centre for body in bodies]).T
    slack = 0.02 * np.hypot(x, y).mean()
    return bool(
        np.ptp(volumes) < 0.05 * volumes[0] and np.ptp(z) + np.hypot(x.mean(), y.mean()) < slack
    )


def _adrift(bodies: Sequence[InspectedBody], core: Sequence[InspectedBody]) -> set[int]:
    """Those that are off the axis, and touch nothing that leads to it."""
    gap = _GAP * np.ptp([body.bounds for body in bodies], axis=(0, 1)).max()
    group = groups(len(bodies), *np.nonzero(gaps_between(bodies) <= gap))
    held = [body in core or np.hypot(*body.integrals.centre[:2]) < gap for body in bodies]
    return {
        b.number for b, loose in zip(bodies, ~np.isin(group, group[held]), strict=True) if loose
    }
