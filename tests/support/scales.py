"""Weighing exported files with plain trimesh and plain CadQuery. None of our code is used here."""

import cmath
import json
import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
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


def weigh_slices(folder, part, count=200):
    """The m·r of each of a part's equal slices along z, from the section of its STLs there."""
    meshes = [trimesh.load_mesh(folder / body["stl"], process=False) for body in part["bodies"]]
    front, back = min(m.bounds[0, 2] for m in meshes), max(m.bounds[1, 2] for m in meshes)
    step, slices = (back - front) / count, np.zeros(count, complex)
    for body, mesh in zip(part["bodies"], meshes, strict=True):
        x, y, z = np.moveaxis(mesh.triangles, -1, 0)
        z = (z - front) / step - 0.5  # the sections are at the whole numbers
        first, last = np.ceil([z.min(axis=1), z.max(axis=1)]).astype(int)
        cut = np.repeat(np.arange(len(z)), last - first)  # each triangle, for each section of it
        section = first[cut] + np.arange(len(cut)) - np.searchsorted(cut, cut)
        p, h = (x + 1j * y)[cut], z[cut] - section[:, None]
        q, k = np.roll(p, -1, axis=1), np.roll(h, -1, axis=1)
        down, up = (h > 0) & (k <= 0), (h <= 0) & (k > 0)
        a, b = (p[edge] + (q - p)[edge] * h[edge] / (h - k)[edge] for edge in (down, up))
        moments = (a + b) * (a.conj() * b).imag / 6  # of the triangle from the axis to a and b
        np.add.at(slices, section, moments * step * body["density"] * 1e-9)
    return slices


def crank_scale(folder, part):
    """The summed m·r of a crank's slices, since its solved weights may come to nothing.

    If it claims smaller lobes it is held to those, down to a quarter of that.
    """
    weighed = np.abs(weigh_slices(folder, part)).sum()
    return np.clip(sum(lobe["mr"] for lobe in part["lobes"]), weighed / 4, weighed)


@dataclass
class Shaft:
    """What turns about one axis at one speed. `miss` is in m·r and m·r·z."""

    miss: np.ndarray = field(default_factory=lambda: np.zeros(2, complex))
    scale: float = 0.0
    heights: list = field(default_factory=list)
    sizes: list = field(default_factory=list)

    def share_missed(self, reference_plane):
        if not (self.scale and self.sizes):  # a weight with no part, or a part with no weight
            return math.inf if self.miss.any() else 0.0
        heights, (static, moment) = self.heights or [reference_plane], self.miss
        middle, lever = (max(heights) + min(heights)) / 2, max(np.ptp(heights), *self.sizes) / 2
        return max(abs(static), abs(moment - static * middle) / lever) / self.scale


def shaft_of(position, order):
    return round(position[0], 6), round(position[1], 6), order


def carrier_of(weight, parts):
    """The part that is named after a weight, or after it and its fellows in other planes."""
    names = {part["name"]: part for part in parts if part["kind"] != "crankshaft"}
    return names.get(weight["name"]) or names.get(re.sub(r"-\d+$", "", weight["name"]))


def worst_miss(folder, kind="stl"):
    """How far a folder's files are from its solved weights, or from `as_built`, shaft by shaft.

    It is a share of the summed m·r of that shaft's weights, with `crank_scale` for those that a
    crankshaft carries.
    """
    manifest = manifest_of(folder)
    parts, shafts, main = manifest["parts"], defaultdict(Shaft), shaft_of((0, 0), 1)
    cranked = any(part["kind"] == "crankshaft" for part in parts)
    sliding = {w["name"]: w["mass"] for w in manifest["weights"] if w["type"] == "reciprocating"}
    worst = 0.0
    if "as_built" in manifest:
        shafts[main].miss -= owned_up_to(manifest)
    for weight in manifest["weights"]:
        if weight["name"] in sliding:
            continue
        carrier = carrier_of(weight, parts)
        position = weight["position"] or (carrier["position"] if carrier else (0, 0))
        shaft = shafts[shaft_of(position, weight["order"])]
        mr = vector(weight["mr"], weight["angle"]) * (-1 if weight["remove"] else 1)
        shaft.miss -= [mr, mr * weight["z"]]
        shaft.heights.append(weight["z"])
        if carrier or (weight["type"] == "counterweight" and not cranked):
            shaft.scale += weight["mr"]
    for part in parts:
        mass, static, moment = weigh_part(folder, part, kind)
        if part["name"] in sliding:
            worst = max(worst, abs(mass / sliding.pop(part["name"]) - 1))
            continue
        shaft = shafts[shaft_of(part["position"], part["order"])]
        shaft.miss += np.array([static, moment]) * (-1 if part["kind"] == "holes" else 1)
        shaft.heights += [lobe["z"] for lobe in part["lobes"]]
        shaft.sizes += part["dimensions"].values()
        if part["kind"] == "crankshaft":
            shaft.scale += crank_scale(folder, part)
    assert not sliding, "a dummy piston has no part"
    return max([worst, *(s.share_missed(manifest["reference_plane"]) for s in shafts.values())])
