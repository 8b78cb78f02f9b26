"""A cross-plane V8 with its crankshaft. Open it in CQ-editor, change a number, and press F5."""

import cadquery as cq

import cq_balance as cb

stroke = 88.4  # mm
bore = 101.6
rod_length = 144.8
pitch = 111.8
piston_mass = 0.68  # kg, with pin and rings
big_end_mass = 0.465
small_end_mass = 0.18
factor = 0.5
webs = [45, 18, 18, 18, 18, 18, 18, 45]  # thicknesses; None leaves them to the tool
crank_angle = 30  # degrees

machine = cb.Machine(
    name="Cross-plane V8",
    speed=6000,
    engine=cb.Engine(
        layout="v8-crossplane",
        pitch=pitch,
        bank_offset=23.9,
        stroke=stroke,
        bore=bore,
        skirt=32,
        skirt_width=51,
        boss_depth=18,
        rod_length=rod_length,
        piston_mass=piston_mass,
        big_end_mass=big_end_mass,
        small_end_mass=small_end_mass,
    ),
    balancers=[cb.Counterweight(factor=factor)],
    crankshaft=cb.Crankshaft(
        main_diameter=62.2, pin_diameter=53.3, web_thickness=webs, bay_balance=0.4
    ),
)
design = cb.build(cb.solve(machine))

running_gear = cq.Assembly()  # as one object, since the viewer redraws for each that is shown
for piece in design.pose(crank_angle).children:
    if piece.name.startswith(("piston", "rod")):
        running_gear.add(piece)
    else:
        show_object(piece, name=piece.name)
show_object(running_gear, name="pistons and rods")
show_object(design.arrows(crank_angle), name="unbalance")
log("\n" + design.table(brief=True))  # the whole table adds each bearing, the aims and the fit
