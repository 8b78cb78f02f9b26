"""Random webs with a lobe on a seat, from a model engine's to a ship's."""

import cmath
import math
import random
from typing import NamedTuple

from cq_balance.geometry.outlines import primitives, seated


class SeatedWeb(NamedTuple):
    plain: object
    hub: float
    radius: float
    direction: complex
    span: float
    corner: float

    @property
    def outline(self):
        return seated.outline(*self)


def random_web(seed):
    """Some have a boss as large as the hub, some are flying, and some point the lobe dead true."""
    rng = random.Random(seed)
    hub = math.exp(rng.uniform(math.log(8), math.log(400)))
    throw, boss = rng.uniform(0.7, 2.5) * hub, rng.choice([1, rng.uniform(0.7, 1.05)]) * hub
    bosses = [(0j, hub), (complex(throw), boss)]
    turn = rng.choice([0, rng.uniform(-75, 75), rng.choice([-1, 1]) * 10 ** rng.uniform(-12, 0)])
    direction = -cmath.rect(1, math.radians(turn))
    if rng.random() < 0.25:
        bosses = [(0j, hub), (complex(throw), hub), (complex(-throw), hub)]
        direction = rng.choice([1j, -1j]) * cmath.rect(1, math.radians(turn / 40))
    radius, span = rng.uniform(1.35, 4) * hub, math.radians(rng.uniform(40, 200))
    corner = rng.choice([0, rng.uniform(0.02, 0.4) * hub])
    return SeatedWeb(primitives.hull(bosses), hub, radius, direction, span, corner)
