"""Where feed and solvent form two liquids, and why a cascade cannot go beyond.

A third liquid may form, one may vanish, two may merge, or the solvent may be too impure.
"""

from dataclasses import replace
from functools import lru_cache
from math import exp, inf, log

import numpy as np

from xlthermo.domain.composition import Array, normalise
from xlthermo.extraction.cascade import Cascade, Extractor, balanced, sensitivities, solve
from xlthermo.extraction.continuation import with_ratio, with_stages
from xlthermo.extraction.duties import SOLUTE, percent, target
from xlthermo.extraction.equilibrium import EXTRACT, RAFFINATE
from xlthermo.extraction.results import NoDesign

_SHARES = np.linspace(0.04, 0.96, 24)
# Solvent to feed: evenly along the mixing line, and by decades towards its ends, as solubilities are.
_RATIOS = np.r_[np.geomspace(1e-7, 1e-2, 6), _SHARES / (1 - _SHARES), np.geomspace(1e2, 1e7, 6)]
_TRIED_QUANTILES = (0.5, 0.75, 0.9, 1, 0.25, 0.1, 0)  # of the flows that split: the middle first
_REMEMBERED = 4  # results: one design asks for the same ones several times
_REFINEMENTS, _POINTS = 4, 10  # these narrow a decade to 0.02 %
_REMEDY = "Dilute the feed, or choose another solvent or temperature."
_VANISHING = 0.02  # a liquid's share of a stage, at which a path that ended did so for want of it
_NEARLY_CRITICAL = 0.1  # the curvature of G over an ideal mixture's; it is 0 at the plait point
_AMPLE = 10  # times the feed, or times the flow that makes the extraction factor 1 if that is more
_MOST_DISSOLVED = 0.5  # of the flow that would dissolve the whole feed
_LONG_CASCADE = 32
_MOSTLY = 0.9  # the share of the raffinate's solute that must have come from the solvent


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


def unstable_stages(cascade: Cascade, decimals: int = 7) -> np.ndarray:
    """The stages whose two liquids are not the state of lowest Gibbs energy.

    Of stages whose raffinates agree to so many `decimals`, one stands for all.
    """
    x = cascade.x[:, RAFFINATE]
    _, first, same = np.unique(x.round(decimals), axis=1, return_index=True, return_inverse=True)
    return np.flatnonzero(cascade.extractor.equilibrium.unstable(x[:, first])[same.ravel()])


def third_liquid(cascade: Cascade) -> NoDesign | None:
    if not len(unstable := unstable_stages(cascade)):
        return None
    return NoDesign(
        "third liquid",
        f"the two liquids of stage {unstable[0] + 1} are not stable, as another liquid forms there. "
        "Use more solvent or a leaner feed, or choose another solvent or temperature.",
    )


def one_liquid(extractor: Extractor, ratio: float, stages: int = 1) -> NoDesign | None:
    """The failure of a solvent flow that surely does not split the feed."""
    ranges, shares = splitting_ranges(extractor), stages if extractor.crosscurrent else 1
    if ratio > (most := ranges[-1][1]):
        cause = "the feed dissolves wholly in the solvent, so there is no raffinate."
        return NoDesign("one liquid", f"{cause} Use a solvent flow of less than {extractor.flow(most)}.")
    least = shares * next(low for low, high in ranges if ratio / shares <= high)
    # A lean raffinate may dissolve less solvent than the feed, so a cascade can work where one stage cannot.
    if ratio >= least or stages > shares:
        return None
    whose = "the solvent" if stages == 1 else f"the share of the solvent that stage 1 of {stages} gets"
    remedy = f"{'Use' if stages == 1 else 'Use fewer stages, or'} a solvent flow of more than"
    cause = f"{whose} dissolves wholly in the feed, so there is no extract."
    return NoDesign("one liquid", f"{cause} {remedy} {extractor.flow(least)}.")


def limit_met(cascade: Cascade, outlook: str = "") -> NoDesign | None:
    """What ended a path at this cascade, if it is near a limit. `outlook` is a sentence to go with it."""
    if failure := third_liquid(cascade):
        return failure
    shares = cascade.flows.sum(0) / cascade.flows.sum((0, 1))
    curvature = cascade.extractor.equilibrium.curvature(cascade.x).max(0)
    if shares[RAFFINATE].min() < _VANISHING:
        what = f"the raffinate of stage {shares[RAFFINATE].argmin() + 1} dissolves wholly in the extract"
        remedy = "Change the solvent flow or the stages, or choose a solvent that dissolves less of the feed."
    elif shares[EXTRACT].min() < _VANISHING:
        what = f"the extract of stage {shares[EXTRACT].argmin() + 1} dissolves wholly in the raffinate"
        remedy = "Use more solvent, or fewer stages."
    elif curvature.min() < _NEARLY_CRITICAL:
        what = f"the liquids of stage {curvature.argmin() + 1} merge at the plait point"
        remedy = "Use more solvent, fewer stages or a leaner feed."
    else:
        return None
    cause = f"at a solvent flow of about {cascade.extractor.flow(cascade.ratio)}, {what}. {outlook}"
    return NoDesign("one liquid", f"{cause.strip()} {remedy}")


def impure_solvent(extractor: Extractor) -> NoDesign | None:
    """The failure of a target that the solvent's own solute keeps out of reach.

    Strictly there is none, since a flood of solvent dissolves the whole feed. So the ceiling is the recovery
    of a long cascade at the largest flow that can still be called an extraction.
    """
    if not extractor.solvent[SOLUTE]:
        return None
    stage = first_stage(replace(extractor, duty=replace(extractor.duty, scheme="countercurrent")))
    ample = _AMPLE * max(1, stage.ratio * exp(-stage.ln_factors[SOLUTE, 0]))
    stage = with_ratio(stage, min(ample, _MOST_DISSOLVED * splitting_ranges(extractor)[-1][1]))
    cascade = with_stages(stage, _LONG_CASCADE)
    purified = np.where(np.arange(len(extractor.solvent)) == SOLUTE, 0, extractor.solvent)
    from_feed = balanced(replace(cascade.extractor, solvent=purified), cascade.ratio, cascade.ln_factors)
    if cascade.reaches or from_feed.ln_left >= cascade.ln_left + log(1 - _MOSTLY):
        return None
    content = extractor.solvent[SOLUTE] * extractor.equilibrium.masses[SOLUTE]
    best = f"recovers only {percent(cascade.recovery)}" if cascade.recovery > 0 else "recovers none"
    return NoDesign(
        "impure solvent",
        "the raffinate cannot get leaner than in equilibrium with the solvent, whose fraction of solute is "
        f"{content:.3g}. Even a flow of {extractor.flow(cascade.ratio)} in {cascade.stages} stages {best}. "
        f"For {target(extractor.duty)}, purify the solvent to well below "
        f"{content * exp(extractor.ln_target - cascade.ln_left):.2g}, or else ask for a lower recovery.",
    )
