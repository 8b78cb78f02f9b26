"""Seeded random machines, from a model engine's 15 mm stroke to a ship's 800 mm."""

import math
import random

import cq_balance as cb
from cq_balance.solver.engine.layouts import LAYOUTS, WITHOUT_GAS
from support.envelopes import wavy


def random_machine(seed):
    """A machine file's contents, and whether its proportions are ordinary. One in four is not."""
    rng = random.Random(seed)
    ordinary = seed % 4 != 3

    def share(usual, wild):
        return rng.uniform(*(usual if ordinary else wild))

    stroke = math.exp(rng.uniform(math.log(15), math.log(800)))
    bore = stroke * share((0.8, 1.2), (0.5, 1.8))
    length = stroke / 2 * share((3.2, 4.5), (1.8, 6))
    pitch = max(bore, stroke) * share((1.2, 1.7), (0.4, 3))
    piston = 0.7e-6 * bore**3 * share((0.7, 1.3), (0.1, 6))
    engine = {
        "stroke": stroke,
        "rod_length": length,
        "piston_mass": piston,
        "rod_mass": piston * share((0.8, 1.4), (0, 3)),
        "rod_cg": length * share((0.22, 0.33), (0, 0.6)),
    }
    if rng.random() < 0.5:
        engine |= {"bore": bore, "skirt": bore * share((0.18, 0.26), (0, 0.6))}
    if rng.random() < 0.2:
        engine["offset"] = stroke * share((-0.1, 0.1), (-0.25, 0.25))
    document = {"name": f"random-{seed}", "speed": 3e5 / stroke, "engine": engine}
    if rng.random() < 0.6:
        layout = rng.choice(sorted(LAYOUTS))
        throws, banks = len(LAYOUTS[layout].throws), len(LAYOUTS[layout].banks)
        engine |= {"layout": layout, "pitch": pitch}
        if banks == 2 and rng.random() < 0.4:
            engine["bank_offset"] = pitch * share((0.18, 0.25), (0.05, 0.5))
        if banks > 2 and ordinary:  # a radial's cylinders need longer rods to stand clear
            engine["rod_length"] *= 1.2
    else:
        throws, vee = rng.randint(1, 5), rng.choice([None, None, rng.uniform(30, 180)])
        document["cylinder"] = [
            {"z": n * pitch, "crank_angle": angle, "bank_angle": bank}
            | {"piston_mass": piston * rng.uniform(0.8, 1.2)}
            for n, angle in enumerate(rng.uniform(0, 360) for _ in range(throws))
            for bank in ([0, vee] if vee else [0])
        ]
    last = (throws - 1) * pitch
    document["balancer"] = _balancers(rng, share((0.4, 0.7), (0, 1.2)), stroke, last)
    if rng.random() < 0.85:
        document["crankshaft"] = _crankshaft(rng, stroke, ordinary)
        _as_in_production(rng, share, document, bore, throws)
        document["crankshaft"]["aim"] = rng.choice(["bays", "bays", "bearings", "bending", "mass"])
        if "bore" in engine and rng.random() < 0.5 and engine.get("layout") not in WITHOUT_GAS:
            document["pressure"] = {"peak": share((40, 75), (30, 200)), "compression_ratio": 9}
    _cut_lobes(random.Random(f"lobes {seed}"), document)
    return document, ordinary


def _cut_lobes(rng, document):
    """Lobes of least inertia, and drawn envelopes."""
    crank, stroke = document.get("crankshaft"), document["engine"]["stroke"]
    tables = [table for table in document["balancer"] if table["type"] == "counterweight"]
    tables = [table for table in tables if "planes" in table or crank is None]
    if crank and crank.get("lobe") != "full-circle" and crank.get("style") != "bolt-on":
        tables.append(crank)
    for table in tables:
        if rng.random() < 0.25:
            table["lobe"] = rng.choice(["segment", "least-inertia", "least-inertia"])
        if rng.random() < 0.2:
            table["outline"] = wavy(rng.random(), stroke * rng.uniform(1.2, 1.7), 24)


