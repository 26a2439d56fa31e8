"""What is said in words of every fit of solubilities: its findings, and where to use it."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import Component, Finding, Parameter
from xlthermo.domain.composition import Array
from xlthermo.domain.units import R
from xlthermo.fitting.solid.diagnosis import SelfConsistency
from xlthermo.fitting.solid.results import SolubilityFit
from xlthermo.fitting.solid.statistics import SolubilityStatistics

Faults = Mapping[str, np.ndarray]  # for each remark, the states that it applies to
SUBCRITICAL = "not supercritical"
_POOR_AAPD = 30.0  # per cent; two laboratories mostly agree better than this
_DISAGREEMENT = 2.0  # between the scatter and the stated uncertainties, as a factor


def enthalpy(name: str, slope: float, error: float | None = None) -> Parameter:
    """The enthalpy behind a slope against 1/T [K]."""
    return Parameter(name, -slope * R / 1000, "kJ/mol", error=error and error * R / 1000)


def note(message: str, code: str = "assumed") -> Finding:
    return Finding("note", message, code=code)


def not_physical(what: str) -> Finding:
    return Finding("warning", f"Not physical: {what}", code="unphysical")


def unusual(parameter: Parameter, low: float, high: float) -> list[Finding]:
    """A warning, if the value lies outside the range in which it makes physical sense."""
    if low <= parameter.value <= high:
        return []
    value = f"{parameter.value:.3g} {parameter.unit}".strip()
    return [not_physical(f"{parameter.name} is {value}; {low:g} to {high:g} is usual.")]


def estimates(components: Iterable[Component], used: Iterable[str]) -> Iterator[Finding]:
    for component in components:
        if names := ", ".join(name for name in used if name in component.estimated):
            message = (
                f'This fit rests on {names} of "{component.name}" as estimated from its structure. '
                "Its parameters hold only with those values."
            )
            yield Finding("warning", message, code="estimated")


def outliers(data: Solubilities, test: SelfConsistency | None) -> Iterator[Finding]:
    for k, factor in (
        zip(np.flatnonzero(test.outliers), test.factor[test.outliers], strict=True) if test else ()
    ):
        message = (
            f'Point {k + 1} of "{data.systems[0].name}" is {factor:.2g} times what the other points suggest. '
            "Check its row. It stays in the fits, and hardly pulls them."
        )
        yield Finding.at(data.points[k], data.symbol, "warning", message, "outlier")


def of_fit(
    data: Solubilities, aapd: float, statistics: SolubilityStatistics, faults: Faults
) -> Iterator[Finding]:
    model = statistics.model
    if faults[model.no_solution].any():
        message = f"There is {model.no_solution} at {_states(data, faults[model.no_solution])}."
        yield Finding("error", f"{message} The AAPD is that of the other points.", code="no_solution")
    if count := faults[model.unstable].sum():
        message = f"By these parameters {model.unstable} at {count} of {data.count} points. A simulator"
        yield Finding("error", f"{message} would predict that, and not what was measured.", code="unstable")
    if aapd > _POOR_AAPD:
        message = f"With an AAPD of {aapd:.0f} %, the model does not describe this data."
        yield Finding("error", message, code="poor_fit")
    # NRTL's α mostly ends on a bound, and hardly matters.
    if names := ", ".join(p.name for p in statistics.parameters if p.at_bound and "alpha" not in p.name):
        message = f"At a bound, which set the value in place of the data: {names}."
        yield Finding("warning", message, code="at_bound")
    if 2 * (free := len(model.theta)) > (count := model.data.count):
        message = f"{free} fitted parameters for {count} points: a low AAPD proves little."
        yield Finding("warning", message, code="few_points")
    if statistics.chi2 is not None and (factor := statistics.chi2**0.5) > _DISAGREEMENT:
        message = (
            f"The deviations are {factor:,.1f} times the stated uncertainties. Either those are too "
            "small, or the model cannot follow the data. Errors and intervals go by the deviations."
        )
        yield Finding("warning", message, code="chi2")
    elif statistics.chi2 is not None and factor < 1 / _DISAGREEMENT:
        yield note(
            f"The deviations are {factor:.2f} times the stated uncertainties, which errors go by.", "chi2"
        )
    if faults[SUBCRITICAL].any():
        yield note(f"The fluid is not supercritical at {_states(data, faults[SUBCRITICAL])}.", "subcritical")
    if len(np.unique(data.T)) > len(data.temperatures):
        yield note("Temperatures within a few tenths of a kelvin count as one isotherm.")


def where_to_use(fit: SolubilityFit, data: Solubilities, factors: Array) -> str:
    """`factors` are the upper ends of the points' prediction intervals, over its calculated y."""
    if not fit.usable:
        return "Do not use it."
    spans = [span(data.temperatures, "K"), *([] if data.liquid else [span(data.P, "bar")])]
    if data.cosolvent.any():
        between = np.isfinite(fit.model.solubility(data.T[:1], data.P[:1], data.cosolvents[:2].mean()))
        spans += [span(data.cosolvents, "of co-solvent") if between else "the measured shares of co-solvent"]
    where = " and ".join(filter(None, [", ".join(spans[:-1]), spans[-1]]))
    doubtful = any(finding.code == "unphysical" for finding in fit.findings)
    opening = f"Use it {'only as a curve through these points, ' if doubtful else ''}at {where}"
    if np.isnan(factors).all():
        return f"{opening}, where it misses the measurements by {fit.aapd:.1f} % on average."
    factor = np.nanmedian(factors)
    within = f"{100 * (factor - 1):.0f} %" if factor < 2 else f"a factor of {factor:.2g}"
    return f"{opening}. There, 95 of 100 new measurements should lie within about {within} of it."


def span(values: Array, unit: str) -> str:
    return f"{' to '.join(f'{end:g}' for end in sorted({values.min(), values.max()}))} {unit}"


def _states(data: Solubilities, chosen: np.ndarray) -> str:
    points = [data.points[k] for k in np.flatnonzero(chosen)]
    states = [f"{p.T:g} K and {p.P:g} bar" if p.P else f"{p.T:g} K" for p in points]
    return "; ".join(states[:3]) + (f"; and {len(states) - 3} more" if len(states) > 3 else "")
