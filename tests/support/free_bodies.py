"""Bearing loads and bending by brute force, from exported files. None of our code is used here."""

import math

import cadquery as cq
import numpy as np

from support.scales import manifest_of, vector

ANGLES = np.arange(0, 720, 0.25)


def pieces(folder, cuts):
    """Σ m·r and Σ m·r·z of the crankshaft in front of each of the `cuts`, and then of all of it."""
    (crank,) = (part for part in manifest_of(folder)["parts"] if part["kind"] == "crankshaft")
    sums = np.zeros((len(cuts) + 1, 2), complex)
    for body in crank["bodies"]:
        solid = cq.importers.importStep(str(folder / body["step"])).val()
        for row, z in zip(sums, [*cuts, 5000], strict=True):
            box = cq.Solid.makeBox(8000, 8000, 8000, (-4000, -4000, z - 8000))
            for piece in solid.intersect(box).Solids():
                (x, y, middle), inertia = piece.Center().toTuple(), cq.Shape.matrixOfInertia(piece)
                static = piece.Volume() * complex(x, y)
                moment = static * middle - complex(inertia[0][2], inertia[1][2])
                row += np.array([static, moment]) * body["density"] * 1e-9
    return sums


def on_pin(cylinder, rpm, gas=0.0):
    """A rod's force on its pin at ANGLES, N: Newton's laws for the rod and for the piston.

    `cylinder` is from the manifest, and `gas` is the force on its piston.
    """
    rod, radius, axis = cylinder["rod"], cylinder["crank_radius"], vector(1, cylinder["bank_angle"])
    mass, length = rod["big_end"] + rod["small_end"], rod["length"]
    cg, step = length * rod["small_end"] / mass, math.radians(ANGLES[1]) / (rpm * math.pi / 30)
    inertia = mass * cg * (length - cg) + rod["excess_inertia"]

    def second(values):
        return (np.roll(values, 1) - 2 * values + np.roll(values, -1)) / step**2 / 1000

    big = radius * np.exp(1j * np.radians(ANGLES + cylinder["crank_angle"])) / axis
    lean = np.arcsin((cylinder["offset"] - big.imag) / length)
    along = np.exp(1j * lean)
    piston = cylinder["reciprocating_mass"] - rod["small_end"]
    axial = -gas - piston * second((big + length * along).real)  # of the piston on the rod
    pull = mass * second(big + cg * along)
    turning = inertia * second(lean) + cg * (along.conj() * pull).imag  # about the big end
    across = (turning / length + axial * np.sin(lean)) / np.cos(lean)
    shells = cylinder["rotating_mass"] - rod["big_end"]
    return (axial + 1j * across - pull - shells * second(big)) * axis


def on_mains(folder, gas=None, hung=()):
    """The force on each main at ANGLES. `hung` has the z and m·r of what else is on the shaft."""
    manifest = manifest_of(folder)
    mains, rpm = [main["z"] for main in manifest["bearings"]], manifest["speed"]
    spin = (rpm * math.pi / 30) ** 2 / 1000 * np.exp(1j * np.radians(ANGLES))
    spans = np.diff(pieces(folder, mains[1:-1]), axis=0, prepend=0)
    loads = [(n, static * spin, moment * spin) for n, (static, moment) in enumerate(spans)]
    rods = [
        (c["z"], on_pin(c, rpm, gas(c["number"]) if gas else 0.0)) for c in manifest["cylinders"]
    ]
    for z, force in [*rods, *((z, mr * spin) for z, mr in hung)]:
        loads.append((sum(z > main for main in mains[1:-1]), force, force * z))
    forces = np.zeros((len(mains), len(ANGLES)), complex)
    for n, force, moment in loads:
        behind = (moment - force * mains[n]) / (mains[n + 1] - mains[n])
        forces[n : n + 2] += force - behind, behind
    return forces
