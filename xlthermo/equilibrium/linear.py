"""Many tiny linear systems at once. LAPACK's cost for each call would outweigh their arithmetic."""

import numpy as np

from xlthermo.domain.composition import Array, Mask

_SMALLEST_PIVOT = 1e-13  # added to each, so that none is zero


def downhill(slopes: Array, weights: Array, right: Array) -> tuple[Array, Mask]:
    """Solve (1 + slopes · diag(weights)) d = right, for symmetric slopes[i, j, N] and right[i, m, N].

    Also says where the system is positive definite. Elsewhere its pivots are made positive, which turns
    a Newton step towards a saddle into a step downhill.
    """
    n, rows = len(weights), np.concatenate([slopes * weights, right], 1)
    pivots = np.empty(weights.shape)
    for k in range(n):
        pivot, row = np.add(rows[k, k], 1, out=pivots[k]), rows[k, k + 1 :]
        row /= np.abs(pivot) + _SMALLEST_PIVOT
        if k + 1 < n:
            rows[k + 1 :, k + 1 :] -= rows[k + 1 :, k, None] * row
    solution = rows[:, n:]
    for k in range(n - 1, 0, -1):
        solution[:k] -= rows[:k, k, None] * solution[k]
    return solution, pivots.min(0) > 0
