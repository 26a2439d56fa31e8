"""Mass and mole fractions. Components lie along the first axis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlthermo.domain.findings import XlthermoError
from xlthermo.domain.systems import System

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def column(values: ArrayLike, like: Array) -> Array:
    """One value a component, shaped to broadcast against compositions."""
    return np.asarray(values).reshape((-1,) + (1,) * (like.ndim - 1))


def normalise(amounts: ArrayLike) -> Array:
    amounts = np.asarray(amounts)
    return amounts / amounts.sum(0)


def to_mole(w: ArrayLike, M: ArrayLike) -> Array:
    w = np.asarray(w, float)
    return normalise(w / column(M, w))


def to_mass(x: ArrayLike, M: ArrayLike) -> Array:
    x = np.asarray(x, float)
    return normalise(x * column(M, x))


def basis_masses(system: System) -> Array:
    """What a mole of each component counts in the system's basis: M, or 1 on a mole basis."""
    if system.basis == "mole":
        return np.ones(len(system.components))
    for component in system.components:
        if component.M is None:
            raise XlthermoError(f'A mass basis needs M of "{component.name}". Type it, in g/mol.')
    return np.array([component.M for component in system.components], float)
