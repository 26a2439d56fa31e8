"""Cascades of any length that all have one flow of solvent, or all meet one target."""

from dataclasses import dataclass, field
from itertools import accumulate
from math import ceil, log2

import numpy as np

from xlthermo.extraction.cascade import Cascade, Extractor, balanced, solve
from xlthermo.extraction.continuation import with_ratio, with_stages, with_target
from xlthermo.extraction.duties import MOST_STAGES
from xlthermo.extraction.limits import one_liquid, unstable_stages
from xlthermo.extraction.mixing import first_stage, single_stage, splitting_ranges

_DETOURS = [1.25**power for power in accumulate(range(8))]  # factors of the flow, ever further apart
_CLEAR_OF_SATURATION = 1.05
_LITTLE_CARRIER = 0.2  # a cascade that keeps less of it owes its recovery to dissolving the feed
_MOST_REPAIRS = 4


@dataclass(frozen=True)
class Search:
    """Either the `ratio` of solvent to feed or the target `ln_left` is held.

    Each cascade grows from a shorter one. A `vetted` search mends the unstable stages of each, since a long
    unstable profile can lie far from the stable one.
    """

    extractor: Extractor
    ratio: float | None = None
    ln_left: float | None = None
    vetted: bool = False
    tried: dict[int, Cascade] = field(default_factory=dict, init=False)

    def exact(self, stages: int) -> Cascade | None:
        cascade = self.nearest(stages)
        return cascade if cascade.stages == stages and self._holds(cascade) else None

    def nearest(self, stages: int) -> Cascade:
        """If there is no exact one, the cascade at which the path to it ended."""
        if stages not in self.tried:
            cascade = self._grown(stages) if stages > 1 else self._single_stage()
            mend = self.vetted and self._holds(cascade)
            self.tried[stages] = _mended(cascade, self.ln_left) if mend else cascade
        return self.tried[stages]

    def _holds(self, cascade: Cascade) -> bool:
        return cascade.ratio == self.ratio if self.ln_left is None else cascade.leaves(self.ln_left)

    def _approached(self, start: Cascade) -> Cascade:
        return with_target(start, self.ln_left) if self.ln_left else with_ratio(start, self.ratio or 0)

    def _single_stage(self) -> Cascade:
        stage = single_stage(self.extractor, self.ratio) if self.ratio else None
        return stage or self._approached(first_stage(self.extractor))

    def _grown(self, stages: int) -> Cascade:
        extractor, shorter = self.extractor, 2 ** ceil(log2(stages) - 1)
        cascade = self.nearest(shorter)
        refining = stages > MOST_STAGES  # such cascades only add digits to the minimum: they get no detour
        if self._holds(cascade) and (self.ratio or refining or not dissolves_needlessly(cascade)):
            cascade = with_stages(cascade, stages, self.ln_left)
            if self.vetted and cascade.stages < stages:  # the path may have ended at an unstable stage
                cascade = with_stages(_mended(cascade, self.ln_left), stages, self.ln_left)
        if refining or not shorter <= cascade.stages < stages:
            return cascade
        if self.ratio and one_liquid(extractor, self.ratio, stages):
            return cascade
        # No stage can be added at a limit, so they are added at another flow.
        start = first_stage(extractor)
        ratio = min(cascade.ratio, start.ratio)
        if extractor.crosscurrent:  # each share must do more than saturate the feed
            ratio = max(ratio, stages * splitting_ranges(extractor)[0][0] * _CLEAR_OF_SATURATION)
        for factor in _DETOURS:
            start = with_ratio(start, ratio * factor)
            if (long := with_stages(start, stages)).stages == stages:
                return self._approached(long)
            if start.ratio != ratio * factor:
                break
        return cascade


def dissolves_needlessly(cascade: Cascade) -> bool:
    """Whether it owes its recovery to dissolving the feed, where more stages might do with far less."""
    return cascade.selective and cascade.carrier_kept < _LITTLE_CARRIER


def _mended(cascade: Cascade, ln_left: float | None) -> Cascade:
    """Solved anew from the two liquids that its unstable stages would form, as far as they would form two."""
    extractor = cascade.extractor
    for _ in range(_MOST_REPAIRS):
        unstable, moles = unstable_stages(cascade), np.exp(cascade.ln_flows).sum(1)
        splits = [extractor.equilibrium.split(moles[:, stage], extractor.carrier) for stage in unstable]
        if not splits or any(split is None for split in splits):
            break
        ln_factors = cascade.ln_factors
        ln_factors[:, unstable] = np.array(splits).T
        cascade = solve(balanced(extractor, cascade.ratio, ln_factors), ln_left) or cascade
    return cascade
