"""Of solvent flow, stages and recovery, find the third from the other two, or say why there is none."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from math import ceil, exp, inf

import numpy as np

from xlthermo.domain.names import counted
from xlthermo.extraction.cascade import Cascade, Extractor
from xlthermo.extraction.duties import MOST_STAGES, SOLUTE
from xlthermo.extraction.limits import impure_solvent, limit_met, one_liquid, third_liquid
from xlthermo.extraction.results import NoDesign
from xlthermo.extraction.search import Search
from xlthermo.extraction.wording import flow_in, percent, target

_DOUBLED = (1, 2, 4, 8, 16, 32, 64, MOST_STAGES)


def sized(search: Search, stages: int | None, ln_left: float = 0.0) -> tuple[Cascade, float]:
    """The stable cascade of these stages, or else of the fewest that reach `ln_left`, and their number.

    That counts the last stage in part. If it is infinite, the cascade has the most stages.
    """
    count = stages or theoretical_stages(search, ln_left)
    whole = ceil(min(count, MOST_STAGES))
    if not (cascade := search.exact(whole)):
        raise _failure(search, whole)
    if not (failure := third_liquid(cascade)):
        return cascade, float(count)
    if not search.vetted:
        with suppress(NoDesign):
            return sized(replace(search, vetted=True), stages, ln_left)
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
        dissolved = one_liquid(extractor, ratio, stages)
        return dissolved or limit_met(cascade) or one_liquid(extractor, ratio) or unsolved
    if cascade.stages < stages:
        return limit_met(cascade) or unsolved
    got, with_them = percent(cascade.recovery), counted(stages, "stage")
    outlook = f"The recovery with {with_them} is then {got}, and the target lies beyond that."
    if failure := limit_met(cascade, outlook):
        return failure
    if cascade.reaches(search.ln_left or 0):
        cause = f"with {with_them}, no flow of solvent was found that recovers less than {got}."
        return NoDesign("recovery exceeded", f"{cause} Use fewer stages, or ask for a higher recovery.")
    return NoDesign(
        "recovery out of reach",
        f"with {with_them} the recovery rises no further than {got}, at a solvent flow of about "
        f"{extractor.flow(cascade.ratio)}. Use more stages or another solvent, or ask for a lower recovery.",
    )


def theoretical_stages(search: Search, ln_left: float) -> float:
    """The stages with which the search's flow reaches a target, the last counted in part. Too many are inf.

    The part is that of a construction on paper, which steps from the feed's end until it passes the target.
    Such a step misses the target by more than a whole cascade does, by the sum in Kremser's equation.
    """

    def enough(stages: int) -> bool:
        """Or too many to keep two liquids."""
        return cascade.reaches(ln_left) if (cascade := search.exact(stages)) else stages >= fewest

    def miss(cascade: Cascade) -> float:
        stripping = np.exp(-cascade.ln_factors[SOLUTE, ::-1].cumsum()).sum()
        return (exp(cascade.ln_left) - exp(ln_left)) * (1 if search.extractor.crosscurrent else 1 + stripping)

    fewest = next(filter(search.exact, _DOUBLED), 1)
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
    before = miss(shorter) if shorter else 1 - exp(ln_left)
    return stages - 1 + min(before / (before - miss(last)), 1)


def fewest_stages(
    extractor: Extractor, flow: float, ln_left: float, least: float | None
) -> tuple[Cascade, float]:
    """As `sized`, for a flow and a target. `least` is the minimum flow."""
    duty, best = extractor.duty, ""
    try:
        cascade, stages = sized(Search(extractor, flow / duty.feed), None, ln_left)
        if stages < inf:
            return cascade, stages
        best = f" With {MOST_STAGES} stages this flow recovers {percent(cascade.recovery)}."
    except NoDesign:
        if least is None or flow > least:
            raise
    if failure := impure_solvent(extractor, ln_left):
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
