"""A fitted model, judged against one system's solubilities."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from xlthermo.datasets.solubilities import Solubilities, States, points_of
from xlthermo.domain import Conditions, Job, System, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.findings import Refusal
from xlthermo.fitting.solid import remarks
from xlthermo.fitting.solid.diagnosis import self_consistency
from xlthermo.fitting.solid.model import SolubilityModel
from xlthermo.fitting.solid.results import FittedPoint, Isotherm, Prediction, SolubilityFit, aapd_of
from xlthermo.fitting.solid.statistics import SolubilityStatistics
from xlthermo.regression.statistics import aicc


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
        findings.append(remarks.note(f"No enhancement factors: {refusal}"))
    # One share of co-solvent says nothing of the pure solvent, unless the parameters were given.
    if data.cosolvent.any() and (len(data.cosolvents) > 1 or not len(model.theta)):
        gain = np.where(data.cosolvent > 0, data.y / model.solubility(data.T, data.P), np.nan)
    faults, outliers = _faults(model, data.states, y), test.outliers.tolist() if test else [None] * data.count
    P = data.P * np.nan if data.liquid else data.P
    figures = data.T, P, data.cosolvent, data.y, y, enhancement, gain, data.density(), *data.concentrations()
    points = tuple(map(FittedPoint, *map(_numbers, figures), outliers, _remarks(faults)))
    if (aapd := aapd_of(points)) is None:
        raise XlthermoError(f"At every point there is {model.no_solution}. Check the Bounds sheet.")
    isotherms, local = [], fields.pop("on_isotherms", {})
    for k, T in enumerate(data.temperatures.tolist()):
        members, values = np.flatnonzero(data.isotherm == k), {name: float(local[name][k]) for name in local}
        [unseen] = _numbers([held_out[members].mean()])
        isotherms.append(Isotherm(T, len(members), aapd_of(points[i] for i in members), unseen, values))
    squares = float(((y - data.y) ** 2).sum())
    held_out_aapd, r2 = _numbers([held_out.mean(), 1 - squares / (data.count * data.y.var())])
    fit = SolubilityFit(
        job=job,
        kind="solubility",
        objective="aapd",
        status="inconsistent" if (faults[model.no_solution] | faults[model.unstable]).any() else "consistent",
        findings=(*remarks.outliers(data, test), *remarks.of_fit(data, aapd, statistics, faults), *findings),
        chi2=statistics.chi2,
        aapd=aapd,
        points=points,
        isotherms=tuple(isotherms),
        free_parameters=len(model.theta),
        model=model,
        predictions=_predictions(statistics, data),
        held_out_aapd=held_out_aapd,
        r2=r2,
        aicc=aicc(squares, data.count, len(model.theta)) if np.isfinite(squares) else None,
        parameters=fields.pop("parameters", statistics.parameters),
        **fields,
    )
    factors = statistics.interval(model.data.states, model.y)[1][own] / y
    return replace(fit, use=remarks.where_to_use(fit, data, factors))


def _predictions(statistics: SolubilityStatistics, data: Solubilities) -> tuple[Prediction, ...]:
    if not (rows := [row for row in data.systems[0].predictions if can_predict(data.systems[0], row)]):
        return ()
    T, P, cosolvent = states = States.of([replace(row, P=None) for row in rows] if data.liquid else rows)
    y, outside = statistics.model.solubility(*states), data.extrapolation(*states)
    figures = T, P * np.nan if data.liquid else P, cosolvent, y, *statistics.interval(states, y)
    said = _remarks(_faults(statistics.model, states, y))
    return tuple(map(Prediction, *map(_numbers, figures), map(bool, outside), outside, said))


def _faults(model: SolubilityModel, states: States, y: Array) -> remarks.Faults:
    typed = model.data.components[0]
    fluid = typed if typed.Tc and typed.Pc else model.data.fluid or typed
    subcritical = ((fluid.Tc or 0) > states.T) | ((fluid.Pc or 0) > states.P)
    return {
        model.no_solution: np.isnan(y),
        model.unstable: model.splits(states, y),
        remarks.SUBCRITICAL: subcritical & (not model.data.liquid),
    }


def _remarks(faults: remarks.Faults) -> list[str]:
    return ["; ".join(compress(faults, applies)) for applies in zip(*faults.values(), strict=True)]


def _numbers(values: Iterable[float]) -> list[Any]:
    return [float(value) if math.isfinite(value) else None for value in values]
