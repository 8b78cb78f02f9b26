"""The axis that a part turns about, from its journals and bores."""

from collections.abc import Iterator, Sequence

import numpy as np

from .centre_lines import CentreLine, RoundFace, centre_lines
from .frame import ShaftFrame, axis_name
from .inspected_bodies import InspectedBody
from .mesh_cylinders import round_faces_of_mesh

_Verdict = tuple[ShaftFrame, list[str]]

_Z = ShaftFrame()
_MESHES = 12  # the largest bodies, in which a mesh's cylinders are sought
_RIVALS = 50  # the lines with the most area, which may be the axis
_TIE = 0.9  # of the best line's area


def lines_of(bodies: Sequence[InspectedBody]) -> list[CentreLine]:
    """The lines that the bodies' faces are round about, with the most area first."""
    return centre_lines(_round_faces(bodies))


def _round_faces(bodies: Sequence[InspectedBody]) -> Iterator[RoundFace]:
    for rank, body in enumerate(sorted(bodies, key=lambda body: -body.integrals.volume)):
        if body.solid:
            from .solid_cylinders import is_mostly_splines, round_faces_of_solid

            size = float(np.ptp(body.bounds, axis=0).max())
            yield from round_faces_of_solid(body.solid, body.number, size)
        if rank < _MESHES and (not body.solid or is_mostly_splines(body.solid)):
            yield from round_faces_of_mesh(body.triangles, body.number)


def find_axis(bodies: Sequence[InspectedBody], lines: Sequence[CentreLine]) -> _Verdict:
    """The axis, and any warning about it. It is z where that has a journal, or none is clear."""
    on_z = next((line for line in lines if line.lies_on(_Z)), None)
    turned = [line for line in lines if line.journals][:_RIVALS]
    best = _bearing_line(turned)
    crank = best is not None and _is_crank(best, turned)
    if on_z and (on_z is best or (on_z is lines[0] and not crank)):
        return _Z, []
    if on_z and on_z.journals and not (best and best.is_parallel(_Z)):
        if best and crank and bodies[1:]:  # z is most likely a cylinder's bore
            return _rather_than(best.frame, "a crank lies there", on_z)
        return _across_z(on_z, best, crank)
    if best:
        return _beside_the_origin(best, bodies, lines) or _with_warnings(best, turned)
    guesses = [axis_name(line.frame) for line in turned[:2]]
    hint = f"; it has round faces about {' and '.join(guesses)}" if guesses else ""
    return _Z, [f"no axis is clear, so z through the origin was taken. Check `axis`{hint}"]


def _rather_than(frame: ShaftFrame, why: str, other: CentreLine) -> _Verdict:
    warning = f"{axis_name(frame)} was taken as the axis, since {why}"
    return frame, [f"{warning}, but the part may turn about {axis_name(other.frame)}. Check `axis`"]


def _across_z(on_z: CentreLine, best: CentreLine | None, crank: bool) -> _Verdict:
    """A journal or a bore lies on z, but it may be an oil hole or a balancing hole."""
    if not best or (best.area < 2 * on_z.area and not crank):
        return _Z, []
    widest = max((j.radius for j in best.journals if j.convex), default=0.0)
    small = all(not j.convex and j.radius < 0.4 * widest for j in on_z.journals)
    if small and best.area > 8 * on_z.area:
        return _rather_than(best.frame, "the bore on z looks like a cross hole", on_z)
    return _rather_than(_Z, "a journal or bore lies there", best)


def _beside_the_origin(
    best: CentreLine, bodies: Sequence[InspectedBody], lines: Sequence[CentreLine]
) -> _Verdict | None:
    """Most parts are drawn about the origin, so a bore or a shaft there outweighs a boss."""
    home = ShaftFrame.along((0, 0, 0), best.frame.way)
    if best.lies_on(home):
        return None
    there = next((line for line in lines if line.journals and line.lies_on(home)), None)
    if not there:
        if _is_crank(best, lines) or not _has_polygon(bodies, home):
            return None
        return _rather_than(home, "a square or splined profile lies there", best)
    likelier = best.outflanks(there) or (_has_seat(best) and best.area > 2 * there.area)
    if home == _Z and not likelier:
        return _Z, []
    if home == _Z or not likelier:
        return _rather_than(home, "a journal or bore lies there", best)
    return None


