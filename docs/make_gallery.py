"""Draw the pictures in docs/images: python docs/make_gallery.py"""

import runpy
import tempfile
import tomllib
from pathlib import Path

import cadquery as cq

import cq_balance as cb
from cq_balance.files.template import machine_text
from cq_balance.geometry.assembly import ARROW
from cq_balance.reports.pictures import (
    END,
    SIDE,
    picture,
    picture_of_assembly,
    picture_of_part,
    upward,
)
from cq_balance.reports.topics.bearings import bearing_diagram

IMAGES = Path(__file__).parent / "images"
EXAMPLES = Path(__file__).parents[1] / "examples"


def layout(name, changes=None):
    return cb.Machine(**tomllib.loads(machine_text(name))).with_changes(changes or {})


def example(name, changes=None):
    return cb.load(EXAMPLES / f"{name}.toml").with_changes(changes or {})


def rotor(**table):
    return cb.Machine(
        speed=1000, masses=[cb.Mass(mr=12, angle=90)], balancers=[cb.Counterweight(**table)]
    )


def crank(**table):
    return {f"crankshaft.{key}": value for key, value in table.items()}


PAIR = {"type": "contra-rotating", "order": 2, "planes": [96, 192]}
DIESEL = {"engine.stroke": 160, "engine.bore": 130, "engine.skirt": 50, "engine.rod_length": 270}
DIESEL |= {"engine.piston_mass": 4.6, "engine.rod_mass": 4.8, "engine.rod_cg": 85, "speed": 2000}
DIESEL |= {"engine.pitch": 168, "engine.rod_width": 46}
DIESEL |= crank(style="bolt-on", bay_balance=0.4, main_diameter=108, pin_diameter=96)
SHIP = {"engine.stroke": 800, "engine.bore": 560, "engine.skirt": 160, "engine.rod_length": 1700}
SHIP |= {"engine.piston_mass": 300, "engine.rod_mass": 420, "engine.rod_cg": 550}
SHIP |= {"engine.pitch": 950, "speed": 400} | crank(lobe_webs="none")
BOXER = {"engine.layout": None, "engine.pitch": None}
BOXER["cylinder"] = [
    {"z": z, "crank_angle": angle, "bank_angle": 180 * (n % 2)}
    for n, (z, angle) in enumerate([(0, 0), (42, 180), (130, 180), (172, 0)])
]
TAIL = [{"type": "rod-counterweight", "radius": 40}, {"type": "counterweight"}]

# A picture's name, its machine, and which part to draw; None draws the assembly.
PICTURES = [
    ("v8", example("v8"), 0),
    ("inline-4", layout("inline-4", crank(bay_balance=0.6)), 0),
    ("v6-split-pins", layout("v6-60", {"engine.bank_offset": 27} | crank(bay_balance=0.5)), 0),
    ("boxer-flying-webs", layout("boxer-4", BOXER | crank(bay_balance=0.6)), 0),
    ("full-circle", layout("single", crank(lobe="full-circle")), 0),
    (
        "segment-hollow-pin",
        layout("twin-270", crank(lobe="segment", pin_bore=20, oil_diameter=5)),
        0,
    ),
    ("least-inertia", layout("single", crank(lobe="least-inertia")), 0),
    ("forged-web", example("forged-web"), 0),
    ("slugs", layout("single", crank(max_radius=69, web_thickness=14, slugs=True)), 0),
    ("end-webs", layout("inline-3", crank(lobe_webs="ends")), 0),
    ("radial", layout("radial-9"), 0),
    ("pressed", example("pressed-single"), 0),
    ("overhung", example("overhung-model"), 0),
    ("bolted-lobes", layout("inline-6", DIESEL), 0),
    ("ship", layout("inline-6", SHIP), 0),
    ("hub", rotor(), 0),
    ("hub-segment", rotor(lobe="segment"), 0),
    ("hub-least-inertia", rotor(lobe="least-inertia"), 0),
    ("hub-outline", rotor(outline=EXAMPLES / "forged-web.dxf"), 0),
    ("bolt-on", rotor(style="bolt-on", radius=110), 0),
    ("holes", rotor(remove=True, radius=90, drill=20, thickness=30), 0),
    ("crescent", example("locomotive"), 1),
    ("disc", example("compressor"), 1),
    ("drilled-disc", example("compressor", {"balancer.1.style": "drilled"}), 1),
    ("lanchester-shaft", layout("inline-4", {"balancer.2": PAIR | {"style": "shaft"}}), 1),
    ("dummy-piston", layout("single", {"balancer": [{"type": "reciprocating"}]}), 1),
    ("rod-tail", example("motorcycle", {"balancer": TAIL, "crankshaft": None}), 0),
    ("v8-assembly", example("v8"), None),
    ("compressor-assembly", example("compressor"), None),
    (
        "radial-assembly",
        layout("radial-7", {"engine.link_radius": 45, "engine.link_mass": 0.2}),
        None,
    ),
]


def corrected_rotor():
    drum = cq.Workplane().circle(60).circle(15).extrude(80)
    found = cb.inspect(drum.faces("<Z").workplane().center(38, -12).circle(10).extrude(8))
    shown = [(shape, (0.56, 0.6, 0.66)) for shape, *_ in found.correct(diameter=10).assembly]
    return picture(shown + [(shape, ARROW) for shape, *_ in found.arrows()], SIDE, (640, 400)).png()


def own_counterweight():
    quiet = dict.fromkeys(["show_object", "log"], lambda *_, **__: None)
    fit = runpy.run_path(str(EXAMPLES / "own_counterweight.py"), quiet)["fit"]
    arrows = [(shape, ARROW) for shape, *_ in fit.arrows()]
    return picture([(fit.shape.val(), (0.88, 0.58, 0.2)), *arrows], END, (640, 320)).png()


def first_sheet(machine):
    import pypdfium2

    with tempfile.TemporaryDirectory() as folder:
        cb.build(cb.solve(machine)).export(folder, report=False, drawings=True)
        pdf = pypdfium2.PdfDocument(Path(folder, "crankshaft-drawing.pdf").read_bytes())
    return pdf[0].render(scale=1.3, grayscale=True).to_pil().quantize(16)


if __name__ == "__main__":
    for name, machine, index in PICTURES:
        design = cb.build(cb.solve(machine))
        if index is None:
            seen = picture_of_assembly(design._built.moving, 30, upward(design.solution.cylinders))
        else:
            seen = picture_of_part(design.parts[index], (900, 400) if name == "v8" else (640, 400))
        (IMAGES / f"{name}.png").write_bytes(seen.png())
    centre_main = cb.build(cb.solve(example("diesel"))).bearings[3]
    bearing_diagram(centre_main).savefig(IMAGES / "bearing-loads.png", dpi=100)
    (IMAGES / "own-counterweight.png").write_bytes(own_counterweight())
    first_sheet(example("v8")).save(IMAGES / "v8-drawing.png", optimize=True)
    (IMAGES / "corrected-rotor.png").write_bytes(corrected_rotor())
