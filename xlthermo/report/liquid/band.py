"""The band around a ternary binodal in which new measurements are expected."""

import numpy as np

from xlthermo.domain.composition import Array, Mask, normalise
from xlthermo.report.ternary import ternary_xy

_CORNERS = ternary_xy(np.eye(3))
# A step in the plane of the chart, as a step in composition.
_TO_FRACTIONS = np.linalg.inv(np.vstack([_CORNERS, np.ones(3)]))[:, :2]
# Of the triangle's side. Limits that have widened more than this mostly tell where along the binodal a
# liquid lies, and not how far off it.
_MOST_WIDENING = 0.05


def band_edges(ends: Array, low: Array, high: Array) -> list[Array]:
    """Curves [i, m] at both sides of each liquid's branch, from tie lines [i, phase, k] and their limits.

    They are NaN where the band is too wide to follow the binodal.
    """
    edges = []
    for phase in range(ends.shape[1]):
        x, least, most = ends[:, phase], low[:, phase], high[:, phase]
        along = np.gradient(ternary_xy(x), axis=1)
        normal = np.array([along[1], -along[0]]) / np.maximum(np.hypot(*along), 1e-300)
        for outward in (normal, -normal):
            reach = ((_CORNERS @ (_farthest(_CORNERS.T @ outward, least, most) - x)) * outward).sum(0)
            edge = normalise(np.maximum(x + _TO_FRACTIONS @ (outward * reach), 0))
            # Inside a bend the edge would run backwards and cross itself.
            onwards = (np.gradient(ternary_xy(edge), axis=1) * along).sum(0) > 0
            drawn = _longest_stretch(onwards & (reach <= reach.min() + _MOST_WIDENING))
            edges.append(np.where(drawn, edge, np.nan))
    return edges


def _longest_stretch(mask: Mask) -> Mask:
    stretch = np.cumsum(~mask)
    return mask & (stretch == np.bincount(stretch, mask).argmax())


def _farthest(gains: Array, low: Array, high: Array) -> Array:
    """The compositions [i, k] within the limits at which Σ gain · fraction is greatest."""
    order = np.argsort(-gains, 0)
    room = np.take_along_axis(high - low, order, 0)
    added = np.clip(1 - low.sum(0) - (np.cumsum(room, 0) - room), 0, room)
    return low + np.take_along_axis(added, np.argsort(order, 0), 0)
