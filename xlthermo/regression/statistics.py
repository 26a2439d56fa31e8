"""How well the data determines a fit: covariance, standard errors, χ² and AICc."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlthermo.domain import Parameter
from xlthermo.domain.composition import Array
from xlthermo.regression import tolerances as tol
from xlthermo.regression.parameters import NamedParameter, Parameters

Correlations = tuple[tuple[float | None, ...], ...]


def aicc(squares: float, count: int, free: int) -> float | None:
    if squares <= 0 or count - free - 1 <= 0:
        return None
    return float(count * np.log(squares / count) + 2 * free + 2 * free * (free + 1) / (count - free - 1))


def reduced_chi2(squares: float, count: float, free: float) -> float | None:
    """From the sum of squared deviations over their uncertainties; None if no data is left over."""
    return squares / (count - free) if count - free >= 1 else None


def t_quantile(dof: float) -> float:
    """Student's t at 97.5 %, to 1 % from three degrees of freedom on (Abramowitz and Stegun, 26.7.5)."""
    dof = max(dof, 1.0)
    return 1.95996 + 2.37227 / dof + 2.8225 / dof**2 + 2.55585 / dof**3 + 1.58953 / dof**4


@dataclass(frozen=True)
class Covariance:
    """Of a fit's variables, as root · rootᵀ."""

    root: Array

    @classmethod
    def linearised(cls, parameters: Parameters, jacobian: Array) -> "Covariance":
        """From the Jacobian [row, variable] of residuals that have unit variance.

        A variable at a bound is as uncertain as any other. The bounds count as weak knowledge: else one
        that the data cannot see would swell the error of everything that is correlated with it.
        """
        reach = np.minimum((parameters.high - parameters.low) / 2, tol.WIDEST_REACH)
        _, sizes, directions = np.linalg.svd(np.vstack([jacobian * reach, np.eye(len(reach))]), False)
        return cls((directions * reach).T / sizes)

    def widened(self, offsets: Array, shares: Array) -> "Covariance":
        """With other minima, at offsets[k, variable] from this one, with these probabilities."""
        return Covariance(np.hstack([self.root, offsets.T * np.sqrt(shares)]))

    def errors(self, gradients: Array) -> Array:
        """The standard errors of quantities with these gradients [..., variable]."""
        return np.sqrt(((gradients @ self.root) ** 2).sum(-1))

    def determined_by(self, jacobian: Array) -> float:
        """How many variables' worth these rows of the Jacobian decide: the trace of their hat matrix."""
        return float(((jacobian @ self.root) ** 2).sum())


def describe(
    named: Sequence[NamedParameter], parameters: Parameters, theta: Array, covariance: Covariance | None
) -> tuple[tuple[Parameter, ...], Correlations]:
    """The parameters as reported, and the correlations of those that are not fixed."""
    mapping, width = parameters.linear_map([one.value for one in named]), parameters.high - parameters.low
    at_bound = np.minimum(theta - parameters.low, parameters.high - theta) < tol.AT_BOUND
    limit = np.minimum(tol.LINEAR_RANGE, tol.SHARE_OF_RANGE * width)
    loose = covariance.errors(np.eye(len(theta))) > limit if covariance else np.ones(len(theta), bool)
    reported = []
    for one, value, gains in zip(named, mapping(theta).tolist(), mapping.gains, strict=True):
        if not (used := list(one.value.gains)):
            reported.append(Parameter(one.name, value, one.unit, fixed=True))
            continue
        low, high = (end if np.isfinite(end) else None for end in one.range or (np.inf, np.inf))
        value = float(np.clip(value, *one.range)) if one.range else value  # rounding must not cross a bound
        error = float(covariance.errors(gains)) if covariance else None
        # A parameter's first variable is the one that carries its limits.
        flags = {"at_bound": bool(at_bound[used[0]]), "undetermined": bool(loose[used].any())}
        reported.append(Parameter(one.name, value, one.unit, low, high, error=error, **flags))
    if covariance is None:
        return tuple(reported), ()
    rows = mapping.gains[[not parameter.fixed for parameter in reported]] @ covariance.root
    rows /= np.sqrt((rows * rows).sum(1, keepdims=True))
    return tuple(reported), tuple(map(tuple, np.clip(rows @ rows.T, -1, 1).tolist()))
