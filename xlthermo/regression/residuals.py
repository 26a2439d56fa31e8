"""Residuals with their Jacobian, for a batch of candidates, and the losses that weigh them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlthermo.domain.composition import Array


class Residuals(NamedTuple):
    """`values`[candidate, row] and `jacobian`[candidate, row, variable]."""

    values: Array
    jacobian: Array

    @property
    def squares(self) -> Array:
        return np.einsum("sm,sm->s", self.values, self.values)

    def times(self, weights: Array | float) -> "Residuals":
        """With `weights` for each row, or each candidate and row."""
        return Residuals(self.values * weights, self.jacobian * np.asarray(weights)[..., None])


def stack(parts: Iterable[Residuals]) -> Residuals:
    return Residuals(*(np.concatenate(own, 1) if own[1:] else own[0] for own in zip(*parts, strict=True)))


class Loss(NamedTuple):
    """`value`[candidate] is to be minimised. The `residuals` are weighted so that their sum of squares has
    the same gradient, which is all that a Gauss-Newton step needs."""

    value: Array
    residuals: Residuals


def add(losses: Iterable[Loss]) -> Loss:
    values, residuals = zip(*losses, strict=True)
    return Loss(values[0], residuals[0]) if len(values) == 1 else Loss(np.sum(values, 0), stack(residuals))


def sum_of_squares(residuals: Residuals) -> Loss:
    return Loss(residuals.squares, residuals)


def rescaled(loss: Loss, count: float, dof: float, least: float = 0.0, most: float = np.inf) -> Loss:
    """−2 ln of a multivariate Student's t: `count` observations share a variance that is itself uncertain.

    That variance, relative to the nominal one, is estimated as if `dof` further observations had shown
    exactly 1, and lies between `least` and `most`. So a set that cannot be fitted loses weight as a whole.
    """
    squares = loss.value + dof
    variance = np.minimum(np.maximum(squares / (count + dof), least), most)
    value = squares / variance + (count + dof) * np.log(variance)
    return Loss(value, loss.residuals.times(variance[:, None] ** -0.5))


def unknown_variance(residuals: Residuals, count: float, dof: float, least: float = 0.0) -> Loss:
    return rescaled(sum_of_squares(residuals), count, dof, least)


def heavy_tails(residuals: Residuals, dof: float) -> Loss:
    """−2 ln of Student's t for each row alone, so that one wild value cannot take the fit with it."""
    spread = 1 + residuals.values**2 / dof
    return Loss((dof + 1) * np.log(spread).sum(1), residuals.times(np.sqrt((1 + 1 / dof) / spread)))


def log_of_squares(residuals: Residuals, least: float = 1e-30) -> Loss:
    total = residuals.squares + least  # an exact fit has none
    return Loss(np.log(total), residuals.times(total[:, None] ** -0.5))
