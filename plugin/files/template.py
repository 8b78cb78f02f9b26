"""The commented machine file that `cq-balance new` prints."""

from cq_balance.solver.engine.layouts import LAYOUTS
from cq_balance.solver.errors import choose
from cq_balance.solver.quantities.fields import checked

_TEXT = """\
# {title}. A bare number is in mm, kg, degrees or rpm.
# Any value may be text with a unit instead: "450 g", "3 1/2 in", "50 Hz".
name = "{title}"
speed = {speed}

[engine]
layout = "{name}"{spacing}
stroke = 80
rod_length = {rod_length:<9}# between centres
piston_mass = 0.45    # with pin, rings and clips
rod_mass = {rod_mass:<11}# or weigh its ends: big_end_mass and small_end_mass
rod_cg = 40           # from the big end
bore = 80             # for clearances, with the skirt, and for gas force
skirt = 20            # from the wrist pin down to the piston's lowest edge
# boss_depth = 15     # a slipper piston: down to the edge under its pin bosses,
# skirt_width = 45    # and the width of the two tongues that reach down to the skirt{extras}

[[balancer]]
type = "counterweight"
factor = 0.5          # the share of the reciprocating mass; or "gm", "equal-peaks"

# `cq-balance solve` says which shafts this layout would need. To add one:
# [[balancer]]
# type = "shaft"      # or "contra-rotating" for a pair
# order = -1          # its speed ratio; negative turns backward
# planes = {planes}

[crankshaft]          # leave this table out to get separate weights for your own crank
material = "steel"
# main_diameter = 54
# pin_diameter = 46
# max_radius = 80     # how far anything on it may swing
# slugs = true        # allow tungsten where steel is not enough

# For gas force, torque and the flywheel. It changes no weight.
# [pressure]
# peak = "70 bar"
# compression_ratio = 10
# mep = "12 bar"      # or the indicated power; either fixes the mean torque
# trace = "p.csv"     # in place of those three: crank angle and pressure, as measured
"""


def machine_text(layout: str) -> str:
    """A machine file of car size that solves and builds as it stands."""
    name = checked("layout", layout, lambda value: choose(value, LAYOUTS, "layout"))
    shape = LAYOUTS[name]
    throws, banks = len(shape.throws), len(shape.banks)
    radial = banks > 2
    pitch = 150 if radial else 125 if shape.split else 110 if banks == 2 else 96
    extras = ""
    if banks == 2:
        extras = (
            "\n# bank_offset = 22    # rods side by side; without it they count as in one plane"
        )
    elif radial:
        extras = "\n# link_radius = 40    # a master rod with link rods; give link_mass too"
    if throws * banks > 2 and shape.outer_mass == 1:
        extras += '\n# firing_order = ""   # from the manual; it picks the hand of the crank'
    return _TEXT.format(
        title=shape.title,
        name=name,
        speed=2500 if radial else 6000,
        spacing=f"\npitch = {pitch:<14}# from one throw to the next" if throws > 1 else "",
        rod_length=180 if radial else 145,
        rod_mass=0.35 if radial else 0.55,
        extras=extras,
        planes=[0, pitch * (throws - 1)] if throws > 1 else [0],
    )
