"""Population optimizers. They know nothing of thermodynamics: a cost and a box go in, a point comes out."""

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import Option, XlthermoError
from xlthermo.regression.optimizers.methods import OPTIMIZERS
from xlthermo.regression.optimizers.search import MOST_EVALUATIONS as MOST_EVALUATIONS
from xlthermo.regression.optimizers.search import Cost, Optimizer, Settings

OPTIMIZER_NAMES = ("auto", *OPTIMIZERS)  # `auto` is each fitting method's own search


def optimizer_options(name: str, typed: Settings | None = None) -> tuple[Option, ...]:
    """An optimizer's options. Pass the job's own as `typed`: the defaults of pso follow its form."""
    return () if name == "auto" else OPTIMIZERS[name].options(typed or {})


def check_budget(name: str, settings: Settings) -> None:
    """Refuse settings that contradict each other, or that together ask for too long a search."""
    if name != "auto":
        OPTIMIZERS[name](name, settings)


def minimise(
    name: str,
    cost: Cost,
    low: ArrayLike,
    high: ArrayLike,
    settings: Settings,
    rng: np.random.Generator,
    start: ArrayLike | None = None,
) -> Optimizer:
    """Search the box from `low` to `high`. `cost` maps a population [members, d] to [members].

    `start` joins the first population.
    """
    optimizer, low, high = OPTIMIZERS[name](name, settings), np.asarray(low, float), np.asarray(high, float)
    if not (np.isfinite(high - low).all() and (low <= high).all()):
        raise XlthermoError(f"{name} needs a Min and a Max for every parameter, with Min at most Max.")
    starts = np.empty((0, len(low))) if start is None else np.atleast_2d(start)
    optimizer.minimise(cost, low, high, rng, starts)
    return optimizer
