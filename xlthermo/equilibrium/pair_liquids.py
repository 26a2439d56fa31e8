"""Until its callers have moved to `incipient.coexisting_liquids`."""

import numpy as np

from xlthermo.domain import Pair
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.incipient import coexisting_liquids
from xlthermo.equilibrium.lattice import pair_points
from xlthermo.models.activity import ActivityModel

FINE_SCAN = 1.2 * np.sinh(np.linspace(-3.3, 3.3, 201))


def equilibrium_liquids(liquid: ActivityModel, pair: Pair, x: Array) -> Array:
    both = coexisting_liquids(liquid, pair_points(liquid.n, pair, x))
    return np.where(both[pair[0], 0] <= both[pair[0], 1], both, both[:, ::-1])
