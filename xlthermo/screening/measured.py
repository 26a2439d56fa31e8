"""What tie lines say of a solvent for one carrier and solute."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import median_high

import numpy as np

from xlthermo import properties
from xlthermo.domain import Component, Screening, System, XlthermoError
from xlthermo.domain.composition import Array, to_mass
from xlthermo.domain.names import name_key
from xlthermo.domain.temperature import isotherms
from xlthermo.extraction.measured import raffinate_first


@dataclass(frozen=True)
class Point:
    """A solvent at T [K] and a mass `fraction` of solute, with the `logarithms` measured there, if any.

    `source` is the name of a system or, where the point is `published`, a DOI.
    """

    solvent: Component
    T: float
    fraction: float
    logarithms: tuple[float, ...] = ()
    source: str = ""
    published: bool = False


def logarithms_of(w: Array) -> Array:
    """Of K, S and the solvent's loss, from w[component, phase, ...].

    K is D with the extract counted free of solute, so that no correction of it can overfill the extract.
    A fraction of 0 is one below detection, and gives NaN.
    """
    ln_w = np.log(np.where(w > 0, w, np.nan))
    ln_D = ln_w[:, 1] - ln_w[:, 0]
    ln_K = ln_D[1] - np.log(w[0, 1] + w[2, 1])
    return np.array([ln_K, ln_D[1] - ln_D[0], ln_w[2, 0]])


@lru_cache(maxsize=1024)
def identity(component: Component) -> str:
    """Equal for two names of one substance."""
    try:
        return properties.identify(component).skeleton or name_key(component.name)
    except XlthermoError:
        return component.cas or name_key(component.name)


def nearest_point(system: System, screening: Screening) -> Point | None:
    """On the system's nearest isotherm, and as near to the fraction as its tie lines reach.

    A system that is not this carrier and solute with one solvent, and without salt, has none.
    """
    salted = any("salt" in header.casefold() and value for header, value in system.labels)
    if len(system.components) != 3 or salted or not system.used_tie_lines:
        return None
    held = [identity(component) for component in system.components]
    order = [held.index(key) for key in map(identity, (screening.carrier, screening.solute)) if key in held]
    if len(set(order)) != 2:
        return None
    order.append(3 - sum(order))
    M = np.array([properties.fill_in(system.components[i], ["M"]).M for i in order], float)
    for group in sorted(isotherms(system.temperatures), key=lambda group: abs(group[0] - screening.T)):
        lines = [line.phases for line in system.used_tie_lines if line.T in group and not line.third]
        # An M that is not known makes them NaN, and then none is kept.
        w = to_mass(np.reshape(lines, (-1, 2, 3)).T[order], M if system.basis == "mole" else 1)
        w = raffinate_first(w[..., ((w[1] > 0) & (w[1] < 1)).all(0)], 0)
        # Where the solute always outweighs it, the second liquid is the solute's own and not the solvent's.
        if (w[2, 1] > np.maximum(w[1, 1], w[2, 0])).any():
            nearest, T = float(np.clip(screening.fraction, w[1, 0].min(), w[1, 0].max())), median_high(group)
            logarithms = tuple(_interpolated(nearest, w[1, 0], values) for values in logarithms_of(w))
            return Point(system.components[order[2]], T, nearest, logarithms, system.name)
    return None


def _interpolated(fraction: float, fractions: Array, values: Array) -> float:
    known = np.flatnonzero(np.isfinite(values))
    known = known[fractions[known].argsort()]
    return float(np.interp(fraction, fractions[known], values[known])) if len(known) else np.nan
