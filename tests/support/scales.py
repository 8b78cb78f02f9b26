"""Weighing exported files with plain trimesh and plain CadQuery. None of our code is used here."""

import cmath
import json
import math
from collections import defaultdict
from itertools import product

import cadquery as cq
import numpy as np
import trimesh


def vector(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def weigh_stl(path, density):
    """Mass in kg, Σ m·r in kg·mm and Σ m·r·z in kg·mm²."""
    mesh = trimesh.load_mesh(path)
    assert mesh.is_volume, path
    mesh.density = density * 1e-9
    x, y, z = mesh.center_mass
    products = complex(mesh.moment_inertia[0, 2], mesh.moment_inertia[1, 2])
    return np.array(
        [mesh.mass, mesh.mass * complex(x, y), mesh.mass * complex(x, y) * z - products]
    )


def weigh_step(path, density):
    (solid,) = cq.importers.importStep(str(path)).solids().vals()
    assert solid.isValid(), path
    mass, (x, y, z) = solid.Volume() * density * 1e-9, solid.Center().toTuple()
    inertia = cq.Shape.matrixOfInertia(solid)
    products = complex(inertia[0][2], inertia[1][2]) * density * 1e-9
    return np.array([mass, mass * complex(x, y), mass * complex(x, y) * z - products])


def weigh_part(folder, part, kind="stl"):
    weigh = {"stl": weigh_stl, "step": weigh_step}[kind]
    return sum(weigh(folder / body[kind], body["density"]) for body in part["bodies"])


def manifest_of(folder):
    return json.loads((folder / "manifest.json").read_text())


def owned_up_to(manifest):
    """The m·r and m·r·z that `as_built` admits the crank is off by, from F = m·r·ω².

    Only a crank with no lobes or one web may be off, and only in the forward first order.
    """
    (crank,) = (part for part in manifest["parts"] if part["kind"] == "crankshaft")
    assert len(crank["lobes"]) <= 1 or not any(lobe["mr"] for lobe in crank["lobes"])
    off = {}
    for order, loads in manifest["residual"].items():
        for load, way in product(("force", "couple"), ("forward", "backward")):
            real, solved = (
                vector(source[load][way]["amplitude"], source[load][way]["angle"])
                for source in (manifest["as_built"]["residual"][order], loads)
            )
            if (order, way) == ("1", "forward"):
                off[load] = (real - solved) * 1000 / (manifest["speed"] * math.pi / 30) ** 2
            else:
                assert abs(real - solved) <= 1e-9 * manifest["peaks"]["unbalanced"][load] + 1e-6
    force = off["force"]
    return np.array([force, 1000 * off["couple"] + force * manifest["reference_plane"]])


def worst_miss(folder, kind="stl"):
    """How far a folder's files are from its solved weights, or from `as_built`, shaft by shaft.

    It is a share of the summed m·r of those weights or, for a crankshaft, of its lobes.
    """
    manifest = manifest_of(folder)
    misses, scales, heights = defaultdict(lambda: np.zeros(2, complex)), defaultdict(float), []
    sliding = {w["name"]: w["mass"] for w in manifest["weights"] if w["type"] == "reciprocating"}
    worst = 0.0
    if "as_built" in manifest:
        misses[1] -= owned_up_to(manifest)
    for weight in manifest["weights"]:
        if weight["name"] not in sliding:
            mr = vector(weight["mr"], weight["angle"]) * (-1 if weight["remove"] else 1)
            misses[weight["order"]] -= [mr, mr * weight["z"]]
            heights.append(weight["z"])
    for part in manifest["parts"]:
        mass, static, moment = weigh_part(folder, part, kind)
        if part["name"] in sliding:
            worst = max(worst, abs(mass / sliding.pop(part["name"]) - 1))
            continue
        misses[part["order"]] += np.array([static, moment]) * (-1 if part["kind"] == "holes" else 1)
        lobes = sum(lobe["mr"] for lobe in part["lobes"])
        slight = any("little or no lobe" in note for note in part["notes"])
        if part["kind"] == "crankshaft" and (slight or not lobes):
            lobes = part["required"]["scale"]  # no crank's metal lies half its swing off centre
            assert lobes < 0.25 * mass * part["dimensions"]["swing_radius"] / 2
        scales[part["order"]] += lobes or part["required"]["scale"]
        heights += [lobe["z"] for lobe in part["lobes"]]
    assert not sliding, "a dummy piston has no part"
    heights = heights or [manifest["reference_plane"]]
    sizes = [size for part in manifest["parts"] for size in part["dimensions"].values()]
    for order, (static, moment) in misses.items():
        middle, lever = (max(heights) + min(heights)) / 2, max(np.ptp(heights), max(sizes)) / 2
        worst = max(worst, max(abs(static), abs(moment - static * middle) / lever) / scales[order])
    return worst
