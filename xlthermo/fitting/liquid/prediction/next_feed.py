"""The feed whose tie line would narrow the predictions most (an I-optimal design).

Tie lines over the whole two-liquid region are both the candidates and what is to be predicted. A new one
narrows the parameters' errors, and brings the measurements nearer to the lines around it.
"""

import numpy as np

from xlthermo.datasets.tie_lines import CalculatedTieLines
from xlthermo.domain.composition import Array, basis_masses, normalise, to_mole
from xlthermo.domain.sampling import at_even_steps
from xlthermo.domain.temperature import spread_isotherms
from xlthermo.equilibrium import flash_many
from xlthermo.fitting.liquid.prediction.measured_range import gaps
from xlthermo.fitting.liquid.prediction.predictor import Predictor, Scaled
from xlthermo.fitting.liquid.results import NextFeed

SAMPLE_GRAMS = 50.0
_MOST_ISOTHERMS = 4
_SOURCES = 4  # measured lines from which the candidates of an isotherm are flashed
_ADDED = np.array([0.04, 0.08, 0.13, 0.19, 0.26, 0.34, 0.45, 0.6])  # shares of a component added to them
_KEPT = np.array([0.6, 0.3, 0.1])  # or kept of it
_SPACING = 0.02  # candidates closer than this in every fraction are one
_SHORTEST = 0.35  # of the longest line; a shorter one is too near the plait point to be measured well
_INADEQUACY = 0.3  # a fraction's standard error, for each unit of distance from the nearest measured line
_SAFETY = 0.5  # a feed must still split when the model is weaker by this share of its 95 % limit
_TRIES = 3


def _family(predictor: Predictor, T: float, known: Array) -> Array:
    """Tie lines [i, phase, k] spread evenly over the region of the `known` ones."""
    if (n := len(known)) == 2:
        return known[..., :1]
    order = np.argsort(known.mean(1)[np.ptp(known.mean(1), axis=1).argmax()])
    sources = known[..., at_even_steps(order.tolist(), _SOURCES)]
    middle, corner = sources.mean(1)[..., None, None], np.eye(n)[:, None, :, None]
    feeds = np.concatenate([middle + _ADDED * (corner - middle), middle * (1 - corner * (1 - _KEPT))], 3)
    guess = sources.repeat(feeds[0, 0].size, 2)
    lines, found = predictor.reflashed(predictor.liquid(T), normalise(feeds).reshape(n, -1), guess)
    lines = np.dstack([known, lines[..., found]])
    length = np.linalg.norm(lines[:, 0] - lines[:, 1], axis=0)
    lines = lines[..., length >= min(_SHORTEST * length.max(), length[: known.shape[2]].min())]
    lines = lines[..., np.unique((lines.mean(1) / _SPACING).round(), axis=1, return_index=True)[1]]
    weaker = 1 + _SAFETY * (predictor.scatter.excess_factors(predictor.remoteness(T, lines))[0] - 1)
    safe = predictor.reflashed(Scaled(predictor.liquid(T), weaker), lines.mean(1), lines)[1]
    return lines[..., safe] if safe.any() else known


def _variance_left(predictor: Predictor, families: dict[float, Array], measured: dict[float, Array]) -> Array:
    """The summed variance of all lines' fractions, after each of them was measured."""
    slopes = np.concatenate([w[:, None] * predictor.responses(T, w) for T, w in families.items()], 3)
    rows = np.hstack([own.transpose(2, 1, 0) for own in slopes])  # [line, fraction, error]
    information, columns = np.tensordot(rows, rows, ((0, 1), (0, 1))), rows.swapaxes(1, 2)
    # By Woodbury's identity, each line needs a system only as large as its count of fractions.
    own = max(predictor.scatter.overall, 1e-6) ** 2 * np.eye(rows.shape[1]) + rows @ columns
    left = information.trace() - np.linalg.solve(own, rows @ information @ columns).trace(0, 1, 2)
    relief = []
    for T, lines in families.items():
        now = gaps(lines, measured[T].mean(1)).min(1, keepdims=True)
        relief.append((now**2 - np.minimum(now, gaps(lines, lines.mean(1))) ** 2).sum(0))
    return left - _INADEQUACY**2 * 2 * len(slopes) * np.concatenate(relief)


def next_feed(predictor: Predictor, lines: CalculatedTieLines, stable: bool) -> NextFeed | None:
    """None where nothing was fitted, or where the fit has no two liquids to offer.

    `stable` says that the verdict found no third liquid anywhere.
    """
    T, usable = lines.lines.T, lines.split & ~lines.lines.on_triangle
    groups = spread_isotherms(T[usable], _MOST_ISOTHERMS)
    if predictor.root is None or not groups:
        return None
    measured = {level: lines.calculated[..., usable & np.isin(T, own)] for level, own in groups.items()}
    families = {level: _family(predictor, level, known) for level, known in measured.items()}
    candidates = [(level, z) for level, own in families.items() for z in own.mean(1).T]
    system = predictor.measured.system
    for k in np.argsort(_variance_left(predictor, families, measured))[:_TRIES]:
        level, z = candidates[k]
        x, liquid = to_mole(z, basis_masses(system)), predictor.parameter_set.at(level)
        if stable or (not liquid.fault() and len(flash_many(liquid, x[:, None]).fractions) == 2):
            M = np.array([component.M for component in system.components], float)
            grams = None if np.isnan(M).any() else tuple((SAMPLE_GRAMS * normalise(x * M)).tolist())
            return NextFeed(level, tuple(z.tolist()), grams)
    return None
