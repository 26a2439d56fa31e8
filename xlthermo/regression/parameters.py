"""The variables that a search moves, and the named parameters that follow from them linearly.

One map serves fixed parameters, several temperatures, and parameters that several systems share.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.regression.limits import Range
from xlthermo.regression.linear_map import Linear, LinearMap


@dataclass(frozen=True)
class NamedParameter:
    """A parameter as the user knows it. `range` holds its limits, where it has any of its own."""

    name: str
    value: Linear
    unit: str = ""
    range: Range | None = None


class Parameters:
    """Arrays [variable], each scaled so that a step of 1 changes the model plainly but not wildly.

    Searches mostly start in the `usual`[side, variable] range; `start` is NaN where none was given. Variables
    of one of the `groups` are drawn anew together. One that does not locate a minimum only shapes it, so it
    plays no part in telling minima apart.
    """

    def __init__(self) -> None:
        self._numbers, self.groups, self.locates = np.zeros((5, 0)), list[Hashable](), list[bool]()
        self.low, self.high, self.start, self.usual = *self._numbers[:3], self._numbers[3:]

    def __len__(self) -> int:
        return len(self.groups)

    def vary(
        self,
        limits: Range,
        usual: Range = (-np.inf, np.inf),
        start: float | None = None,
        scale: float = 1.0,
        group: Hashable = None,
        locates: bool = True,
    ) -> Linear:
        """A new quantity within the limits, which is `scale` times its variable; a constant if they meet."""
        if (low := limits[0]) >= (high := limits[1]):
            return Linear(low)
        inner = max(usual[0], low), min(usual[1], high)
        begin = np.nan if start is None else min(max(start, low), high)
        own = np.divide([low, high, begin, *(inner if inner[0] < inner[1] else limits)], scale)
        self._numbers = np.column_stack([self._numbers, own])
        self.low, self.high, self.start, self.usual = *self._numbers[:3], self._numbers[3:]
        self.groups.append(group)
        self.locates.append(locates)
        return Linear(0.0, {len(self) - 1: scale})

    def linear_map(self, values: Sequence[Linear], shape: tuple[int, ...] | None = None) -> LinearMap:
        """These values as one map, once all variables are there."""
        gains = np.zeros((len(values), len(self)))
        for row, value in zip(gains, values, strict=True):
            row[list(value.gains)] = list(value.gains.values())
        offset = np.reshape([value.offset for value in values], shape or len(values))
        return LinearMap(offset, gains.reshape(*offset.shape, len(self)))

    def with_starts(self, theta: Array) -> Array:
        """These points, with the starting values that were given, where there are any."""
        return np.where(np.isnan(self.start), theta, self.start)
