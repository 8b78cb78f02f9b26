"""The machines of `fillets.py`, each with the number of the web to compare.

Their journals and strokes are those of the engines named; most other figures are typical. In a
case named -foot, the foot of the main's collar is rounded and takes the place of the main's fillet.
"""

import tomllib
from pathlib import Path


def machine(speed, engine, lobes=True, **crankshaft):
    balancers = [{"type": "counterweight"}] if lobes else []
    table = crankshaft if lobes else crankshaft | {"lobe_webs": "none"}
    return {"speed": speed, "engine": engine, "balancer": balancers, "crankshaft": table}


def masses(piston, big_end, small_end):
    return {"piston_mass": piston, "big_end_mass": big_end, "small_end_mass": small_end}


V8 = tomllib.loads((Path(__file__).parents[2] / "examples" / "v8.toml").read_text("utf-8"))
CHEVROLET = machine(
    5500,
    {key: value for key, value in V8["engine"].items() if not key.endswith("_mass")}
    | masses(0.74, 0.469, 0.18)
    | {"skirt": "1.5 in"},
    main_diameter="2.45 in",
    pin_diameter="2.1 in",
    pin_length="1.9 in",
    lobe="cam",
    lobe_webs=[1, 2, 3, 6, 7, 8],
)
K20 = {"layout": "inline-4", "pitch": 94, "bore": 86, "stroke": 86, "rod_length": 139}
K20 |= {"rod_width": 20, "skirt": 24, "skirt_width": 46, "boss_depth": 17} | masses(0.43, 0.4, 0.16)
MAN = {"layout": "inline-3", "cycle": 2, "pitch": 850, "bore": 500, "stroke": 2000}
MAN |= {"rod_length": 2050, "rod_width": 200, "skirt": 350} | masses(2300, 900, 600)
VOLKSWAGEN = {"layout": "boxer-4", "pitch": 56, "bore": 85.5, "stroke": 69, "rod_length": 137}
VOLKSWAGEN |= {"rod_width": 22.8, "skirt": 40, "skirt_width": 45, "boss_depth": 24}
BOXER = machine(
    4400,
    VOLKSWAGEN | masses(0.54, 0.42, 0.17),
    lobes=False,
    main_diameter=55,
    pin_diameter=55,
    flying_webs=[1, 3],
    fillet=2,
)
CAR = {"bore": 80, "stroke": 80, "rod_length": 145, "skirt": 20} | masses(0.5, 0.4, 0.15)
SINGLE = CAR | {"layout": "single"}
SHORT = SINGLE | {"stroke": 44, "rod_length": 120} | masses(0.25, 0.2, 0.08)
HONDA = {"main_diameter": 55, "pin_diameter": 48}
MARINE = {"main_diameter": 600, "pin_diameter": 600}
THICK = {"main_diameter": 54, "pin_diameter": 36, "web_thickness": 45}

CASES = {
    "k20": (machine(8000, K20, **HONDA), 2),
    "k20-foot": (machine(8000, K20, **HONDA), 2),
    "k20-untapered": (machine(8000, K20, **HONDA, bevel=0), 2),
    "chevrolet-inner": (CHEVROLET, 2),
    "chevrolet-end": (CHEVROLET, 1),
    "chevrolet-end-foot": (CHEVROLET, 1),
    "v8-example-end": (V8, 1),
    "default-four": (machine(6000, CAR | {"layout": "inline-4", "pitch": 90}), 2),
    "man-s50": (machine(127, MAN, lobes=False, **MARINE), 2),
    "man-untapered": (machine(127, MAN, lobes=False, **MARINE, bevel=0), 2),
    "hollow-pin": (machine(6000, SINGLE, pin_bore=20), 1),
    "full-circle": (machine(6000, SHORT | {"stroke": 60}, lobe="full-circle"), 1),
    "short-stroke": (machine(9000, SHORT, main_diameter=56, pin_diameter=46, fillet=2), 1),
    "thick-web": (machine(6000, SINGLE, **THICK), 1),
    "thick-untapered": (machine(6000, SINGLE, **THICK, bevel=0), 1),
    "volkswagen-thin": (BOXER, 1),
    "volkswagen-flying": (BOXER, 2),
}
