"""Designs of the user's extractions with a fit's parameters, and what the fit knows of their reliability."""

from collections.abc import Sequence
from dataclasses import replace

from xlthermo.domain import Duty
from xlthermo.domain.composition import Array, basis_masses
from xlthermo.extraction import ExtractionDesign, ModelEquilibrium, design_extraction
from xlthermo.extraction.design import answered, with_regeneration
from xlthermo.extraction.duties import SOLUTE
from xlthermo.extraction.measured import raffinate_first
from xlthermo.fitting.liquid.results import LiquidFit


def design_duty(fit: LiquidFit, duty: Duty) -> ExtractionDesign:
    system = fit.job.system
    design = answered(duty, len(system.components), lambda: design_extraction(_Fitted(fit, duty.T), duty))
    design = with_regeneration(design, system, fit.parameter_set)
    if fit.usable:
        return design
    cause = next(one.message for one in fit.findings if one.severity == "error")
    warning = f"Do not rely on this design: its fit is not usable. {cause}"
    return replace(design, warnings=(warning, *design.warnings))


class _Fitted(ModelEquilibrium):
    def __init__(self, fit: LiquidFit, T: float) -> None:
        super().__init__(fit.parameter_set.at(T), basis_masses(fit.job.system))
        self.predictor, self.T = fit.predictor, T
        # A tie line without solute says nothing of D, so it does not count among the measurements.
        if fit.predictor and (kept := (own := fit.predictor.measured).points[SOLUTE] > 0).any():
            measured = replace(own, T=own.T[kept], points=own.points[:, kept])
            self.predictor = replace(fit.predictor, measured=measured)

    def distribution_error(self, lines: Array) -> Array | None:
        return (
            self.predictor.distribution_error(self.T, raffinate_first(lines, 0)) if self.predictor else None
        )

    def extrapolation(self, lines: Array) -> Sequence[tuple[str, ...]]:
        if not self.predictor:
            return super().extrapolation(lines)
        return self.predictor.measured.extrapolation(self.T, raffinate_first(lines, 0))
