"""A pair's bubble points, sorted into the isotherms and isobars in which they were measured."""

from dataclasses import dataclass

import numpy as np
from more_itertools import map_reduce

from xlthermo.domain import BubblePoint, Pair, System
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE

SAME_PRESSURE = 0.015  # relative; the drift of a barometer over a series of measurements
_FEWEST_POINTS = 3  # different liquids that make a series

# Two liquids boil at one T, P and y, whatever their proportions. One liquid that is close to splitting
# comes near to that, but not this near over so wide a range of x.
_PLATEAU_WIDTH = 0.3
_PLATEAU_IN_T = 0.1  # K
_PLATEAU_IN_P = 0.004  # relative; what that much T changes
_PLATEAU_IN_Y = 0.008
# Two liquids boil at nearly the sum of their pressures. An ideal pair of close boilers is flat at half of it.
_PLATEAU_ACTIVITY = 0.75


@dataclass(frozen=True)
class BoilingSeries:
    """Bubble points of the `pair` = (A, B), at one T if `isothermal` and else at one P, by rising x.

    T is in K and P in bar; x and y are A's mole fractions.
    """

    pair: Pair
    isothermal: bool
    T: tuple[float, ...]
    P: tuple[float, ...]
    x: tuple[float, ...]
    y: tuple[float | None, ...]

    @property
    def level(self) -> float:
        """The T or P that was held."""
        return float(np.median(self.T if self.isothermal else self.P))


def boiling_series(system: System) -> tuple[BoilingSeries, ...]:
    """By pair, isobars first, and rising. A row that shares its T or P with too few others is in none.

    Each pair has at least one series. Its A is that of its first row.
    """
    by_pair = map_reduce(system.rows(BubblePoint), lambda point: frozenset(point.pair))
    return tuple(series for pair, points in by_pair.items() if pair for series in _series_of_pair(points))


def _series_of_pair(points: list[BubblePoint]) -> list[BoilingSeries]:
    """The longest is taken first, since the flat part of an isobar would also pass for an isotherm."""
    pair, found = points[0].pair, list[BoilingSeries]()
    T, P, x, y = np.array([(p.T, p.P, p.x, p.y) for p in points], float).T
    x, y = np.where([point.pair == pair for point in points], [x, y], [1 - x, 1 - y])
    left = np.argsort(x, kind="stable")
    while left.size:
        isobar = _most_alike(np.log(P[left]) / SAME_PRESSURE)
        chosen = max(isobar, _most_alike(T[left] / SAME_TEMPERATURE), key=lambda one: (one[0].sum(), -one[1]))
        rows, left = left[chosen[0]], left[~chosen[0]]
        if len(set(x[rows])) >= _FEWEST_POINTS or not found:
            T_own, P_own, x_own = (tuple(values[rows].tolist()) for values in (T, P, x))
            y_own = tuple(None if np.isnan(value) else value for value in y[rows].tolist())
            found.append(BoilingSeries(pair, chosen is not isobar, T_own, P_own, x_own, y_own))
        if len(rows) < _FEWEST_POINTS:  # the other groups are no larger
            break
    return sorted(found, key=lambda one: (one.isothermal, one.level))


def _most_alike(values: Array) -> tuple[np.ndarray, float]:
    """Where the largest group of values within 1 of each other is, and its spread."""
    rising = np.sort(values)
    lowest = rising[(np.searchsorted(rising, rising + 1, "right") - np.arange(len(values))).argmax()]
    alike = (values >= lowest) & (values <= lowest + 1)
    return alike, float(np.ptp(values[alike]))


def shows_two_liquids(series: BoilingSeries, pure_pressures: Array) -> bool:
    """Whether the series has the plateau of three phases. `pure_pressures` [2, row] are in bar."""
    x, rows = np.array(series.x), np.array([series.T, np.log(series.P), series.y], float)
    active = (np.array(series.P) > _PLATEAU_ACTIVITY * pure_pressures.sum(0)) & (x > 0) & (x < 1)
    flat = np.array([_PLATEAU_IN_T + 1e-9, _PLATEAU_IN_P, _PLATEAU_IN_Y])
    lasts = np.maximum(np.searchsorted(x, x + _PLATEAU_WIDTH), np.arange(len(x)) + 1 + np.isnan(rows[2]))
    for first, last in enumerate(lasts):
        if last < len(x) and not any(abs(rows[:, first] - rows[:, last]) > flat):  # its ends refute most
            own = slice(first, last + 1)
            if active[own].all() and not any(np.ptp(rows[:, own], axis=1) > flat):
                return True
    return False
