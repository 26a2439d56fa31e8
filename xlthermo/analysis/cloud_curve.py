"""How far tie-line ends lie from the curve through the cloud points."""

import numpy as np

from xlthermo.domain.composition import Array

_OVERHANG = 0.01  # an end this little past the last cloud point still counts as beside the curve


def separation(a: Array, b: Array) -> Array:
    """The distance between compositions (along the last axis) in a triangle whose side is 1."""
    return np.sqrt(((a - b) ** 2).sum(-1) / 2)


def distances(ends: Array, clouds: Array) -> list[float | None]:
    """From each of ends[end, 3] to the curve through clouds[point, 3]; None for one beyond its reach."""
    clouds = np.unique(clouds, axis=0)
    if len(clouds) < 3:
        return [None] * len(ends)
    from scipy.sparse.csgraph import minimum_spanning_tree  # slow to import, and seldom needed

    # The shortest set of segments that joins the points: they come in any order, on one branch or two.
    links = np.transpose(minimum_spanning_tree(separation(clouds[:, None], clouds)).nonzero())
    tips = np.bincount(links.ravel())[links] == 1
    start, step = clouds[links[:, 0]], clouds[links[:, 1]] - clouds[links[:, 0]]
    lengths = separation(step, np.zeros(3))
    found: list[float | None] = []
    for end in ends:
        along = ((end - start) * step).sum(-1) / np.maximum(2 * lengths**2, 1e-300)
        gaps = separation(end, start + along.clip(0, 1)[:, None] * step)
        k = int(gaps.argmin())
        overhang = lengths[k] * max(-along[k] * tips[k, 0], (along[k] - 1) * tips[k, 1])
        found.append(None if overhang > _OVERHANG else float(gaps[k]))
    return found
