"""The tie lines that lie off the smooth series which the others form.

The papers' straight lines serve badly for this: real systems bend away from them, above all at the dilute
end. Here each fraction is a smooth curve along the series, whose scatter and curvature are both unknown.
A tie line is named if the data is far more probable with an error in it than without (a Bayes factor).
"""

from itertools import combinations, permutations, product

import numpy as np

from xlthermo.domain.composition import Array

FEWEST_TO_NAME_ONE = 5
# Among n tie lines, it takes a Bayes factor of (n/3)³: 8 among six and 64 among twelve. A longer series
# gives more chances, and shows more of the small irregularities that real measurements have.
_EVEN_ODDS_AT, _STRICTNESS = 3, 3
# The ln odds that name one of 6 tie lines, and one of 9 or more. A short series cannot give great odds.
_SURE = (6, 9), (2.0, 8.0)
_NEIGHBOURS = 9
_GROSS, _ISOLATION = 0.2, 2.5  # an end's distance from the nearest other, and its ratio to any other end's
_MOST_COMPARED = 200  # ends, with which each is compared: so many trace the curve, and keep the cost linear
_MOST_NAMED = 0.25  # of the tie lines; with more, there is no series to be off
_ERROR = 0.05  # the usual size of a wrong fraction's error
_SCATTERS = np.geomspace(7e-4, 0.02, 7)  # of a fraction: from the rounding of its last digit to poor work
_CURVATURES = np.geomspace(3e-3, 1, 6)  # the size of a curve's quadratic term: from straight to an arch
_HIGHER_TERMS = 0.4 ** np.arange(4)  # each further power is this much smaller
_ANY_LINE = 100.0  # the size of the constant and the slope: no limit, in effect
# The curves are of 2 √(fraction + this), which opens out the dilute end and takes exact zeros.
_TRACE = 0.01
# The fractions that one error can touch: what one gains, another of its phase loses; or that in both phases.
_PAIRS = list(combinations(range(3), 2)), list(combinations(range(3, 6), 2))
_TOUCHED = [*_PAIRS[0], *_PAIRS[1], *(one + two for one, two in product(*_PAIRS))]


def outlying(phases: Array) -> list[int]:
    """Positions among the tie lines [line, phase, 3] of one isotherm, rising.

    Once found, a tie line is set aside, so that it cannot hide the next.
    """
    kept, found = list(range(len(phases))), list[int]()
    while len(kept) >= FEWEST_TO_NAME_ONE and len(found) + 1 <= _MOST_NAMED * len(phases):
        if (line := _swapped_end(phases[kept])) is None and (line := _off_the_curves(phases[kept])) is None:
            break
        found.append(kept.pop(line))
    return sorted(found)


def _swapped_end(phases: Array) -> int | None:
    """An end whose fractions are swapped. It lies so far off that it would bend the curves to itself."""
    compared = np.arange(0, len(phases), 1 + len(phases) // _MOST_COMPARED)
    for ends, opposite in permutations(phases.swapaxes(0, 1)):
        apart = np.linalg.norm(ends[:, None] - ends[compared], axis=2)
        gaps = np.where(np.arange(len(ends))[:, None] == compared, np.inf, apart).min(1)
        line = int(gaps.argmax())
        reordered = np.array(list(permutations(ends[line])))
        mended = np.linalg.norm(reordered[:, None] - np.delete(ends, line, 0), axis=2).min()
        along = opposite[:, np.ptp(opposite, axis=0).argmax()]
        # The first and the last of a sound series often lie far from the others.
        isolation = _ISOLATION if along.min() < along[line] < along.max() else _ISOLATION**2
        if gaps[line] > max(_GROSS, isolation * np.sort(gaps)[-2], isolation * mended):
            return line
    return None


def _off_the_curves(phases: Array) -> int | None:
    """It must stand out among its neighbours too: a long series may have kinks that no one curve follows."""
    odds = ln_odds(phases)
    line = int(odds.argmax())
    sure = np.interp(len(phases), *_SURE)
    if not odds[line] > sure:
        return None
    distances = np.linalg.norm(np.sqrt(phases) - np.sqrt(phases[line]), axis=(1, 2))
    nearby = ln_odds(phases[np.argsort(distances, kind="stable")[:_NEIGHBOURS]])
    return line if nearby[0] > sure and nearby.argmax() == 0 else None


def ln_odds(phases: Array) -> Array:
    """That each of these tie lines [line, phase, 3] is the wrong one. Above 0, it is more likely than not."""
    factors = _ln_bayes_factors(phases.reshape(-1, 6).T)
    each_way = [factors[list(touched)].sum(0) for touched in _TOUCHED]
    evidence = np.logaddexp.reduce(each_way, 0) - np.log(len(each_way))
    return evidence - _STRICTNESS * np.log(len(phases) / _EVEN_ODDS_AT)


def _ln_bayes_factors(fractions: Array) -> Array:
    """[fraction, line]: for an error in that one value, averaged over every scatter and curvature."""
    roots = np.sqrt(fractions + _TRACE)
    y = 2 * (roots - roots.mean(1, keepdims=True))
    along = np.linalg.svd(y, full_matrices=False)[2][0]  # each line's place in the series
    along = 2 * (along - along.min()) / (np.ptp(along) or 1) - 1
    terms = np.polynomial.legendre.legvander(along, len(_HIGHER_TERMS) + 1)
    sizes = np.c_[np.full((len(_CURVATURES), 2), _ANY_LINE), np.outer(_CURVATURES, _HIGHER_TERMS)]
    # From here on, the axes are scatter, curvature, fraction, and then line or term.
    weights = (roots / _SCATTERS[:, None, None, None]) ** 2
    normal = (terms.T * weights[..., None, :]) @ terms + np.eye(len(sizes.T)) / sizes[:, None, None] ** 2
    covariance = np.linalg.inv(normal)
    coefficients = (covariance @ ((weights * y) @ terms)[..., None])[..., 0]
    residuals = y - coefficients @ terms.T
    deviance = (
        (weights * residuals**2 - np.log(weights)).sum(-1)
        + ((coefficients / sizes[:, None]) ** 2 + 2 * np.log(sizes[:, None])).sum(-1)
        + np.linalg.slogdet(normal)[1]
    )
    # An error adds its variance to that of one value as the others predict it.
    precision = weights * np.maximum(1 - weights * ((terms @ covariance) * terms).sum(-1), 0)
    added = (_ERROR / roots) ** 2
    gain = (weights * residuals) ** 2 * added / (1 + added * precision) - np.log1p(added * precision)
    wrong = np.logaddexp.reduce((gain - deviance[..., None]) / 2, (0, 1))
    return wrong - np.logaddexp.reduce(-deviance / 2, (0, 1))[:, None]
