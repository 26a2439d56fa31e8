"""The figures by which fits are compared. A table offers them all, and keeps those that its fits have."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from xlthermo.domain import Fit
from xlthermo.report import formats
from xlthermo.report.document import Column

WEIGHTING_OPTIONS = ("uncertainties", "cloud_weight")


@dataclass(frozen=True)
class Measure:
    """`source` is a fit's field, or a function of the fit. `average` sums it up over systems."""

    column: Column
    source: str | Callable[[Fit], float | None]
    meaning: str = ""
    average: Callable[[Sequence[float]], float] = fmean

    def of(self, fit: Fit) -> float | None:
        return getattr(fit, self.source, None) if isinstance(self.source, str) else self.source(fit)

    def known(self, fits: Iterable[Fit]) -> list[float]:
        return [value for value in map(self.of, fits) if value is not None]


def _objective_value(fit: Fit) -> float | None:
    """The objective's own figure, where the RMSD or χ² does not already give it."""
    weights = (line.weight for line in fit.job.system.used_tie_lines)
    weighted = any(map(fit.settings.get, WEIGHTING_OPTIONS)) or any(weight != 1 for weight in weights)
    repeats = fit.objective == "likelihood" or (fit.objective == "composition" and not weighted)
    return None if repeats else getattr(fit, "objective_value", None)


RMSD = Measure(
    Column("RMSD", formats.RMSD),
    "rmsd",
    "RMSD is how far a calculated fraction typically lies from the measured one (the root mean square).",
)
AAPD = Measure(
    Column("AAPD [%]", "0.00"),
    "aapd",
    "AAPD is the mean absolute deviation of the solubility, in per cent of the measured.",
)
LEFT_OUT_AAPD = Measure(
    Column("Left-out AAPD [%]", "0.00"),
    "held_out_aapd",
    "More parameters lower the AAPD, so compare models by the left-out AAPD: that of each isotherm as "
    "predicted by a fit to the others.",
    median,
)
LEAVE_ONE_OUT = Measure(
    Column("Leave-one-out", formats.RMSD),
    "leave_one_out",
    "Leave-one-out is the RMSD of each tie line as predicted from the others.",
)
CHI2 = Measure(
    Column("Reduced χ²", "[>=1000]0.0E+00;[>=10]0;0.00"),
    "chi2",
    "The reduced χ² is near 1 where the deviations are as large as the uncertainties.",
)
OBJECTIVE = Measure(Column("Objective value", "0.00E+00"), _objective_value)
FREE_PARAMETERS = Measure(Column("Fitted constants", "0"), "free_parameters")
LITERATURE = Measure(Column("Literature RMSD", formats.RMSD), lambda fit: fit.job.literature_rmsd)
DEVIATIONS = (RMSD, AAPD)
BESIDE_VERDICTS = (*DEVIATIONS, FREE_PARAMETERS, LEFT_OUT_AAPD, OBJECTIVE, CHI2)
COMPARED = (*DEVIATIONS, OBJECTIVE, FREE_PARAMETERS, LEFT_OUT_AAPD, LEAVE_ONE_OUT, LITERATURE)


def held_by(fits: Collection[Fit], measures: Iterable[Measure]) -> list[Measure]:
    return [measure for measure in measures if measure.known(fits)]


def meanings(measures: Iterable[Measure]) -> str:
    return " ".join(measure.meaning for measure in measures if measure.meaning)
