"""An engine as constrained rigid bodies in Exudyn, in SI units. None of our code is used here.

The loads on the frame come from the joints' reactions: each crankpin's, which the main bearings
pass on, and each piston's side thrust. A very large flywheel holds the speed.
"""

import cmath
import math
from dataclasses import dataclass

import exudyn as exu
import numpy as np
from exudyn import itemInterface as item


@dataclass
class Cylinder:
    """Lengths in m, angles in degrees. `knuckle` is a link pin's place on the first rod."""

    radius: float
    length: float
    piston: float
    rod: float
    cg: float
    inertia: float
    z: float = 0
    crank: float = 0
    bank: float = 0
    offset: float = 0
    knuckle: complex | None = None


def _turn(degrees):
    return cmath.rect(1, math.radians(degrees))


def _ends(cylinders, c, theta):
    """A rod's two ends, for the starting position."""
    big = c.radius * _turn(c.crank) * cmath.rect(1, theta)
    if c.knuckle is not None:
        pin, wrist = _ends(cylinders, cylinders[0], theta)
        big = pin + c.knuckle * (wrist - pin) / abs(wrist - pin)
    local = big / _turn(c.bank)
    along = local.real + math.sqrt(c.length**2 - (local.imag - c.offset) ** 2)
    return big, complex(along, c.offset) * _turn(c.bank)


def simulate(cylinders, rpm, steps):
    """Shaft angles in degrees through one turn, with force, couple about z = 0, and roll torque;
    and for each cylinder, the force on its crankpin and its side thrust."""
    omega, system = rpm * math.pi / 30, exu.SystemContainer()
    mbs = system.AddSystem()
    ground = mbs.AddObject(item.ObjectGround())

    def body(mass, inertia, state):
        rate = (np.array(state(1e-5)) - state(-1e-5)) / 2e-5 * omega
        node = mbs.AddNode(
            item.NodeRigidBody2D(referenceCoordinates=state(0), initialVelocities=list(rate))
        )
        return mbs.AddObject(item.ObjectRigidBody2D(mass=mass, inertia=inertia, nodeNumber=node))

    def marker(number, at):
        return mbs.AddMarker(
            item.MarkerBodyRigid(bodyNumber=number, localPosition=[at.real, at.imag, 0])
        )

    def sensor(kind, **where):
        variable = getattr(exu.OutputVariableType, where.pop("of"))
        return mbs.AddSensor(
            kind(outputVariableType=variable, storeInternal=True, writeToFile=False, **where)
        )

    def hinge(first, second):
        joint = mbs.AddObject(
            item.ObjectJointSpherical(markerNumbers=[first, second], constrainedAxes=[1, 1, 0])
        )
        return sensor(item.SensorObject, objectNumber=joint, of="Force")

    crank = body(1, 1e7, lambda theta: [0, 0, theta])
    hinge(marker(ground, 0j), marker(crank, 0j))
    rods, sensors = [], []
    for c in cylinders:
        axis = _turn(c.bank)

        def rod_state(theta, c=c, axis=axis):
            big, small = _ends(cylinders, c, theta)
            centre = big + (small - big) * c.cg / c.length
            return [
                centre.real,
                centre.imag,
                math.radians(c.bank) + cmath.phase((small - big) / axis),
            ]

        def piston_state(theta, c=c):
            small = _ends(cylinders, c, theta)[1]
            return [small.real, small.imag, 0]

        rods.append(body(c.rod, c.inertia, rod_state))
        piston = body(c.piston, 1e-4, piston_state)
        if c.knuckle is None:
            pin = hinge(marker(crank, c.radius * _turn(c.crank)), marker(rods[-1], complex(-c.cg)))
        else:
            pin = None
            hinge(marker(rods[0], c.knuckle - cylinders[0].cg), marker(rods[-1], complex(-c.cg)))
        wrist = hinge(marker(piston, 0j), marker(rods[-1], complex(c.length - c.cg)))
        bore = [marker(ground, 1j * c.offset * axis), marker(piston, 0j)]
        directions = {
            "axisMarker0": [axis.real, axis.imag, 0],
            "normalMarker1": [-axis.imag, axis.real, 0],
        }
        mbs.AddObject(item.ObjectJointPrismatic2D(markerNumbers=bore, **directions))
        sensors.append((pin, wrist, sensor(item.SensorBody, bodyNumber=piston, of="Position")))
    mbs.Assemble()

    settle = 60  # steps for the integrator's starting transient to die away
    settings, step = exu.SimulationSettings(), 2 * math.pi / omega / steps
    settings.timeIntegration.numberOfSteps = steps + settle
    settings.timeIntegration.endTime = (steps + settle) * step
    settings.timeIntegration.generalizedAlpha.spectralRadius = 0.6
    settings.timeIntegration.newton.useModifiedNewton = True
    settings.timeIntegration.newton.relativeTolerance = 1e-10
    settings.linearSolver.solverType = exu.LinearSolverType.EigenSparse
    settings.solution.file.write = False
    settings.solution.sensors.writePeriod = step
    mbs.SolveDynamic(settings)

    def read(number):
        data = mbs.GetSensorStoredData(number)[-steps:]
        return data[:, 1] + 1j * data[:, 2]

    force, couple, torque, joints = 0, 0, 0, []
    for c, (pin, wrist, position) in zip(cylinders, sensors, strict=True):
        thrust = 1j * _turn(c.bank) * (read(wrist) / _turn(c.bank)).imag
        joints.append((0 if pin is None else read(pin), thrust))
        share = sum(joints[-1])
        force, couple = force + share, couple + share * c.z
        torque = torque + (read(position).conj() * thrust).imag
    angles = np.degrees(mbs.GetSensorStoredData(wrist)[-steps:, 0] * omega)
    return angles, force, couple, torque, joints


def worst_difference(loads, simulated):
    """Between our loads and the simulated ones, as a share of the largest of each."""
    angles, *expected, _ = simulated
    ours = loads.at(angles)
    pairs = zip((ours.force, ours.couple, ours.torque), expected, strict=True)
    return [np.abs(a - b).max() / np.abs(b).max() for a, b in pairs]
