"""A fitted model, judged against one system's solubilities."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress, repeat
from typing import Any

import numpy as np

from xlthermo.datasets.solubilities import Solubilities, States, points_of, span
from xlthermo.domain import Conditions, Finding, Job, Refusal, System, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.fitting.solid.diagnosis import SelfConsistency, self_consistency
from xlthermo.fitting.solid.model import SolubilityModel, note
from xlthermo.fitting.solid.results import FittedPoint, Isotherm, Prediction, SolubilityFit
from xlthermo.fitting.solid.statistics import SolubilityStatistics
from xlthermo.regression.statistics import aicc

_SUBCRITICAL = "not supercritical"
_POOR_AAPD = 30.0  # per cent; two laboratories mostly agree better than this
_DISAGREEMENT = 2.0  # between the scatter and the stated uncertainties, as a factor


def can_predict(system: System, row: Conditions) -> bool:
    """Whether a row of Predictions says enough, and no more than the system has."""
    return bool(row.P or not system.solubilities) and (len(system.components) > 2 or not row.cosolvent)


def assemble(job: Job, statistics: SolubilityStatistics, fields: dict[str, Any]) -> SolubilityFit:
    """`fields` are those of the fit that are known, and the model's values `on_isotherms`."""
    model, data, test = statistics.model, Solubilities(job.system), self_consistency(job.system)
    own = np.array([one.name == job.system.name for one in model.data.systems for _ in points_of(one)])
    y, held_out, findings = model.y[own], statistics.held_out[own], fields.pop("findings")
    enhancement = gain = y * np.nan
    try:
        if not data.liquid and (curve := model.sublimation(data)):
            enhancement = data.y * data.P / np.exp(curve.ln_pressure(data.T))
    except Refusal as refusal:
        findings.append(note(f"No enhancement factors: {refusal}"))
    # One share of co-solvent says nothing of the pure solvent, unless the parameters were given.
    if data.cosolvent.any() and (len(data.cosolvents) > 1 or not len(model.theta)):
        gain = np.where(data.cosolvent > 0, data.y / model.solubility(data.T, data.P), np.nan)
    P, deviation = data.P * np.nan if data.liquid else data.P, 100 * (y / data.y - 1)
    figures = data.T, P, data.cosolvent, data.y, y, deviation, enhancement, gain, data.density()
    numbers, remarks = map(_numbers, (*figures, *data.concentrations())), _remarks(model, data.states, y)
    points = tuple(map(FittedPoint, *numbers, test.outliers.tolist() if test else repeat(None), remarks))
    if (aapd := _mean_size(deviation)) is None:
        raise XlthermoError(f"At every point there is {model.no_solution}. Check the Bounds sheet.")
    isotherms, local = [], fields.pop("on_isotherms", {})
    for k, T in enumerate(data.temperatures.tolist()):
        on, values = data.isotherm == k, {name: float(local[name][k]) for name in local}
        isotherms.append(
            Isotherm(T, int(on.sum()), _mean_size(deviation[on]), _mean_size(held_out[on]), values)
        )
    squares = float(((y - data.y) ** 2).sum())
    fit = SolubilityFit(
        job=job,
        kind="solubility",
        objective="aapd",
        status="inconsistent" if {*remarks} - {"", _SUBCRITICAL} else "consistent",
        chi2=statistics.chi2,
        aapd=aapd,
        points=points,
        isotherms=tuple(isotherms),
        free_parameters=len(model.theta),
        model=model,
        predictions=_predictions(statistics, data),
        held_out_aapd=_mean_size(held_out),
        r2=_numbers([1 - squares / (data.count * data.y.var())])[0],
        aicc=aicc(squares, data.count, len(model.theta)) if np.isfinite(squares) else None,
        parameters=fields.pop("parameters", statistics.parameters),
        **fields,
    )
    fit = replace(fit, findings=(*_outliers(data, test), *_findings(fit, data), *findings))
    factors = statistics.interval(model.data.states, model.y)[1][own] / y
    return replace(fit, use=_where_to_use(fit, data, factors))


