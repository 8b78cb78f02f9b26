"""Compare the fillet formulas with solid finite elements, on throws that cq-balance draws.

pip install ngsolve
python tests/benchmarks/fillets.py [--keep FOLDER] [CASE ...]

Each figure in the table is the formula's stress over the finite elements', so above 1 is safe.
FOLDER keeps each solution, to be used again, with a picture of it.
"""

import argparse
import cmath
import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import cadquery as cq
import numpy as np
from fillet_cases import CASES
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

import cq_balance as cb
from cq_balance.geometry.crank.crank_solids import bodies
from cq_balance.geometry.crank.sizing import size_crank
from cq_balance.geometry.crank.strength import web_section
from cq_balance.geometry.plan import plan_build
from cq_balance.solver.shaft.fatigue import concentrations

FINE = 0.4  # the size of the elements at a fillet, in its radii


@dataclass(frozen=True)
class Fillet:
    """Where a journal meets a shoulder at the height `z`. The journal runs on towards `side`, and
    the web's other journal lies towards `facing` along x. It is searched for `spread` degrees each
    way from there."""

    centre: complex
    journal: float
    radius: float
    z: float
    side: int
    facing: int
    spread: float = 80

    def spine(self):
        """Points along the middle of the fillet, a little beyond where it is searched."""
        inset = self.radius * (1 - math.sqrt(0.5))
        turns = np.radians(
            np.linspace(-self.spread - 8, self.spread + 8, int(20 * self.journal / self.radius))
        )
        around = self.centre + self.facing * (self.journal + inset) * np.exp(1j * turns)
        return [(p.real, p.imag, self.z + self.side * inset) for p in around]

    def holds(self, result):
        """For each load, the points on the fillet whose stress passes the rule's test of a mesh:
        that across the free surface must be under 3 % of the greatest. A distorted element can
        pass by chance, so a point with twice the stress of its element's others fails too."""
        x, y, z = result["points"].T
        spoke, along = (x + 1j * y - self.centre) / self.facing, (z - self.z) * self.side
        out = np.abs(spoke) - self.journal
        on_torus = np.abs(np.hypot(out - self.radius, along - self.radius) / self.radius - 1) < 0.02
        within = (np.maximum(out, along) < self.radius) & (
            np.abs(np.angle(spoke, True)) < self.spread
        )
        sizes = np.abs(result["principal"])
        greatest = sizes.max(axis=-1).reshape(3, len(result["triangles"]), -1)
        even = (greatest < 2 * np.median(greatest, axis=-1, keepdims=True)).reshape(3, -1)
        return on_torus & within & even & (sizes.min(axis=-1) < 0.03 * sizes.max(axis=-1))


def solve(solid, fillets, rod, folder, fine=FINE):
    """The principal stresses at points of the surface, in torsion and in the two bendings."""
    if not (folder / "stress.npz").exists():
        folder.mkdir(parents=True, exist_ok=True)
        solid.exportStep(str(folder / "shaft.step"))
        heights = [vertex.Z for vertex in solid.Vertices()]
        job = {
            "order": 3,
            "coarse": 0.8 * fillets[0].journal,
            "fine": fine * fillets[0].radius,
            "refine": [point for fillet in fillets for point in fillet.spine()],
            "ends": (min(heights), max(heights)),
            "rod": rod,
        }
        (folder / "job.json").write_text(json.dumps(job))
        script = Path(__file__).with_name("solid_stress.py")
        subprocess.run([sys.executable, script, folder], check=True, stdout=subprocess.DEVNULL)
    return dict(np.load(folder / "stress.npz"))


def equivalent(principal):
    """As the rule has it: the greatest shear in torsion, and von Mises's stress in bending."""
    gaps = principal - np.roll(principal, 1, axis=-1)
    return np.array([np.abs(gaps[0]).max(axis=-1) / 2, *np.sqrt((gaps[1:] ** 2).sum(axis=-1) / 2)])


def peaks(result, fillet):
    return (equivalent(result["principal"]) * fillet.holds(result)).max(axis=1)


