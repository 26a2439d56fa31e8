"""Of solvent flow, stages and recovery, find the third from the other two, or say why there is none."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate
from math import ceil, exp, inf

import numpy as np

from xlthermo.domain.names import counted
from xlthermo.extraction import limits
from xlthermo.extraction.cascade import Cascade, Extractor, balanced, solve
from xlthermo.extraction.continuation import with_ratio, with_stages, with_target
from xlthermo.extraction.duties import MOST_STAGES, SOLUTE, flow_in, percent, target
from xlthermo.extraction.results import NoDesign

_DETOURS = [1.25**power for power in accumulate(range(8))]  # factors of the flow, ever further apart
_CLEAR_OF_SATURATION = 1.05
_LITTLE_CARRIER = 0.2  # a cascade that keeps less of it owes its recovery to dissolving the feed
_MOST_REPAIRS = 4
_DOUBLED = (1, 2, 4, 8, 16, 32, 64, MOST_STAGES)


@dataclass(frozen=True)
class Search:
    """Cascades of any length that all have this `ratio` of solvent to feed, or else all meet the target.

    Each cascade grows from a shorter one. A `vetted` search mends the unstable stages of each, since a long
    unstable profile can lie far from the stable one.
    """

    extractor: Extractor
    ratio: float | None = None
    vetted: bool = False
    tried: dict[int, Cascade] = field(default_factory=dict, init=False)

    def exact(self, stages: int) -> Cascade | None:
        cascade = self.nearest(stages)
        return cascade if cascade.stages == stages and self._holds(cascade) else None

    def nearest(self, stages: int) -> Cascade:
        """If there is no exact one, the cascade at which the path to it ended."""
        if stages not in self.tried:
            cascade = self._grown(stages) if stages > 1 else self._single_stage()
            self.tried[stages] = self._mended(cascade) if self.vetted and self._holds(cascade) else cascade
        return self.tried[stages]

    def overshoots(self, stages: int) -> bool:
        """Whether these stages recover too much even with the least solvent that keeps two liquids."""
        return not (self.ratio or self.exact(stages)) and self.nearest(stages).reaches

    @property
    def ln_left(self) -> float | None:
        return None if self.ratio else self.extractor.ln_target

    def _holds(self, cascade: Cascade) -> bool:
        return cascade.ratio == self.ratio if self.ratio else cascade.on_target

    def _approached(self, start: Cascade) -> Cascade:
        return with_ratio(start, self.ratio) if self.ratio else with_target(start)

    def _single_stage(self) -> Cascade:
        stage = limits.single_stage(self.extractor, self.ratio) if self.ratio else None
        return stage or self._approached(limits.first_stage(self.extractor))

    def _grown(self, stages: int) -> Cascade:
        extractor, shorter = self.extractor, max((n for n in self.tried if n < stages), default=1)
        while 2 * shorter < stages and not self.overshoots(shorter):
            shorter *= 2
        cascade = self.nearest(shorter)
        refining = stages > MOST_STAGES  # such cascades only add digits to the minimum: they get no detour
        if self._holds(cascade) and (self.ratio or refining or not dissolves_needlessly(cascade)):
            cascade = with_stages(cascade, stages, self.ln_left)
            if self.vetted and cascade.stages < stages:  # the path may have ended at an unstable stage
                cascade = with_stages(self._mended(cascade), stages, self.ln_left)
        if refining or not shorter <= cascade.stages < stages:
            return cascade
        if self.ratio and limits.one_liquid(extractor, self.ratio, stages):
            return cascade
        # No stage can be added at a limit, so they are added at another flow.
        start = limits.first_stage(extractor)
        ratio = min(cascade.ratio, start.ratio)
        if extractor.crosscurrent:  # each share must do more than saturate the feed
            ratio = max(ratio, stages * limits.splitting_ranges(extractor)[0][0] * _CLEAR_OF_SATURATION)
        for factor in _DETOURS:
            start = with_ratio(start, ratio * factor)
            if (long := with_stages(start, stages)).stages == stages:
                return self._approached(long)
            if start.ratio != ratio * factor:
                break
        return cascade

    def _mended(self, cascade: Cascade) -> Cascade:
        """Solved anew from the two liquids that its unstable stages would form, if they would form two."""
        extractor = self.extractor
        for _ in range(_MOST_REPAIRS):
            unstable, moles = limits.unstable_stages(cascade), np.exp(cascade.ln_flows).sum(1)
            splits = [extractor.equilibrium.split(moles[:, stage], extractor.carrier) for stage in unstable]
            if not splits or any(split is None for split in splits):
                break
            ln_factors = cascade.ln_factors
            ln_factors[:, unstable] = np.array(splits).T
            cascade = solve(balanced(extractor, cascade.ratio, ln_factors), self.ln_left) or cascade
        return cascade


def dissolves_needlessly(cascade: Cascade) -> bool:
    """Whether it owes its recovery to dissolving the feed, where more stages might do with far less."""
    return cascade.selective and cascade.carrier_kept < _LITTLE_CARRIER


def sized(search: Search, stages: int | None = None) -> tuple[Cascade, float]:
    """The stable cascade of these stages, or else of the fewest that reach the target, and their number.

    That counts the last stage in part. If it is infinite, the cascade has the most stages.
    """
    count = stages or theoretical_stages(search)
    whole = ceil(min(count, MOST_STAGES))
    if not (cascade := search.exact(whole)):
        raise _failure(search, whole)
    if not (failure := limits.third_liquid(cascade)):
        return cascade, float(count)
    if not search.vetted:
        with suppress(NoDesign):
            return sized(replace(search, vetted=True), stages)
    raise failure


def _failure(search: Search, stages: int) -> NoDesign:
    """Why the search has no cascade of these stages."""
    extractor, cascade = search.extractor, search.nearest(stages)
    unsolved = NoDesign(
        "not converged",
        f"the equations of {stages} stages could not be solved, and no physical limit was found near. "
        "Try fewer stages or another solvent flow, and check the parameters.",
    )
    if ratio := search.ratio:
        failure = limits.one_liquid(extractor, ratio, stages) or limits.limit_met(cascade)
        return failure or limits.one_liquid(extractor, ratio) or unsolved
    if cascade.stages < stages:
        return limits.limit_met(cascade) or unsolved
    got, with_them = percent(cascade.recovery), counted(stages, "stage")
    outlook = f"The recovery with {with_them} is then {got}, and the target lies beyond that."
    if failure := limits.limit_met(cascade, outlook):
        return failure
    if search.overshoots(stages):
        cause = f"with {with_them}, no flow of solvent was found that recovers less than {got}."
        return NoDesign("recovery exceeded", f"{cause} Use fewer stages, or ask for a higher recovery.")
    return NoDesign(
        "recovery out of reach",
        f"with {with_them} the recovery rises no further than {got}, at a solvent flow of about "
        f"{extractor.flow(cascade.ratio)}. Use more stages or another solvent, or ask for a lower recovery.",
    )


def theoretical_stages(search: Search) -> float:
    """The stages with which the search's flow reaches the target, the last counted in part. Too many are inf.

    The part is that of a construction on paper, which steps from the feed's end until it passes the target.
    Such a step misses the target by more than a whole cascade does, by the sum in Kremser's equation.
    """

    def enough(stages: int) -> bool:
        """Or too many to keep two liquids."""
        return cascade.reaches if (cascade := search.exact(stages)) else stages >= fewest

    def miss(cascade: Cascade) -> float:
        stripping = np.exp(-cascade.ln_factors[SOLUTE, ::-1].cumsum()).sum()
        return (exp(cascade.ln_left) - wanted) * (1 if search.extractor.crosscurrent else 1 + stripping)

    wanted, fewest = exp(search.extractor.ln_target), next(filter(search.exact, _DOUBLED), 1)
    if not (most := next(filter(enough, _DOUBLED), None)):
        return inf
    stages = bisect_left(range(most), True, most // 2 + 1, key=enough)
    shorter = search.exact(stages - 1) if stages > 1 else None
    if not (last := search.exact(stages)):
        failure = _failure(search, stages)
        if not shorter:
            raise failure
        so_far = f"the recovery with {counted(shorter.stages, 'stage')} is only {percent(shorter.recovery)}"
        raise NoDesign(failure.cause, f"{so_far}, and with one more, {str(failure).partition(': ')[2]}")
    if stages > 1 and not shorter:
        return stages
    before = miss(shorter) if shorter else 1 - wanted
    return stages - 1 + min(before / (before - miss(last)), 1)


def fewest_stages(extractor: Extractor, flow: float, least: float | None) -> tuple[Cascade, float]:
    """As `sized`, for a flow and a target. `least` is the minimum flow."""
    duty, best = extractor.duty, ""
    try:
        cascade, stages = sized(Search(extractor, flow / duty.feed))
        if stages < inf:
            return cascade, stages
        best = f" With {MOST_STAGES} stages this flow recovers {percent(cascade.recovery)}."
    except NoDesign:
        if least is None or flow > least:
            raise
    if failure := limits.impure_solvent(extractor):
        raise failure
    if least is None:
        cause = f"no flow of solvent was found that gives {target(duty)} and keeps two liquids.{best}"
        raise NoDesign("recovery out of reach", f"{cause} Choose another solvent, or a lower recovery.")
    wanted, minimum = target(duty), f"the minimum of {flow_in(duty.unit, least)}"
    if flow > least:
        cause = f"the solvent flow is so near {minimum} that {wanted} takes more than {MOST_STAGES} stages."
        raise NoDesign("too many stages", f"{cause}{best} Use more solvent.")
    cause = f"no number of stages gives {wanted} with a solvent flow of {flow_in(duty.unit, flow)}.{best}"
    raise NoDesign("too little solvent", f"{cause} Use more than {minimum}, or ask for a lower recovery.")
