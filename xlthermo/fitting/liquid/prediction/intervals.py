"""The parts of a 95 % prediction interval, and how they add up.

They are the scatter of the measurements, the parameters' errors, other minima, and the model's own
inadequacy. Near a plait point a flash is far from linear, so much of the inadequacy is taken as an unknown
change in the size of the excess Gibbs energy, which is put to a true flash. The numbers here minimise the
interval score on held-out tie lines of measured systems: see docs/benchmarks.md.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlthermo.datasets.measured_tie_lines import FRACTION_UNCERTAINTY
from xlthermo.datasets.tie_lines import CalculatedTieLines
from xlthermo.domain.composition import Array, column, normalise


class Remoteness(NamedTuple):
    """How far tie lines lie from the measurements: a `distance`[k] in fractions, and in `kelvin`."""

    distance: Array
    kelvin: float


class Growth(NamedTuple):
    """A half-width, as the root of the summed squares of `base` and of what each kind of remoteness adds."""

    base: float
    per_distance: float
    per_kelvin: float

    def at(self, remoteness: Remoteness, scale: float = 1.0) -> Array:
        """`scale` multiplies the base alone."""
        added = np.hypot(self.per_distance * remoteness.distance, self.per_kelvin * remoteness.kelvin)
        return np.hypot(self.base * scale, added)


NEARBY_DEVIATIONS = Growth(2.0, 50, 0.2)  # multiplies the deviations of the measured liquids nearby
ANY_FRACTION = Growth(1.1, 0.14, 4e-4)  # of every fraction; its base multiplies the overall scatter
# The shares by which the excess Gibbs energy may be smaller or larger; their bases multiply the scatter.
# Classical models overshoot a binodal towards the plait point far more often than they fall short of it.
WEAKER, STRONGER = Growth(2.7, 1.1, 0.0035), Growth(2.7, 0.13, 0.0025)
LARGEST_SHARE = 0.5
DISTRIBUTION = Growth(1.0, 2.0, 0.008)  # of ln K; its base multiplies the deviations in ln K nearby
NEARBY = 0.2  # in √x; measured liquids within this count alike
TRACE = 0.016  # the error of a smaller fraction shrinks with it
CERTAIN_MINIMUM = 0.25  # another minimum with this share of the probability is covered in full
_UNMEASURED = 2 / ANY_FRACTION.base * FRACTION_UNCERTAINTY  # stands for the scatter where no line shows one
_LARGEST_LN = 30.0


@dataclass(frozen=True)
class Scatter:
    """The `measured` and `calculated` tie lines [i, phase, line]. The deviations of new measurements
    would be larger than theirs by the factor `shrinkage`, which the fit has taken off."""

    measured: Array
    calculated: Array
    shrinkage: float

    @classmethod
    def of(cls, lines: CalculatedTieLines | None, n: int, shrinkage: float) -> "Scatter":
        if lines is None:
            return cls(np.zeros((n, 2, 0)), np.zeros((n, 2, 0)), 1.0)
        return cls(lines.lines.measured, lines.calculated, shrinkage)

    @cached_property
    def overall(self) -> float:
        if not self.measured.size:
            return FRACTION_UNCERTAINTY
        return self.shrinkage * float(np.sqrt(np.mean((self.measured - self.calculated) ** 2)))

    @cached_property
    def _squares(self) -> Array:
        """Of the deviations [i, phase, line], which are taken to grow as √(w (1 − w)) does, over that."""
        middle, deviations = (self.measured + self.calculated) / 2, np.abs(self.measured - self.calculated)
        return deviations**2 / (middle * (1 - middle) + deviations + 1e-300)

    def _nearby(self, squares: Array, places: Array, w: Array) -> Array:
        """The root mean of squares[i, ...], which belong to places[i, ...], around each of w[i, ...]."""
        apart = 2 + NEARBY**2 - 2 * np.sqrt(places.reshape(len(w), -1)).T @ np.sqrt(w.reshape(len(w), -1))
        return self.shrinkage * np.sqrt(squares.reshape(len(w), -1) @ normalise(apart**-1.5)).reshape(w.shape)

    def half_widths(self, w: Array, remoteness: Remoteness) -> Array:
        """For liquids w[i, ..., k]."""
        size = np.maximum(w * (1 - w), 0)
        everywhere = ANY_FRACTION.at(remoteness, self.overall if self.measured.size else _UNMEASURED)
        nearby = NEARBY_DEVIATIONS.at(remoteness) * self._nearby(self._squares, self.calculated, w)
        return np.sqrt(size * (everywhere**2 / (size + TRACE) + nearby**2))

    def distribution_widths(self, ends: Array, remoteness: Remoteness) -> Array:
        """What the misfit and the model's inadequacy add to each ln K[i, k] of tie lines [i, phase, k]."""
        both = np.array([self.measured, self.calculated])
        seen = both.min((0, 2)) > 0
        ln_K = np.diff(np.log(np.where(seen[:, None], both, 1)), axis=2)[:, :, 0]
        nearby = self._nearby((ln_K[0] - ln_K[1]) ** 2, self.calculated.mean(1), ends.mean(1))
        return np.hypot(DISTRIBUTION.base * nearby, DISTRIBUTION.at(remoteness, 0))

    def excess_factors(self, remoteness: Remoteness) -> Array:
        """[2, k]: what multiplies the excess Gibbs energy of a model that is too weak, and too strong."""
        shares = np.minimum([own.at(remoteness, self.overall) for own in (WEAKER, STRONGER)], LARGEST_SHARE)
        return 1 + shares * np.array([[-1], [1]])


def departures(own: Array, others: Array, shares: Array) -> Array:
    """How far below and above its `own` value a quantity may lie, by its values under `others` models.

    The first two are the weaker and the stronger one. The rest are minima with these `shares`.
    """
    change = np.array([own - others, others - own]).swapaxes(0, 1)
    rivals = change[2:] * column(np.minimum(shares / CERTAIN_MINIMUM, 1) ** 0.5, change)
    return np.hypot(change[:2].max(0, initial=0), rivals.max(0, initial=0))


def limits(w: Array, departure: Array, ln_error: Array, scatter: Array) -> Array:
    """Low and high [2, ...], from the departures of fractions w, the error in ln w, and their scatter."""
    sides = column([-1, 1], departure)
    odds = w * np.exp(sides * np.minimum(ln_error / np.maximum(1 - w, 1e-12), _LARGEST_LN))
    by_parameters = odds / (odds + 1 - w) - w
    return (w + sides * np.sqrt(scatter**2 + departure**2 + by_parameters**2)).clip(0, 1)
