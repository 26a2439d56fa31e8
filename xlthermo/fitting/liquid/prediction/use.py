"""Where a fit can be used, and to about what accuracy, in a sentence or two."""

from collections.abc import Sequence

import numpy as np

from xlthermo.constraints.verdict import Verdict
from xlthermo.datasets.base import DataTable
from xlthermo.datasets.tie_lines import CalculatedTieLines
from xlthermo.domain import embedded
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.fitting.liquid.misfits import LARGE_CHI2
from xlthermo.fitting.liquid.prediction.measured_range import AMONG_MEASURED, MeasuredRange
from xlthermo.fitting.liquid.prediction.predictor import Predictor
from xlthermo.fitting.liquid.results import LiquidFit


def _temperatures(T: Sequence[float]) -> str:
    low, high = min(T), max(T)
    if high - low <= 2 * SAME_TEMPERATURE:
        return f"at {(low + high) / 2:.5g} K"
    return f"from {low:.5g} to {high:.5g} K"


def _compositions(measured: MeasuredRange, lines: CalculatedTieLines) -> str:
    """Below the most dilute tie line a flash is extrapolated too, so that limit is named."""
    system, richer = measured.system, lines.lines.measured.max(1)
    limits = []
    for i in measured.solutes:
        least, most = (float(f"{100 * end:.2g}") for end in (richer[i].min(), richer[i].max()))
        start = f"{least:g}" if richer[i].min() > AMONG_MEASURED else "up"
        limits.append(f"{start} to {most:g} {system.basis} % {embedded(system.components[i].name)}")
    return f", with {' and '.join(limits)} in whichever liquid has more of it" if limits else ""


def _accuracy(predictor: Predictor, lines: CalculatedTieLines) -> float:
    """The widest half-width in a typical tie line of the fullest isotherm."""
    levels, counts = np.unique(lines.lines.T[lines.split], return_counts=True)
    T = float(levels[counts.argmax()])
    here = lines.split & (lines.lines.T == T)
    limits = predictor.intervals(T, lines.calculated[..., here]) if len(lines.x) > 2 else None
    if limits is None:
        return predictor.t * predictor.scatter.overall
    return float(np.median((limits[1] - limits[0]).max((0, 1))) / 2)


def wider_span(verdict: Verdict) -> tuple[float, ...]:
    """The lowest and highest T [K] of all fitted data, where that reaches beyond the tie lines."""
    low, high, own = min(verdict.temperatures), max(verdict.temperatures), verdict.system.temperatures
    return (low, high) if own and max(own[0] - low, high - own[-1]) > 2 * SAME_TEMPERATURE else ()


def use(fit: LiquidFit, verdict: Verdict, predictor: Predictor, tables: Sequence[DataTable]) -> str:
    """`tables` are those of the other measurements that were fitted."""
    lines = verdict.lines
    if not fit.usable:
        cause = "they contradict the evidence" if verdict.consistent else "they fail the checks"
        return f"Do not design with these parameters: {cause}."
    if not (lines or tables or fit.free_parameters):
        return (
            "No measurement tests these parameters here, so keep to the range and accuracy of their source."
        )
    if not lines:
        summary = [table.summary for table in tables[:1]]
        return " ".join([f"Use it for what was measured, {_temperatures(verdict.temperatures)}.", *summary])
    limited = fit.objective != "likelihood" or any(table.misfits for table in tables)
    words = [
        f"Use it{' for tie lines only,' if limited else ''} {_temperatures(lines.lines.T.tolist())}"
        f"{_compositions(predictor.measured, lines)}.",
        f"There a fraction is good to about ±{float(f'{_accuracy(predictor, lines):.1g}'):g}.",
    ]
    if fit.chi2 and fit.chi2 > LARGE_CHI2 and not any(one.code == "scatter" for one in fit.findings):
        words.append(f"Its deviations are {fit.chi2**0.5:.0f} times the uncertainties (χ² = {fit.chi2:.0f}).")
    if span := wider_span(verdict):
        words.append(f"With the other data, it was fitted {_temperatures(span)}.")
    return " ".join(words)
