"""From a duty to its design."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf, log, log1p

import numpy as np
from more_itertools import consecutive_groups

from xlthermo.domain import Duty, XlthermoError
from xlthermo.domain.composition import normalise
from xlthermo.extraction.cascade import Cascade, Extractor
from xlthermo.extraction.duties import fault_of, solute_fed
from xlthermo.extraction.equilibrium import NEGLIGIBLE, Equilibrium
from xlthermo.extraction.interval import with_intervals
from xlthermo.extraction.limits import impure_solvent
from xlthermo.extraction.minimum import minimum_solvent
from xlthermo.extraction.mixing import single_stage
from xlthermo.extraction.results import ExtractionDesign, LazyMinimum, Minimum, NoDesign, Stage, Stream
from xlthermo.extraction.search import Search
from xlthermo.extraction.sizing import fewest_stages, sized
from xlthermo.extraction.wording import percent

_ABSENT = 1e-30  # stands in for a component that is in neither inlet, so that it has a logarithm
_LEAST_LOSS = 1e-6  # the minimum solvent is given for no higher a recovery than 1 less this
_NEARLY_PINCHED = 16  # so many stages need about the minimum flow, and are as uncertain of it
_MUCH_CARRIER = 0.25  # the share of the carrier in the extract from which a recovery flatters


def answered(duty: Duty, n: int, design: Callable[[], ExtractionDesign]) -> ExtractionDesign:
    """For n components. It raises nothing: a duty without an answer has a `failure`, and costs no other."""
    try:
        if fault := fault_of(duty, n):
            raise NoDesign("invalid duty", fault)
        with np.errstate(all="ignore"):  # a step that overflows is seen by its residual, and shortened
            return design()
    except NoDesign as failure:
        return ExtractionDesign.failed(duty, failure)
    except XlthermoError as failure:  # a flash found no equilibrium
        return ExtractionDesign.failed(duty, NoDesign("not converged", str(failure)))
    except Exception as fault:
        words = f"xlthermo met a fault of its own ({type(fault).__name__}: {fault}). Please report it."
        return ExtractionDesign.failed(duty, NoDesign("not converged", words))


def design_extraction(equilibrium: Equilibrium, duty: Duty) -> ExtractionDesign:
    """The design of a duty, or the reason why it has none."""
    return answered(duty, len(equilibrium.masses), lambda: _designed(_extractor(equilibrium, duty)))


def _extractor(equilibrium: Equilibrium, duty: Duty) -> Extractor:
    feed, solvent = normalise(duty.feed_composition), normalise(duty.solvent_composition)
    feed, solvent = np.array([np.where(feed + solvent > 0, feed, _ABSENT), solvent]) / equilibrium.masses
    counted = equilibrium.masses * (duty.raffinate_weights or 1)
    return Extractor(equilibrium, duty, feed, solvent, counted / (counted @ feed) if duty.raffinate else None)


def _designed(extractor: Extractor) -> ExtractionDesign:
    duty = extractor.duty
    if duty.has_target:
        ln_left = log(duty.raffinate / solute_fed(duty)) if duty.raffinate else log1p(-(duty.recovery or 0))
        if not duty.solvent and (impure := impure_solvent(extractor, ln_left)):
            raise impure
        search = Search(extractor, ln_left=ln_left)
        minimum = LazyMinimum(lambda: minimum_solvent(search))
        try:
            cascade, stages = _for_target(search, ln_left, minimum)
        except NoDesign as failure:
            if failure.cause == "impure solvent":
                raise
            return replace(ExtractionDesign.failed(duty, failure), lazy_minimum=minimum)
    else:
        cascade, stages = sized(Search(extractor, (duty.solvent or 0) / duty.feed), duty.stages)
        search = Search(extractor, ln_left=(ln_left := max(cascade.ln_left, log(_LEAST_LOSS))))
        minimum = LazyMinimum(lambda: minimum_solvent(search) if ln_left < 0 else Minimum())
    return with_intervals(replace(_described(cascade, stages), lazy_minimum=minimum), cascade, ln_left)


def _for_target(search: Search, ln_left: float, minimum: LazyMinimum) -> tuple[Cascade, float]:
    """As `sized`. With a target alone, a long cascade stands for the endless one."""
    extractor, duty = search.extractor, search.extractor.duty
    if duty.solvent:
        return fewest_stages(extractor, duty.solvent, ln_left, minimum.value.flow)
    if (settled := single_stage(extractor, NEGLIGIBLE)) and settled.reaches(ln_left):
        cause = f"the feed splits by itself, and {percent(settled.recovery)} of its solute leaves at once."
        raise NoDesign("recovery exceeded", f"{cause} Let the feed settle, or ask for a higher recovery.")
    if duty.stages:
        return sized(search, duty.stages)
    least, solved = minimum.value.flow, dict(minimum.value.by_stages)
    if not (least and solved):
        sized(search, _NEARLY_PINCHED)  # its failure names the cause
        raise NoDesign("not converged", "no minimum solvent flow was found. Give the stages or the flow.")
    if duty.times_minimum:
        return fewest_stages(extractor, duty.times_minimum * least, ln_left, least)
    return search.nearest(min(solved, key=lambda stages: abs(stages - _NEARLY_PINCHED))), inf


def _described(cascade: Cascade, stages: float) -> ExtractionDesign:
    """The design, as far as this one cascade tells it."""
    duty = cascade.extractor.duty
    remarks = cascade.extractor.equilibrium.extrapolation(normalise(cascade.flows))
    outside = {
        remark: [k for k, own in enumerate(remarks, 1) if remark in own] for one in remarks for remark in one
    }
    if duty.asks == "minimum":
        extrapolated = tuple(f"Some stages: {remark}" for remark in outside)
        return ExtractionDesign(duty, extrapolated=extrapolated, warnings=_warnings(cascade))
    present = np.add(duty.feed_composition, duty.solvent_composition) > 0
    liquids = zip(cascade.flows.T * duty.feed * present, remarks, strict=True)
    return ExtractionDesign(
        duty,
        stages=cascade.stages,
        theoretical_stages=stages,
        real_stages=ceil(round(stages / duty.efficiency, 9)) if duty.efficiency else None,
        solvent=float(duty.solvent or cascade.ratio * duty.feed),
        recovery=cascade.recovery,
        profile=tuple(
            Stage(Stream.of(raffinate), Stream.of(extract), own) for (raffinate, extract), own in liquids
        ),
        extrapolated=tuple(f"{_stage_list(numbers)}: {remark}" for remark, numbers in outside.items()),
        warnings=_warnings(cascade),
    )


def _stage_list(numbers: list[int]) -> str:
    runs = map(list, consecutive_groups(numbers))
    listed = ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
    return f"{'Stages' if len(numbers) > 1 else 'Stage'} {listed}"


def _warnings(cascade: Cascade) -> tuple[str, ...]:
    warnings = []
    if cascade.recovery < 0:
        warnings.append("The solvent holds so much solute that it gives some to the feed. Purify it.")
    if not cascade.selective:
        cause = "The solvent takes the carrier more readily than the solute (S < 1), so stages do not help."
        warnings.append(f"{cause} Choose another solvent.")
    if (dissolved := 1 - cascade.carrier_kept) > _MUCH_CARRIER:
        cause = f"{percent(dissolved)} of the feed's carrier leaves in the extract, so the solvent dissolves"
        warnings.append(f"{cause} the feed as well as extracting it. Look at the extract's purity.")
    return tuple(warnings)
