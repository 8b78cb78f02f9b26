"""Small machines for tests, and the figures that follow from their sizes."""

import cmath
import math

import cq_balance as cb

CAR = {"crank_radius": 40, "rod_length": 160, "piston_mass": 0.5}
OMEGA = 100 * math.pi  # at 3000 rpm
MRW2 = 0.5 * 0.04 * OMEGA**2  # N
COUNTERWEIGHT = {"type": "counterweight"}
SHAFT = {"type": "shaft", "order": -1}
PAIR = {"type": "contra-rotating", "order": 2}


def vector(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def engine(layout="single", *balancers, tables=None, **changes):
    """A car-sized engine with λ = 1/4, at 3000 rpm."""
    values = {"layout": layout, "pitch": 100} if layout else {}
    document = {"speed": 3000, "engine": values | CAR | changes, "balancer": list(balancers)}
    return cb.Machine(**document | (tables or {}))


def solved(*arguments, **options):
    return cb.solve(engine(*arguments, **options))


def crank(layout="single", *balancers, engine=None, **table):
    """A solution that asks for a crankshaft, with a rod of ordinary mass and a known piston."""
    values = {"rod_length": 145, "rod_mass": 0.55, "rod_cg": 40, "bore": 80, "skirt": 20}
    balancers = balancers or [COUNTERWEIGHT]
    return solved(layout, *balancers, tables={"crankshaft": table}, **values | (engine or {}))
