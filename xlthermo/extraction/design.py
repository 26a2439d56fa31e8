"""From a duty to its design: by any equilibrium, or by a system's own tie lines."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from math import ceil, inf, log, log1p

import numpy as np
from more_itertools import consecutive_groups

from xlthermo.domain import BubblePoint, Duty, System, XlthermoError
from xlthermo.domain.composition import basis_masses, normalise, to_mole
from xlthermo.equilibrium.regeneration import regenerate
from xlthermo.extraction.cascade import Cascade, Extractor
from xlthermo.extraction.duties import SOLUTE, fault_of, percent, solute_fed, solvents_of
from xlthermo.extraction.equilibrium import NEGLIGIBLE, Equilibrium
from xlthermo.extraction.interval import with_intervals
from xlthermo.extraction.limits import impure_solvent, single_stage
from xlthermo.extraction.measured import MeasuredEquilibrium
from xlthermo.extraction.minimum import minimum_solvent
from xlthermo.extraction.results import ExtractionDesign, LazyMinimum, NoDesign, Stage, Stream
from xlthermo.extraction.sizing import Search, fewest_stages, sized
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.properties import fill_in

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
    if not duty.raffinate:
        return Extractor(equilibrium, duty, feed, solvent, log1p(-(duty.recovery or 0)))
    counted = equilibrium.masses * (duty.raffinate_weights or 1)
    counted = counted / (counted @ feed)
    return Extractor(equilibrium, duty, feed, solvent, log(duty.raffinate / solute_fed(duty)), counted)


def _designed(extractor: Extractor) -> ExtractionDesign:
    duty = extractor.duty
    if not duty.has_target:  # the minimum is then for the recovery that comes out
        cascade, stages = sized(Search(extractor, (duty.solvent or 0) / duty.feed), duty.stages)
        search = Search(replace(extractor, ln_target=max(cascade.ln_left, log(_LEAST_LOSS))))
        return _described(cascade, stages, LazyMinimum(lambda: minimum_solvent(search)))
    if not duty.solvent and (impure := impure_solvent(extractor)):
        raise impure
    search = Search(extractor)
    minimum = LazyMinimum(lambda: minimum_solvent(search))
    try:
        return _described(*_for_target(search, minimum), minimum)
    except NoDesign as failure:
        design = ExtractionDesign.failed(duty, failure)
        return design if failure.cause == "impure solvent" else replace(design, lazy_minimum=minimum)


def _for_target(search: Search, minimum: LazyMinimum) -> tuple[Cascade, float]:
    """As `sized`. With a target alone, a long cascade stands for the endless one."""
    extractor, duty = search.extractor, search.extractor.duty
    if duty.solvent:
        return fewest_stages(extractor, duty.solvent, minimum.value.flow)
    if (settled := single_stage(extractor, NEGLIGIBLE)) and settled.reaches:
        cause = f"the feed splits by itself, and {percent(settled.recovery)} of its solute leaves at once."
        raise NoDesign("recovery exceeded", f"{cause} Let the feed settle, or ask for a higher recovery.")
    if duty.stages:
        return sized(search, duty.stages)
    least, solved = minimum.value.flow, dict(minimum.value.by_stages)
    if not (least and solved):
        sized(search, _NEARLY_PINCHED)  # its failure names the cause
        raise NoDesign("not converged", "no minimum solvent flow was found. Give the stages or the flow.")
    if duty.times_minimum:
        return fewest_stages(extractor, duty.times_minimum * least, least)
    return search.nearest(min(solved, key=lambda stages: abs(stages - _NEARLY_PINCHED))), inf


def _described(cascade: Cascade, stages: float, minimum: LazyMinimum) -> ExtractionDesign:
    duty = cascade.extractor.duty
    remarks = cascade.extractor.equilibrium.extrapolation(normalise(cascade.flows))
    outside = {one: [k for k, own in enumerate(remarks, 1) if one in own] for one in chain(*remarks)}
    design = ExtractionDesign(duty, warnings=_warnings(cascade), lazy_minimum=minimum)
    if duty.asks == "minimum":
        design = replace(design, extrapolated=tuple(f"Some stages: {remark}" for remark in outside))
        return with_intervals(design, cascade)
    flows = cascade.flows.T * duty.feed * (np.add(duty.feed_composition, duty.solvent_composition) > 0)
    design = replace(
        design,
        stages=cascade.stages,
        theoretical_stages=stages,
        real_stages=ceil(round(stages / duty.efficiency, 9)) if duty.efficiency else None,
        solvent=float(duty.solvent or cascade.ratio * duty.feed),
        recovery=cascade.recovery,
        profile=tuple(map(Stage, map(Stream.of, flows[:, 0]), map(Stream.of, flows[:, 1]), remarks)),
        extrapolated=tuple(f"{_stage_list(numbers)}: {remark}" for remark, numbers in outside.items()),
    )
    return with_intervals(design, cascade)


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
        cause = f"{percent(dissolved)} of the feed's carrier leaves in the extract, so the solvent"
        warnings.append(f"{cause} dissolves the feed as well as extracting it. Look at the extract's purity.")
    return tuple(warnings)


def design_from_tie_lines(
    system: System, duty: Duty, parameters: ParameterSet | None = None
) -> ExtractionDesign:
    """A fit's `parameters` serve only to distil the extract."""
    design = answered(duty, len(system.components), lambda: _from_tie_lines(system, duty, parameters))
    unanswered = design.cause in ("beyond the tie lines", "not converged")
    return replace(design, in_range=False) if unanswered else design


