"""Where a search starts, and which candidates it keeps."""

import numpy as np

from xlthermo.domain.composition import Array, Indices, Mask
from xlthermo.regression import tolerances as tol
from xlthermo.regression.parameters import Parameters


class StartSampler:
    """Groups of variables are nearly independent, so a new start changes one group of a good point."""

    def __init__(self, parameters: Parameters, rng: np.random.Generator) -> None:
        self.low, self.high, self.usual, self.rng = parameters.low, parameters.high, parameters.usual, rng
        groups = list(dict.fromkeys(parameters.groups))
        self.group_of = np.array([groups.index(group) for group in parameters.groups])
        self.locates = np.array(parameters.locates, bool) | (not any(parameters.locates))

    def random(self, count: int) -> Array:
        """Mostly in the usual range, and otherwise anywhere within the bounds."""
        shape, rng = (count, len(self.group_of)), self.rng
        anywhere = rng.uniform(self.low, self.high, shape)
        wide = (rng.random(shape) < tol.WIDE_START_SHARE) & self.locates
        return np.where(wide, anywhere, rng.uniform(self.usual[0], self.usual[1], shape))

    def _parents(self, ranked: Array, count: int) -> tuple[Array, Mask]:
        """Points, mostly the first, and the variables of one group for each."""
        parents = np.minimum(self.rng.geometric(tol.PARENT_DECAY, count) - 1, len(ranked) - 1)
        return ranked[parents], self.rng.integers(self.group_of.max() + 1, size=(count, 1)) == self.group_of

    def redrawn(self, ranked: Array, count: int) -> Array:
        """Good points with one group drawn anew."""
        parents, group = self._parents(ranked, count)
        return np.where(group, self.random(count), parents)

    def perturbed(self, ranked: Array, count: int) -> Array:
        """Good points with one group shaken, to reach the minima right beside theirs."""
        parents, group = self._parents(ranked, count)
        moved = parents + self.rng.normal(size=parents.shape) * tol.PERTURBATION * (2 + np.abs(parents)) / 4
        ends = np.where(self.rng.random(parents.shape) < 0.5, *self.usual)
        return np.where(group, np.where(self.locates, moved, ends), parents).clip(self.low, self.high)

    def similarity(self, theta: Array, others: Array) -> Array:
        """[theta, other]: near 1 for points in one basin, and 0 for points far apart."""
        a, b = (np.arcsinh(points[:, self.locates] / tol.SATURATION) for points in (theta, others))
        squared = (a * a).sum(1)[:, None] + (b * b).sum(1) - 2 * a @ b.T
        return np.exp(-squared / (tol.BASIN_RADIUS**2 * max(a.shape[1], 2) / 6))

    def diverse(self, theta: Array, values: Array, count: int) -> Indices:
        """The positions of the lowest values, each counting against its neighbours (fitness sharing)."""
        values, penalty, chosen = values.copy(), tol.SHARING_PENALTY * self.similarity(theta, theta), []
        for _ in range(min(count, len(theta))):
            chosen.append(values.argmin())
            values += penalty[chosen[-1]]
            values[chosen[-1]] = np.inf
        return np.array(chosen)
