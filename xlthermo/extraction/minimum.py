"""The minimum solvent flow: the limit of the flow that a recovery takes, as the stages double.

Unlike the construction on a triangle, this holds for any number of components, and for a pinch anywhere.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from math import expm1, inf, log

import numpy as np

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import normalise
from xlthermo.extraction.cascade import Cascade, Extractor
from xlthermo.extraction.continuation import flattest
from xlthermo.extraction.duties import SOLUTE
from xlthermo.extraction.equilibrium import NEGLIGIBLE, RAFFINATE
from xlthermo.extraction.limits import single_stage, splitting_ranges, unstable_stages
from xlthermo.extraction.results import Minimum, Pinch
from xlthermo.extraction.sizing import Search, dissolves_needlessly

_CHARTED_STAGES = (1, 2, 3, 4, 5, 6, 8, 12, 16)
_DOUBLED_STAGES = (1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)
_LONG_CASCADE = 64  # so many stages show the least flow at which two liquids last
_NO_GAIN = 1e-6  # of the flow: where more stages save less, the pinch is reached, or stages do harm
_ACCURACY = 5e-4  # of the flow: two extrapolations that agree so well end the doubling
_SLOWEST_DECAY = 0.6  # of a doubling's gain over the last one's; it tends to 1/2 at worst
_AT_AN_END = 0.02  # a pinch whose ln x of solute is so near to an end stage's lies at that end


@np.errstate(all="ignore")
def minimum_solvent(search: Search) -> Minimum:
    """For the target of a search. It is read long after its design was made, so it raises nothing."""
    extractor, duty = search.extractor, search.extractor.duty
    recovery = None if duty.raffinate else duty.recovery or -expm1(extractor.ln_target)
    with suppress(XlthermoError, ArithmeticError, ValueError):
        if extractor.ln_target >= 0:  # the solvent gives solute to the feed
            return Minimum()
        if (settled := single_stage(extractor, NEGLIGIBLE)) and settled.reaches:
            return Minimum(0.0, recovery)
        limit, pinched = _crosscurrent(extractor) if extractor.crosscurrent else _limit(search)
        if limit is None:
            return Minimum()
        too_few = max((stages for stages, one in search.tried.items() if not one.reaches), default=0)
        counts = sorted(stages for stages in {*_CHARTED_STAGES, *search.tried} if stages > too_few)
        curve = filter(None, map(search.exact, takewhile(lambda n: not search.overshoots(n), counts)))
        flows = {cascade.stages: float(cascade.ratio * duty.feed) for cascade in curve}
        least = min([float(limit * duty.feed), *flows.values()])
        pinch = _pinch(pinched) if pinched and least > limit * duty.feed * (1 - _NO_GAIN) else None
        return Minimum(least, recovery, pinch, tuple(flows.items()))
    return Minimum()


def _limit(search: Search) -> tuple[float | None, Cascade | None]:
    """The ratio for endless stages, if they are stable, and a long cascade unless they lose a liquid."""
    solved: list[Cascade] = []
    for stages in _DOUBLED_STAGES:
        if stages < _LONG_CASCADE and any(map(search.overshoots, [*search.tried])):
            continue
        if last := search.exact(stages):
            solved.append(last)
            no_gain = solved[1:] and last.ratio > solved[-2].ratio * (1 - _NO_GAIN)
            change = abs(_extrapolated(solved) - _extrapolated(solved[:-1])) if solved[3:] else inf
            settled = change < _ACCURACY * last.ratio and stages > _CHARTED_STAGES[-1]
            if settled or (no_gain and not dissolves_needlessly(last)):
                break
        elif stages == _LONG_CASCADE and search.overshoots(stages):
            end = search.nearest(stages)
            return None if len(unstable_stages(end, decimals=2)) else end.ratio, None
        elif stages >= _LONG_CASCADE:
            break
    if not solved or len(unstable_stages(solved[-1], decimals=2)):
        return None, None
    return _extrapolated(solved), solved[-1]


def _crosscurrent(extractor: Extractor) -> tuple[float | None, None]:
    """Endless small portions first saturate the feed, and only then extract."""
    saturating = splitting_ranges(extractor)[0][0]
    feed = extractor.feed + saturating * extractor.solvent
    ln_target = extractor.ln_target + log(extractor.feed[SOLUTE] / feed[SOLUTE])
    rest, _ = _limit(Search(replace(extractor, feed=feed, ln_target=ln_target)))
    return None if rest is None else saturating + rest, None


def _extrapolated(cascades: list[Cascade]) -> float:
    """Aitken's limit. The gains shrink fast towards an end pinch, by 1/4 inside, by 1/2 in cross flow."""
    ratios = [cascade.ratio for cascade in cascades]
    before, gain = -np.diff(ratios[-3:]) if len(ratios) > 2 else (0, 0)
    decay = min(gain / before, _SLOWEST_DECAY) if before > 0 and gain > 0 else 0.0
    return max(ratios[-1] - gain * decay / (1 - decay), 0.0)


def _pinch(cascade: Cascade) -> Pinch:
    stage, solute = flattest(cascade.ln_x), cascade.ln_x[SOLUTE, RAFFINATE]
    from_feed_end, from_solvent_end = np.abs(solute[[0, -1]] - solute[stage])
    raffinate, extract = map(tuple, normalise(cascade.flows[..., stage]).T.tolist())
    if min(from_feed_end, from_solvent_end) > _AT_AN_END:
        return Pinch("inside", raffinate, extract)
    return Pinch("feed end" if from_feed_end <= from_solvent_end else "solvent end", raffinate, extract)
