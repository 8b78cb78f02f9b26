"""Print the table of lobe shapes in crankshafts.md: python docs/compare_lobes.py"""

from pathlib import Path

import cq_balance as cb

EXAMPLES = Path(__file__).parents[1] / "examples"
SHAPES = ("sector", "cam", "segment", "least-inertia", "full-circle")


def figures(name, lobe):
    """The lobes' summed m·r, and the whole crank's mass and its inertia about its axis."""
    machine = cb.load(EXAMPLES / f"{name}.toml").with_changes({"crankshaft.lobe": lobe})
    try:
        crank = cb.build(cb.solve(machine)).parts[0]
    except cb.DesignError:
        return "Does not fit | |"
    mass = inertia = 0
    for body in crank.bodies:
        solid, density = body.solid, body.density * 1e-9
        own, (x, y, _) = solid.Volume() * density, solid.Center().toTuple()
        mass += own
        inertia += solid.matrixOfInertia(solid)[2][2] * density + own * (x * x + y * y)
    return f"{sum(each.mr for each in crank.lobes):.1f} | {mass:.2f} | {inertia / 1000:.2f}"


if __name__ == "__main__":
    for lobe in SHAPES:
        print(f'| `"{lobe}"` | {figures("v8", lobe)} | {figures("compressor", lobe)} |', flush=True)