def _balancers(rng, factor, stroke, last):
    counterweight = {"type": "counterweight", "factor": factor}
    if rng.random() < 0.12:
        counterweight["planes"] = [-1.6 * stroke, last + 1.9 * stroke]
    planes = [0, last] if last else [0]
    extras = [
        {"type": "shaft", "order": -1, "planes": planes},
        {"type": "contra-rotating", "order": 2, "planes": planes, "style": "shaft"},
        {"type": "contra-rotating", "order": rng.choice([1, 2]), "planes": planes},
        {"type": "contra-rotating", "order": 2, "planes": planes, "style": "drilled"},
        {"type": "reciprocating", "order": 2, "planes": planes, "radius": stroke / 4},
    ]
    return [counterweight, *rng.sample(extras, rng.choice([0, 0, 1, 1, 2]))]


def _crankshaft(rng, stroke, ordinary):
    options = {
        "lobe": (0.3, rng.choice(["segment", "full-circle"])),
        "slugs": (0.3, True),
        "material": (0.15, "ductile-iron"),
        "pin_bore": (0.15, 0.2 * stroke),
        "oil_diameter": (0.15, 0.05 * stroke),
        "lobe_webs": (0.1, "ends"),
        "bay_balance": (0.2, rng.random()),
    }
    if not ordinary:
        options |= {
            "max_radius": (0.4, stroke * rng.uniform(0.7, 1.3)),
            "web_thickness": (0.3, stroke * rng.uniform(0.08, 0.5)),
            "pin_diameter": (0.3, stroke * rng.uniform(0.15, 1.0)),
            "main_diameter": (0.3, stroke * rng.uniform(0.15, 1.2)),
            "fillet": (0.3, stroke * rng.choice([0, 0.02, 0.08])),
            "lobe_span": (0.3, rng.uniform(60, 180)),
        }
    return {key: value for key, (chance, value) in options.items() if rng.random() < chance}


def _as_in_production(rng, share, document, bore, throws):
    """Slipper pistons, real rods, cam lobes, external weights of a set size, and other styles."""
    engine, table, stroke = document["engine"], document["crankshaft"], document["engine"]["stroke"]
    pins = {cylinder.pin for cylinder in cb.solve(cb.Machine(**document)).cylinders}
    if "bore" in engine and rng.random() < 0.6:
        engine["boss_depth"] = engine["skirt"] * share((0.7, 0.9), (0.3, 1))
        engine["skirt"] *= share((1.1, 1.5), (1, 2))
        engine["skirt_width"] = bore * share((0.4, 0.6), (0.1, 1))
    if rng.random() < 0.4:
        engine["rod_width"] = engine.get("bank_offset") or bore * share((0.2, 0.28), (0.05, 0.5))
        engine["rod_width"] *= 1 if len(pins) == throws else 0.6  # split pins have a web between
    if "lobe" not in table and rng.random() < 0.3:
        table["lobe"] = "cam"
    if rng.random() < 0.08:
        table["lobe_webs"] = "none"
    if "planes" not in document["balancer"][0] and rng.random() < 0.08:
        last = (throws - 1) * engine.get("pitch", 0) or max(
            [cylinder["z"] for cylinder in document.get("cylinder", [])], default=0
        )
        mr = engine["piston_mass"] * stroke * share((0.05, 0.2), (0.01, 2))
        planes = [-1.8 * max(stroke, bore), last + 2.1 * max(stroke, bore)]
        document["balancer"].insert(0, {"type": "counterweight", "planes": planes, "mr": mr})
    styles = ["bolt-on", *["pressed"] * (len(pins) == throws), *["overhung"] * 2 * (len(pins) == 1)]
    if rng.random() < 0.45:
        table["style"] = rng.choice(styles)
