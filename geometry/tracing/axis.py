"""Where the shaft's axis is, in a drawing that may have been made anywhere on its sheet."""

from collections.abc import Sequence

from cq_balance.solver.errors import InputError

from .figure import NEAR, Figure
from .ruler import Ruler

_ADVICE = "draw it with the shaft's axis at (0, 0)"


def axis_of(outer: Figure, holes: Sequence[Figure], ruler: Ruler) -> tuple[complex, list[str]]:
    """The origin, unless the shape was plainly not drawn about it; and the warnings."""
    if any(figure.is_about(0j) for figure in (outer, *holes)):
        return 0j, []
    bores = sorted(filter(None, (hole.bore for hole in holes)), key=lambda bore: -bore.radius)
    rim = outer.main_arc
    centred = [bore for bore in bores if rim and abs(bore.centre - rim.centre) < NEAR]
    distance, middle = outer.distance(0j), outer.middle
    in_line = min(abs(middle.real), abs(middle.imag)) < NEAR
    if outer.covers(0j) and outer.outline.distance(0j) > NEAR:
        why = "the origin was taken as the shaft's axis, though the bore and the rim are about"
        return 0j, [f"{why} {ruler.place(bore.centre)}" for bore in centred[:1]]
    if not centred and in_line and distance < 3 * outer.size:
        return 0j, []
    alone = len(bores) == 1 or (len(bores) > 1 and bores[0].radius > 1.2 * bores[1].radius)
    for bore in centred[:1] or (bores[:1] if alone else []):
        taken = f"the centre of its {ruler.length(2 * bore.radius)} bore"
        why = f"it is not drawn about the origin, so {taken}, at {ruler.place(bore.centre)},"
        return bore.centre, [f"{why} was taken as the shaft's axis"]
    where = f"{ruler.named(outer)} is {ruler.length(distance)} from the origin"
    if distance < NEAR:
        where = f"the edge of {ruler.named(outer)} runs through the origin"
    if distance > outer.size:
        raise InputError(f"{where}, and has no one bore to show the axis; {_ADVICE}")
    return 0j, [f"{where}, which was taken as the shaft's axis; if it is not, {_ADVICE}"]
