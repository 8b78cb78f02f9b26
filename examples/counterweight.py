"""One counterweight of a given m·r. It runs in CQ-editor, and under cq-cli:

cq-cli --infile examples/counterweight.py --outfile weight.step --params "mr:50;thickness:25"
"""

import cadquery as cq

import cq_balance as cb

mr = 35.0  # kg·mm
angle = 180.0  # degrees
thickness = 20.0  # mm
bore = 40.0

cb.register()
weight = cq.Workplane().counterweight(mr=mr, angle=angle, thickness=thickness, bore=bore)
show_object(weight, name="counterweight", options={"color": (224, 148, 51)})

if "log" in globals():  # cq-cli has no log, and exports only the weight
    found = cb.inspect(weight)
    show_object(found.arrows(), name="unbalance")
    log("\n" + found.table())
