"""Your own counterweight, fitted to a solved engine. Change a mass or a line, and press F5."""

import cadquery as cq

import cq_balance as cb


def counterweight(radius):  # any CadQuery model
    x, y = -0.28 * radius, 0.96 * radius
    hub = cq.Workplane().moveTo(-12, -35).threePointArc((37, 0), (-12, 35))
    plate = hub.lineTo(x, y).threePointArc((-radius, 0), (x, -y)).close().extrude(12)
    plate = plate.edges("|Z").fillet(8).faces(">Z").chamfer(1).faces(">Z").workplane()
    return plate.hole(30).polarArray(25, 30, 360, 6).cboreHole(6.6, 11, 6)


rod = {"rod_length": 140, "big_end_mass": "400 g", "small_end_mass": "150 g"}
single = cb.Engine(layout="single", stroke=84, piston_mass="520 g", **rod)
sides = cb.Counterweight(factor=0.6, planes=[-45, 45])
weight = cb.solve(cb.Machine(speed=7000, engine=single, balancers=[sides])).weights[0]

fit = cb.fit(counterweight, vary={"radius": (55, 100)}, mr=weight.mr, angle=weight.angle)

show_object(fit.shape, name="counterweight")
show_object(fit.arrows(), name="unbalance")
log("\n" + fit.table())
