"""Distribution coefficients Di = (i in phase II) / (i in phase I), and the separation factor S = D2/D1."""

from collections.abc import Sequence
from math import hypot, isfinite

import numpy as np

from xlthermo.domain import Fractions, TieLine

Trio = tuple[float | None, float | None, float | None]


def ratios(phases: Sequence[Fractions]) -> Trio:
    """D1, D2 and S of two phases."""
    first, second = phases
    D1, D2 = _quotient(second[0], first[0]), _quotient(second[1], first[1])
    return D1, D2, _quotient(D2, D1)


def _quotient(top: float | None, bottom: float | None) -> float | None:
    return top / bottom if top is not None and bottom and isfinite(top / bottom) else None


def zeros(line: TieLine) -> str:
    """Why one of its ratios is 0 or None, if one is."""
    names = ("carrier in I", "solute in I", "carrier in II", "solute in II")
    zeros = np.compress(np.array(line.phases)[:, :2].ravel() < 1e-150, names)
    return f"Measured as zero: {', '.join(zeros)}." if len(zeros) else ""


def uncertainties(line: TieLine) -> Trio:
    """The standard ones of D1, D2 and S: to first order, with the fractions' errors taken as independent."""
    if line.uncertainty is None or not np.any(line.uncertainty):
        return None, None, None
    (D1, D2, S), (u_I, u_II), first = ratios(line.phases), line.uncertainty, line.phases[0]
    u1 = None if D1 is None else _quotient(hypot(u_II[0], D1 * u_I[0]), first[0])
    u2 = None if D2 is None else _quotient(hypot(u_II[1], D2 * u_I[1]), first[1])
    return u1, u2, None if S is None or u1 is None or u2 is None else _quotient(hypot(u2, S * u1), D1)