def _from_tie_lines(system: System, duty: Duty, parameters: ParameterSet | None) -> ExtractionDesign:
    equilibrium = MeasuredEquilibrium(system, duty)
    design, covered = design_extraction(equilibrium, duty), bool(equilibrium.covers_feed)
    # With ample solvent the stages can lie among the tie lines, though the feed and its pinch do not.
    needs_pinch = duty.times_minimum or not design.profile
    if (needs_pinch and not covered) or (design.profile and equilibrium.too_rich(design.tie_lines)):
        cause = f"the duty is richer in {equilibrium.solute} than they are."
        raise NoDesign("beyond the tie lines", f"{cause} Measure a richer one, or design with a model.")
    if not covered:
        design = replace(design, lazy_minimum=LazyMinimum())
    return with_regeneration(replace(design, in_range=covered), system, parameters)


def with_regeneration(
    design: ExtractionDesign, system: System, parameters: ParameterSet | None
) -> ExtractionDesign:
    """Where the system has a Boiling at. Without a fit's `parameters`, it is by modified UNIFAC."""
    if not (system.boiling_at and design.extract):
        return design
    if system.basis == "mass" and not all(component.M for component in system.components):
        warning = "To distil the extract takes M of every component. Type it on the Components sheet."
        return replace(design, warnings=(*design.warnings, warning))
    boiled = [{*(one.pair or np.flatnonzero(one.x))} for one in system.rows(BubblePoint) if parameters]
    if parameters is None:
        known = (fill_in(component, ModifiedUnifac.needs) for component in system.components)
        parameters = ParameterSet(ModifiedUnifac, tuple(known))
    moles = to_mole(design.extract.x, basis_masses(system))
    solvents = np.flatnonzero(solvents_of(design.duty)).tolist()
    found = regenerate(parameters, system.boiling_at, moles, SOLUTE, solvents)
    # Tie lines at room temperature say little about boiling.
    measured = all(any({SOLUTE, solvent} <= own for own in boiled) for solvent in solvents)
    if found.obstacle and found.recoverable is not None and not measured:
        obstacle = (
            f"{parameters.model.name} predicts an obstacle that may not be real, as no bubble points of "
            f"solute and solvent were fitted. {found.obstacle} Measure them before you rely on that."
        )
        found = replace(found, obstacle=obstacle)
    return replace(design, regeneration=found)
