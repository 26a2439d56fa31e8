"""All that a run found out about one workbook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from xlthermo.domain import Finding, Fit, Kind, Study, System

if TYPE_CHECKING:
    from xlthermo.analysis import StudyAnalysis, SystemAnalysis
    from xlthermo.extraction import ExtractionDesign
    from xlthermo.literature.comparison import Compared
    from xlthermo.screening import ScreeningResult


@dataclass(frozen=True)
class Outcome:
    """`fits` are in the order of the study's jobs. `problems` are the study's and any that were met later.

    `analysis` is None where the workbook was only checked. `literature` sets other papers beside the fits.
    `extractions` are the designs from the tie lines, by the system's name; each fit holds its own.
    """

    study: Study
    fits: tuple[Fit, ...] = ()
    analysis: StudyAnalysis | None = None
    problems: tuple[Finding, ...] = ()
    screenings: tuple[ScreeningResult, ...] = ()
    literature: tuple[Compared, ...] = ()
    extractions: Mapping[str, tuple[ExtractionDesign, ...]] = field(default_factory=dict)

    @property
    def analyses(self) -> Sequence[SystemAnalysis]:
        return self.analysis.systems if self.analysis else ()

    def fits_of(self, system: System) -> tuple[Fit, ...]:
        return tuple(fit for fit in self.fits if fit.job.system.name == system.name)

    def by_system(self, kind: Kind | None = None) -> list[tuple[System, list[Fit]]]:
        """Each system that has fits of this kind, or of any, with those fits."""
        groups: dict[str, list[Fit]] = {}
        for fit in self.fits:
            if kind in (None, fit.kind):
                groups.setdefault(fit.job.system.name, []).append(fit)
        whole = {system.name: system for system in self.study.systems}
        return [(whole.get(name, fits[0].job.system), fits) for name, fits in groups.items()]
