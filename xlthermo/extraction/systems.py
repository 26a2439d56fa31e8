"""Designs for a system: from its own tie lines, and with what it takes to distil the extract."""

from dataclasses import replace

import numpy as np

from xlthermo.domain import BubblePoint, Duty, System
from xlthermo.domain.composition import basis_masses, to_mole
from xlthermo.equilibrium.regeneration import regenerate
from xlthermo.extraction.design import answered, design_extraction
from xlthermo.extraction.duties import SOLUTE, solvents_of
from xlthermo.extraction.measured import MeasuredEquilibrium
from xlthermo.extraction.results import ExtractionDesign, LazyMinimum, NoDesign
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.properties import fill_in


def design_from_tie_lines(
    system: System, duty: Duty, parameters: ParameterSet | None = None
) -> ExtractionDesign:
    """A fit's `parameters` serve only to distil the extract."""
    design = answered(duty, len(system.components), lambda: _from_tie_lines(system, duty, parameters))
    unanswered = design.cause in ("beyond the tie lines", "not converged")
    return replace(design, in_range=False) if unanswered else design


def _from_tie_lines(system: System, duty: Duty, parameters: ParameterSet | None) -> ExtractionDesign:
    equilibrium = MeasuredEquilibrium(system, duty)
    design = design_extraction(equilibrium, duty)
    covered = equilibrium.covers(np.array(duty.feed_composition))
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
