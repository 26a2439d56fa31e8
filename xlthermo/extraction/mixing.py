"""Feed and solvent mixed in one vessel: the flows at which they split, and the liquids that they form."""

from functools import lru_cache
from math import inf

import numpy as np

from xlthermo.domain.composition import Array, normalise
from xlthermo.extraction.cascade import Cascade, Extractor, balanced, sensitivities, solve
from xlthermo.extraction.results import NoDesign

_SHARES = np.linspace(0.04, 0.96, 24)
# Solvent to feed: evenly along the mixing line, and by decades towards its ends, as solubilities are.
_RATIOS = np.r_[np.geomspace(1e-7, 1e-2, 6), _SHARES / (1 - _SHARES), np.geomspace(1e2, 1e7, 6)]
_TRIED_QUANTILES = (0.5, 0.75, 0.9, 1, 0.25, 0.1, 0)  # of the flows that split: the middle first
_REMEMBERED = 4  # results: one design asks for the same ones several times
_REFINEMENTS, _POINTS = 4, 10  # these narrow a decade to 0.02 %
_REMEDY = "Dilute the feed, or choose another solvent or temperature."


@lru_cache(_REMEMBERED)
def single_stage(extractor: Extractor, ratio: float) -> Cascade | None:
    """None unless this flow of solvent gives two liquids."""
    mixed = extractor.feed + ratio * extractor.solvent
    ln_factors = extractor.equilibrium.split(mixed, extractor.carrier)
    return None if ln_factors is None else solve(balanced(extractor, ratio, ln_factors[:, None]))


def _splitting(extractor: Extractor, ratios: Array) -> np.ndarray:
    """The positions of the flows of solvent that split the feed."""
    mixtures = normalise(extractor.feed[:, None] + extractor.solvent[:, None] * ratios)
    return np.flatnonzero(extractor.equilibrium.splits(mixtures))


def _border(extractor: Extractor, outside: float, inside: float) -> float:
    for _ in range(_REFINEMENTS):
        ratios = np.geomspace(outside, inside, _POINTS + 2)
        first = _splitting(extractor, ratios[1:-1]).min(initial=_POINTS)
        outside, inside = ratios[first : first + 2]
    return float(inside)


@lru_cache(_REMEMBERED)
def splitting_ranges(extractor: Extractor) -> list[tuple[float, float]]:
    """The ranges of solvent to feed in which the mixture splits: from 0 if the feed does so by itself."""
    if not len(found := _splitting(extractor, _RATIOS)):
        cause = "this feed and this solvent mix in all proportions, so there is no extract."
        raise NoDesign("one liquid", f"{cause} {_REMEDY}")
    return [
        (
            _border(extractor, _RATIOS[run[0] - 1], _RATIOS[run[0]]) if run[0] else 0.0,
            _border(extractor, _RATIOS[run[-1] + 1], _RATIOS[run[-1]]) if run[-1] + 1 < len(_RATIOS) else inf,
        )
        for run in np.split(found, np.flatnonzero(np.diff(found) > 1) + 1)
    ]


@lru_cache(_REMEMBERED)
def first_stage(extractor: Extractor) -> Cascade:
    """A single stage from which to start, if possible at a flow where more solvent recovers more."""
    stage = single_stage(extractor, 1.0)
    if stage and sensitivities(stage)[1] < 0:
        return stage
    ratios = [one for low, high in splitting_ranges(extractor) for one in _RATIOS if low <= one <= high]
    for ratio in dict.fromkeys(np.quantile(ratios, _TRIED_QUANTILES, method="nearest").tolist()):
        other = single_stage(extractor, ratio)
        if other and sensitivities(other)[1] < 0:
            return other
        stage = stage or other
    if stage:
        return stage
    cause = "wherever this feed and this solvent split, they form three liquids, and a stage parts only two."
    raise NoDesign("third liquid", f"{cause} {_REMEDY}")