def draw(result, fillets, path):
    """The mesh and its stresses, seen aslant from each fillet's side, with a ring at each peak."""
    figure = Figure(figsize=(18, 6 * len(fillets)), layout="constrained")
    stresses = equivalent(result["principal"])
    for fillet, row in zip(fillets, figure.subplots(len(fillets), 3, squeeze=False), strict=True):
        eye = np.array([0.9 * fillet.facing, 0.25, 0.45 * fillet.side])
        right = np.cross([0, 0, fillet.side], eye)
        view = np.array([v / np.linalg.norm(v) for v in (right, np.cross(eye, right), eye)]).T
        seen = result["triangles"] @ view
        near = np.flatnonzero(
            (result["triangles"][:, :, 2].min(axis=1) - fillet.z) * fillet.side < 4 * fillet.radius
        )
        near = near[np.argsort(seen[near, :, 2].mean(axis=1))]
        titles = ("torsion", "pure bending", "three-point bending")
        for axes, field, inside, title in zip(
            row, stresses, fillet.holds(result), titles, strict=True
        ):
            colours = field.reshape(len(seen), -1).mean(axis=1)[near] / field[inside].max()
            style = {"cmap": "turbo", "clim": (0, 1), "edgecolor": "k", "linewidth": 0.15}
            axes.add_collection(PolyCollection(seen[near, :, :2], array=colours, **style))
            peak = result["points"][inside][field[inside].argmax()] @ view
            axes.plot(*peak[:2], "o", color="magenta", fillstyle="none", markersize=14)
            axes.set(title=title, aspect="equal", xticks=[], yticks=[])
    figure.savefig(path, dpi=100)


def blended(solid, web, relief, radius):
    """The foot of the main's collar, which is drawn square, with a fillet for 25° each way."""
    (face, inward), taper = web.outer_face, relief.slopes[0]
    wall, slope = relief.land - 0.05, math.atan(abs(taper.gradient))
    middle, end = (slope + math.pi / 2) / 2, wall + 3 * radius + 8
    centre = wall + radius, taper.depth(wall + radius + 0j) - radius / math.cos(slope)

    def at(x, depth):
        return x, face + inward * float(depth)

    def on_arc(angle):
        return at(centre[0] - radius * math.sin(angle), centre[1] + radius * math.cos(angle))

    def swept(profile, degrees):
        ring = profile.close().revolve(2 * degrees, (0, 0, 0), (0, 1, 0)).val()
        return ring.rotate((0, 0, 0), (0, 0, 1), -degrees)

    inner, outer, deep = wall - 0.3, wall + 1.5 * radius, taper.depth(wall + 0j) + 3
    fill = cq.Workplane("XZ").polyline(
        [at(inner, 0.5), at(inner, deep), at(outer, deep), at(outer, 0.5)]
    )
    tool = cq.Workplane("XZ").moveTo(*at(wall, -20)).lineTo(*at(wall, centre[1]))
    tool = tool.threePointArc(on_arc(middle), on_arc(slope))
    tool = tool.lineTo(*at(end, taper.depth(end + 0j))).lineTo(*at(end, -20))
    solid = solid.fuse(swept(fill, 24)).cut(swept(tool, 25)).clean().Solids()[0]
    return solid, Fillet(0j, wall, radius, at(wall, centre[1] + radius)[1], -inward, 1, spread=15)


def throw(name, folder, fine=FINE):
    """A web's section; whether it is flying; its radial force and moment under 1 N on the pin; the
    peak stresses in its two fillets; and the number of unknowns."""
    document, number = CASES[name]
    sized = size_crank(plan_build(cb.solve(cb.Machine(**document))).crank)
    crank, layout = sized.crank, sized.crank.layout
    web = layout.webs[number - 1]
    pin = web.pins[0]
    other = web.after if pin is web.before else web.before
    front = max(main.z for main in layout.mains if main.z < web.z)
    back = min(main.z for main in layout.mains if main.z > web.z)
    span = cq.Solid.makeCylinder(20 * layout.unit, back - front, cq.Vector(0, 0, front))
    solid = bodies(sized)[0].solid.intersect(span).Solids()[0]
    way = (pin.centre - other.centre) / abs(pin.centre - other.centre)
    solid = solid.rotate((0, 0, 0), (0, 0, 1), -math.degrees(cmath.phase(way)))
    fillets = [
        Fillet(
            journal.centre / way,
            journal.radius,
            layout.fillet,
            *((journal.back, -1) if journal is web.before else (journal.front, 1)),
            facing,
        )
        for journal, facing in ((pin, -1), (other, 1))
    ]
    if name.endswith("-foot"):
        solid, fillets[1] = blended(solid, web, crank.relief(web), layout.fillet)
    result = solve(solid, fillets, (pin.z, 0.25 * pin.length), folder, fine)
    draw(result, fillets, folder / "stress.png")
    near, far = (front, back) if web.z < pin.z else (back, front)
    radial = (far - pin.z) / (far - near)
    section = web_section(crank, web, pin)
    found = [peaks(result, fillet) for fillet in fillets]
    return section, web.flying, radial, radial * abs(web.z - near), found, result["unknowns"]


