"""An inline four with two Lanchester shafts, which cancel its second-order force."""

import cq_balance as cb

stroke = 86  # mm
bore = 86
rod_length = 145
pitch = 94
piston_mass = 0.42  # kg, with pin and rings
rod_mass = 0.56
rod_cg = 38  # mm from the big end
crank_angle = 20  # degrees

machine = cb.Machine(
    name="Inline four",
    speed=6000,
    engine=cb.Engine(
        layout="inline-4",
        pitch=pitch,
        stroke=stroke,
        bore=bore,
        skirt=20,
        rod_length=rod_length,
        piston_mass=piston_mass,
        rod_mass=rod_mass,
        rod_cg=rod_cg,
    ),
    balancers=[
        cb.Counterweight(),
        cb.ContraRotating(order=2, planes=[pitch, 2 * pitch], style="shaft"),
    ],
    crankshaft=cb.Crankshaft(bay_balance=0.6),
)
design = cb.build(cb.solve(machine))

for piece in design.pose(crank_angle).children:
    show_object(piece, name=piece.name)
show_object(design.arrows(crank_angle), name="unbalance")
log("\n" + design.table())
