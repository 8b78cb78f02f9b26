"""Weigh a part of your own, mark its heavy side, and drill it into balance.

To use a file, replace `rotor` with its path: cb.inspect("rotor.step").
"""

import cadquery as cq

import cq_balance as cb

diameter = 120  # mm
length = 80
boss_diameter = 20  # a boss on one face is what unbalances it
boss_height = 8
drill = 10

drum = cq.Workplane().circle(diameter / 2).circle(15).extrude(length)
rotor = drum.faces(">Z").workplane().center(30, 25).circle(boss_diameter / 2).extrude(boss_height)

found = cb.inspect(rotor, density="steel", speed=3000, grade=6.3)
correction = found.correct("holes", diameter=drill)

show_object(correction.assembly, name="corrected rotor")
show_object(found.arrows(), name="heavy side before")
log("\n" + found.table() + correction.table())