def compare(name, folder):
    section, flying, radial, moment, (pin, main), _ = throw(name, folder / name)
    counted = moment * section.leverage
    k, main_polar = concentrations(section), math.pi * section.other**3 / 16
    ratios = [
        k.pin_bending / section.modulus / pin[1],
        k.pin_torsion / (2 * section.pin_modulus) / pin[0],
        k.pin_bending * counted / section.modulus / pin[2],
        k.main_bending / section.modulus / main[1],
        k.main_radial * radial / section.area / (main[2] - main[1] * moment),
        k.main_torsion / main_polar / main[0],
        (k.main_bending * counted / section.modulus + k.main_radial * radial / section.area)
        / main[2],
    ]
    sizes = (section.overlap, section.thickness, section.width, section.fillet)
    shares = [f"{size / section.pin:.{n}f}" for size, n in zip(sizes, (2, 2, 2, 3), strict=True)]
    cells = [f"{ratio:.2f}" for ratio in ratios[: 3 if flying else 7]] + [""] * 4 * flying
    if not flying and main[2] < main[1] * moment:  # the radial force lowers the stress
        cells[4] = "–"
    print("| " + " | ".join([name, *shares, *cells]) + " |", flush=True)


def convergence(folder, name="k20"):
    """The same throw with smaller elements."""
    (*_, usual, few), (*_, finer, many) = (
        throw(name, folder / name),
        throw(name, folder / f"{name}-fine", 0.55 * FINE),
    )
    change = np.abs(np.divide(finer, usual) - 1).max()
    print(f"{name}: from {few:,} to {many:,} unknowns, no peak moves by more than {change:.1%}")


def stepped_shaft(folder):
    """D/d = 1.5 and r/d = 0.1, against the curves fitted to Peterson's charts."""
    small, large, radius = 20, 30, 4
    shaft = cq.Workplane().circle(large).extrude(-80).faces(">Z").circle(small).extrude(80)
    solid = shaft.edges(cq.selectors.RadiusNthSelector(0)).edges("<Z").fillet(radius).val()
    fillet = Fillet(0j, small, radius, 0, 1, 1)
    result = solve(solid, [fillet], (40, 10), folder / "stepped")
    greatest = (np.abs(result["principal"]).max(axis=-1) * fillet.holds(result)).max(axis=1)[:2]
    found = greatest * math.pi * small**3 / [2, 4]
    torsion = [(0.905, 0.783, -0.075), (-0.437, -1.969, 0.553)]
    torsion += [(1.557, 1.073, -0.578), (-1.061, 0.171, 0.086)]
    bending = [(1.232, 0.832, -0.008), (-3.813, 0.968, -0.260)]
    bending += [(7.423, -4.868, 0.869), (-3.839, 3.070, -0.600)]
    step = large - small
    terms, powers = (step / radius) ** np.array([0, 0.5, 1]), (step / large) ** np.arange(4)
    for load, fit, factor in zip(("torsion", "bending"), (torsion, bending), found, strict=True):
        print(f"stepped shaft in {load}: {factor:.3f}, and Peterson has {powers @ fit @ terms:.3f}")


def main():
    checks = {"stepped-shaft": stepped_shaft, "convergence": convergence}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", help=", ".join([*CASES, *checks]))
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    print("| Web | s | w | b | r | αB | αT | Pin, 3-point | βB | βQ | βT | Main, 3-point |")
    print("|---" * 12 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        for name in options.cases or [*CASES, *checks]:
            checks[name](folder) if name in checks else compare(name, folder)


if __name__ == "__main__":
    main()