def _predictions(statistics: SolubilityStatistics, data: Solubilities) -> tuple[Prediction, ...]:
    if not (rows := [row for row in data.systems[0].predictions if can_predict(data.systems[0], row)]):
        return ()
    T, P, cosolvent = states = States.of([replace(row, P=None) for row in rows] if data.liquid else rows)
    y, outside = statistics.model.solubility(*states), data.extrapolation(*states)
    figures = T, P * np.nan if data.liquid else P, cosolvent, y, *statistics.interval(states, y)
    said = _remarks(statistics.model, states, y)
    return tuple(map(Prediction, *map(_numbers, figures), map(bool, outside), outside, said))


def _remarks(model: SolubilityModel, states: States, y: Array) -> list[str]:
    typed = model.data.components[0]
    fluid = typed if typed.Tc and typed.Pc else model.data.fluid or typed
    subcritical = ((fluid.Tc or 0) > states.T) | ((fluid.Pc or 0) > states.P)
    faults = np.transpose([np.isnan(y), model.splits(states, y), subcritical & (not model.data.liquid)])
    return ["; ".join(compress((model.no_solution, model.unstable, _SUBCRITICAL), own)) for own in faults]


def _mean_size(values: Array) -> float | None:
    return float(np.nanmean(np.abs(values))) if np.isfinite(values).any() else None


def _numbers(values: Iterable[float]) -> list[Any]:
    return [float(value) if math.isfinite(value) else None for value in values]


def _outliers(data: Solubilities, test: SelfConsistency | None) -> Iterator[Finding]:
    for k, point in enumerate(data.points):
        if test and test.outliers[k]:
            message = (
                f'Point {k + 1} of "{data.systems[0].name}" is {test.factor[k]:.2g} times what the other '
                "points suggest. Check its row. It stays in the fits, and hardly pulls them."
            )
            yield Finding.at(point, data.symbol, "warning", message, "outlier")


def _findings(fit: SolubilityFit, data: Solubilities) -> Iterator[Finding]:
    model = fit.model
    if states := _states(fit, model.no_solution):
        message = f"There is {model.no_solution} at {states}. The AAPD is that of the other points."
        yield Finding("error", message, code="no_solution")
    if model.unstable and (count := sum(model.unstable in point.remark for point in fit.points)):
        message = f"By these parameters {model.unstable} at {count} of {data.count} points. A simulator"
        yield Finding("error", f"{message} would predict that, and not what was measured.", code="unstable")
    if fit.aapd > _POOR_AAPD:
        message = f"With an AAPD of {fit.aapd:.0f} %, the model does not describe this data."
        yield Finding("error", message, code="poor_fit")
    # NRTL's α mostly ends on a bound, and hardly matters.
    if names := ", ".join(p.name for p in fit.parameters if p.at_bound and "alpha" not in p.name):
        message = f"At a bound, which set the value in place of the data: {names}."
        yield Finding("warning", message, code="at_bound")
    if 2 * (free := len(model.theta)) > (count := model.data.count):
        message = f"{free} fitted parameters for {count} points: a low AAPD proves little."
        yield Finding("warning", message, code="few_points")
    if fit.chi2 is not None and (factor := fit.chi2**0.5) > _DISAGREEMENT:
        message = (
            f"The deviations are {factor:,.1f} times the stated uncertainties. Either those are too "
            "small, or the model cannot follow the data. Errors and intervals go by the deviations."
        )
        yield Finding("warning", message, code="chi2")
    elif fit.chi2 is not None and factor < 1 / _DISAGREEMENT:
        message = f"The deviations are {factor:.2f} times the stated uncertainties, which the errors go by."
        yield note(message, "chi2")
    if states := _states(fit, _SUBCRITICAL):
        yield note(f"The fluid is not supercritical at {states}.", "subcritical")
    if len(np.unique(data.T)) > len(data.temperatures):
        yield note("Temperatures within a few tenths of a kelvin count as one isotherm.")


def _where_to_use(fit: SolubilityFit, data: Solubilities, factors: Array) -> str:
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


def _states(fit: SolubilityFit, remark: str) -> str:
    states = [f"{p.T:g} K and {p.P:g} bar" if p.P else f"{p.T:g} K" for p in fit.points if remark in p.remark]
    return "; ".join(states[:3]) + (f"; and {len(states) - 3} more" if len(states) > 3 else "")
