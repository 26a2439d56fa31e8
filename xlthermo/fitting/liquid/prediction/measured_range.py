"""Where a system was measured, and how far a tie line lies beyond that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlthermo.datasets.measured_tie_lines import liquids_of
from xlthermo.domain import System, embedded
from xlthermo.domain.composition import Array, normalise
from xlthermo.domain.temperature import SAME_TEMPERATURE

AMONG_MEASURED = 0.005  # a tie line that passes this close to the measured midpoints is within their scatter
_NOTHING_MEASURED = 0.3  # the distance that counts where no second liquid was seen: a third of the diagram
_HULL_STEPS, _HULL_TOLERANCE = 60, 1e-4  # of Gilbert's search for a hull's nearest point; a ternary takes two
_INTERPOLATION = 0.2  # a gap between isotherms counts as this share of an extrapolation


def gaps(lines: Array, points: Array) -> Array:
    """How far each line [i, phase, k] passes from each of points[i, j], as [k, j]."""
    along, offset = lines[:, 1] - lines[:, 0], points[:, None] - lines.mean(1)[..., None]
    ahead = np.einsum("ik,ikj->kj", along / (np.linalg.norm(along, axis=0) + 1e-30), offset)
    return np.sqrt(np.maximum((offset**2).sum(0) - ahead**2, 0))


@dataclass(frozen=True, eq=False)
class MeasuredRange:
    """`points`[i, k] were seen to split at T[k] [K]: midpoints of tie lines, or cloud points."""

    system: System
    T: Array
    points: Array

    @classmethod
    def of(cls, system: System, with_clouds: bool) -> "MeasuredRange":
        seen = [(line.T, liquids_of(line).mean(1)) for line in system.used_tie_lines]
        # A ternary's cloud points fix its binodal, but not the tie lines within it.
        if with_clouds and (not seen or len(system.components) == 2):
            seen += [(point.T, normalise(point.x)) for point in system.cloud_points]
        points = np.reshape([z for _, z in seen], (len(seen), len(system.components))).T
        return cls(system, np.array([T for T, _ in seen]), points)

    @cached_property
    def solutes(self) -> list[int]:
        """The components beside the two that differ most between the liquids of any tie line."""
        contrast = self._lines[:, 0] - self._lines[:, 1]
        return sorted(set(range(len(contrast))) - {contrast.max(1).argmax(), contrast.min(1).argmin()})

    def beyond_in_T(self, T: float) -> float:
        """In K: negative below the measurements, positive above, and 0 among them."""
        return float(T - np.clip(T, self.T.min(), self.T.max())) if self.T.size else 0.0

    def distance_in_T(self, T: float) -> float:
        nearest = float(np.abs(self.T - T).min()) if self.T.size else 0.0
        return max(abs(self.beyond_in_T(T)), _INTERPOLATION * nearest)

    def offsets(self, ends: Array) -> Array:
        """For tie lines [i, phase, k]: the shortest way [i, k] from among the measured points to each."""
        n, line = len(ends), ends[:, 1] - ends[:, 0]
        if n == 2 or not self.T.size:
            return np.zeros_like(line)
        # Seen along its own direction, a line is a point, and the measured ones span a convex hull.
        along = (line / (np.linalg.norm(line, axis=0) + 1e-30))[..., None]
        seen = ends.mean(1)[..., None] - self.points[:, None]
        seen -= along * (along * seen).sum(0)
        k = np.arange(line.shape[1])
        nearest = seen[:, k, (seen**2).sum(0).argmin(1)]
        for _ in range(_HULL_STEPS):
            towards = seen[:, k, (seen * nearest[..., None]).sum(0).argmin(1)] - nearest
            step = towards * (-(nearest * towards).sum(0) / ((towards**2).sum(0) + 1e-30)).clip(0, 1)
            nearest += step
            if np.abs(step).max(initial=0) < _HULL_TOLERANCE:
                break
        return nearest

    def distance(self, ends: Array) -> Array:
        """The length of `offsets`, in fractions."""
        if len(ends) > 2 and not self.system.used_tie_lines:
            return np.full(ends.shape[2], _NOTHING_MEASURED / (2 if self.T.size else 1))
        return np.sqrt((self.offsets(ends) ** 2).sum(0)) + _NOTHING_MEASURED * (not self.T.size)

    def extrapolation(self, T: float, ends: Array) -> list[tuple[str, ...]]:
        """For each tie line, how it lies outside the measurements; empty where it lies among them."""
        common = []
        if not self.system.used_tie_lines and (len(ends) > 2 or not self.T.size):
            common.append("no tie line was measured")
        if abs(beyond := self.beyond_in_T(T)) > 2 * SAME_TEMPERATURE:
            common.append(f"{abs(beyond):.3g} K {'warmer' if beyond > 0 else 'colder'} than the measurements")
        offsets = self.offsets(ends) * bool(self.system.used_tie_lines)
        return [(*common, *self._in_words(offset)) for offset in offsets.T]

    @cached_property
    def _lines(self) -> Array:
        return np.dstack([liquids_of(row)[:, :2] for row in self.system.used_tie_lines])

    def through(self, z: Array) -> Array:
        """Lines [i, phase, k] through the mixtures z[i, k], each parallel to the nearest tie line, if any."""
        if not self.system.used_tie_lines:
            return z[:, None].repeat(2, 1)
        nearest = self._lines[..., gaps(self._lines, z).argmin(0)]
        return nearest + (z - nearest.mean(1))[:, None]

    def _in_words(self, offset: Array) -> list[str]:
        if offset @ offset <= AMONG_MEASURED**2:
            return []
        i = max(self.solutes, key=lambda own: abs(offset[own]))
        name = embedded(self.system.components[i].name)
        return [f"{'richer' if offset[i] > 0 else 'poorer'} in {name} than the measured tie lines"]
