"""The minimum solvent flow: the limit of the flow that a recovery takes, as the stages double.

Unlike the construction on a triangle, this holds for any number of components, and for a pinch anywhere.
"""

from contextlib import suppress
from dataclasses import replace
from math import expm1, isclose, log

import numpy as np

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import normalise
from xlthermo.extraction.cascade import Cascade
from xlthermo.extraction.continuation import flattest
from xlthermo.extraction.duties import SOLUTE
from xlthermo.extraction.equilibrium import NEGLIGIBLE, RAFFINATE
from xlthermo.extraction.limits import unstable_stages
from xlthermo.extraction.mixing import single_stage, splitting_ranges
from xlthermo.extraction.results import Minimum, Pinch
from xlthermo.extraction.search import Search, dissolves_needlessly

_CHARTED_STAGES = (1, 2, 3, 4, 5, 6, 8, 12, 16)
_DOUBLED_STAGES = (4, 8, 16, 32, 64, 128, 256, 512, 1024)
_LONG_CASCADE = 64  # so many stages show the least flow at which two liquids last
_NO_GAIN = 1e-6  # of the flow: where more stages save less, the pinch is reached, or stages do harm
_ACCURACY = 5e-4  # of the flow: two extrapolations that agree so well end the doubling
_SLOWEST_DECAY = 0.6  # of a doubling's gain over the last one's; it tends to 1/2 at worst
_AT_AN_END = 0.02  # a pinch whose ln x of solute is so near to an end stage's lies at that end


@np.errstate(all="ignore")
def minimum_solvent(search: Search) -> Minimum:
    """For the target of a search. It raises nothing."""
    duty, ln_left = search.extractor.duty, search.ln_left or 0
    recovery = None if duty.raffinate else duty.recovery or -expm1(ln_left)
    with suppress(XlthermoError):
        if (settled := single_stage(search.extractor, NEGLIGIBLE)) and settled.reaches(ln_left):
            return Minimum(0.0, recovery)
        limit, pinched = (
            _crosscurrent(search, ln_left) if search.extractor.crosscurrent else _limit(search, ln_left)
        )
        if limit is None:
            return Minimum()
        flows = {}
        for stages in sorted({*_CHARTED_STAGES, *search.tried}):
            if cascade := search.exact(stages):
                flows[stages] = float(cascade.ratio * duty.feed)
            elif search.nearest(stages).reaches(ln_left):  # from here on, the least flow recovers too much
                break
        least = min([float(limit * duty.feed), *flows.values()])
        pinch = _pinch(pinched) if pinched and least > limit * duty.feed * (1 - _NO_GAIN) else None
        return Minimum(least, recovery, pinch, tuple(flows.items()))
    return Minimum()


def _limit(search: Search, ln_left: float) -> tuple[float | None, Cascade | None]:
    """The ratio for endless stages, if they are stable, and a long cascade unless they lose a liquid."""
    solved: list[Cascade] = []
    for stages in _DOUBLED_STAGES:
        if last := search.exact(stages):
            solved.append(last)
            if (
                solved[1:]
                and last.ratio > solved[-2].ratio * (1 - _NO_GAIN)
                and not dissolves_needlessly(last)
            ):
                break
            if solved[3:] and isclose(_extrapolated(solved), _extrapolated(solved[:-1]), rel_tol=_ACCURACY):
                break
        elif stages == _LONG_CASCADE and (end := search.nearest(stages)).reaches(ln_left):
            return None if len(unstable_stages(end, decimals=2)) else end.ratio, None
        elif stages >= _LONG_CASCADE:
            break
    if not solved or len(unstable_stages(solved[-1], decimals=2)):
        return None, None
    return _extrapolated(solved), solved[-1]


def _crosscurrent(search: Search, ln_left: float) -> tuple[float | None, None]:
    """Endless small portions first saturate the feed, and only then extract."""
    extractor, saturating = search.extractor, splitting_ranges(search.extractor)[0][0]
    saturated = replace(extractor, feed=extractor.feed + saturating * extractor.solvent)
    shifted = ln_left + log(extractor.feed[SOLUTE] / saturated.feed[SOLUTE])
    rest, _ = _limit(Search(saturated, ln_left=shifted), shifted)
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