def _with_warnings(best: CentreLine, lines: Sequence[CentreLine]) -> _Verdict:
    if not any(face.convex for face in best.faces):
        return best.frame, [f"the axis, {axis_name(best.frame)}, rests on bores. Check `axis`"]
    drawn_on_it = not any(best.frame.origin)
    for line in () if drawn_on_it else lines:
        close = line is not best and line.area > 0.3 * best.area and line.is_parallel(best.frame)
        if close and not _carries(best, line):
            return _rather_than(best.frame, "it has the most round faces", line)
    return best.frame, []


def _bearing_line(lines: Sequence[CentreLine]) -> CentreLine | None:
    """The line with the most area, or the shaft that carries it; None if that is not clear."""
    if not lines:
        return None
    best = lines[0]
    carriers = [line for line in lines[1:] if _carries(line, best)]
    if len(carriers) == 1 and (_is_turned(best) or _is_turned(carriers[0])):
        return carriers[0]
    # An engine's liners and pistons may have more area than its crank.
    cranks = (line for line in lines if line.area > 0.03 * best.area and _is_crank(line, lines))
    if (crank := next(cranks, None)) and not crank.is_parallel(best.frame):
        return crank
    rivals = (line for line in lines[1:] if line.area > _TIE * best.area and _is_turned(line))
    return best if _is_turned(best) and all(_carries(best, line) for line in rivals) else None


def _is_turned(line: CentreLine) -> bool:
    """One cylinder alone may be a slug or a bolt hole. Its chamfers are too small to count."""
    return len(line.journals) > 1 or line.area > 1.25 * line.journals[0].area


def _has_seat(line: CentreLine) -> bool:
    """Whether it has a bore or a slim journal to run on, as an eccentric has not."""
    widest = max(journal.radius for journal in line.journals)
    return any(not j.convex or j.radius < 0.6 * widest for j in line.journals)


def _is_crank(shaft: CentreLine, lines: Sequence[CentreLine]) -> bool:
    pins = (line for line in lines[:_RIVALS] if any(j.convex for j in line.journals))
    return any(line is not shaft and shaft.outflanks(line) for line in pins)


def _carries(shaft: CentreLine, other: CentreLine) -> bool:
    """Whether the other's faces are a crankpin or an eccentric on that shaft."""
    if not shaft.is_parallel(other.frame) or shaft.area < 0.02 * other.area:
        return False
    offset = np.hypot(*shaft.frame.local(other.journals[0].middle)[:2])
    slimmest = min(journal.radius for journal in shaft.journals)
    inside = offset < slimmest < 0.7 * min(journal.radius for journal in other.journals)
    return bool(inside) or shaft.outflanks(other)


def _has_polygon(bodies: Sequence[InspectedBody], frame: ShaftFrame) -> bool:
    """Whether three or more corners lie evenly round the axis, at one radius."""
    corners = [body.triangles[:, : 1 if len(body.triangles) > 1e5 else 3] for body in bodies]
    x, y, _ = frame.local(np.concatenate([some.reshape(-1, 3) for some in corners])).T
    step = 2e-6 * np.hypot(x, y).max()
    points = np.unique(np.round((x + 1j * y) / step))
    points = points[np.argsort(np.abs(points))]
    points = points[np.abs(points) > 1000]
    ring = np.cumsum(np.diff(np.abs(points), prepend=0) > 2)
    ways, count = points / np.abs(points), np.bincount(ring)
    lean = np.hypot(np.bincount(ring, ways.real), np.bincount(ring, ways.imag))
    twice = np.hypot(np.bincount(ring, (ways**2).real), np.bincount(ring, (ways**2).imag))
    return bool(((count >= 3) & (lean + twice < 1e-3 * count)).any())
