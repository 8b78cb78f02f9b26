"""Pressure diagrams in closed form, and the work that a curve does, with none of the package's
kinematics."""

import numpy as np

import cq_balance as cb
from cq_balance.solver.engine.cylinders import slider_cranks
from cq_balance.solver.gas.cylinder_pressures import pressure_diagrams


def fired(degrees, period=720):
    """Bar: a bell that peaks at 71, 12° after top dead centre, over a baseline of 1."""
    after = (np.asarray(degrees, dtype=float) - 12 + period / 2) % period - period / 2
    return 1 + 70 * np.exp(-((after / 30) ** 2))


def machine(pressure, speed=3000, **engine):
    sizes = {"layout": "single", "bore": 80, "stroke": 80, "rod_length": 140, "piston_mass": 0.4}
    return cb.Machine(speed=speed, engine=sizes | engine, pressure=pressure)


def indicated(machine):
    """The first cylinder's curve, and the warnings as one text."""
    cylinders = slider_cranks(machine.engine, machine.cylinders)
    given = machine.pressure, cylinders, machine.engine.cycle, machine.speed
    diagrams = pressure_diagrams(*given, two_term=False)
    return diagrams[0], "\n".join(next((d.warnings for d in diagrams if d.warnings), ()))


def mep(machine):
    """Bar, from the mean torque of the first cylinder by the textbook's lever arm."""
    engine = machine.engine
    r, rod, offset = engine.stroke / 2, engine.rod_length, engine.offset or 0
    degrees = np.arange(0, 180 * engine.cycle, 0.02)
    theta = np.radians(degrees) + np.arcsin(offset / (rod + r))
    lean = np.arcsin((r * np.sin(theta) - offset) / rod)
    arm = r * np.sin(theta + lean) / np.cos(lean)
    stroke = np.sqrt((rod + r) ** 2 - offset**2) - np.sqrt((rod - r) ** 2 - offset**2)
    return np.mean(indicated(machine)[0](degrees) * arm) * np.pi * engine.cycle / stroke
