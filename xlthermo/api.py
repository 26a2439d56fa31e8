"""The Python API: load a workbook, fit it, flash a mixture, design an extraction, write the results."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import Duty, Feed, Fit, Scheme, Screening, Study, System, XlthermoError
from xlthermo.domain.temperature import SURELY_CELSIUS, isotherms
from xlthermo.extraction import ExtractionDesign, design_from_tie_lines
from xlthermo.fitting.liquid.extractions import design_duty
from xlthermo.fitting.liquid.prediction.feeds import Flashes
from xlthermo.fitting.liquid.results import LiquidFit, Phase
from xlthermo.literature import with_literature
from xlthermo.models.vapor import HIGHEST_PRESSURE
from xlthermo.report.outcome import Outcome
from xlthermo.run import pipeline
from xlthermo.run.folders import output_of
from xlthermo.run.pipeline import Progress, StrPath
from xlthermo.screening import ScreeningResult, screen
from xlthermo.screening.solvents import named


def load(path: StrPath) -> Study:
    """Read and validate a workbook. What is wrong with it is in the study's `problems`, never raised."""
    return pipeline.load(_typed("path", path, str | os.PathLike, "the path of a workbook"))


def fit(study: Study | StrPath, *, jobs: int | None = 1, progress: Progress | None = None) -> Outcome:
    """Run every job of a study, or of the workbook at a path, and analyse its data.

    `jobs` is the number of cores, or None for all; the numbers do not depend on it.
    `progress(done, total)` is told the count of fits, on the calling thread.
    """
    _typed("study", study, Study | str | os.PathLike, "what xlthermo.load returns, or the path of a workbook")
    _typed("jobs", jobs, Integral | None, "a whole number of cores, or None for all")
    _typed("progress", progress, Callable | None, "a function of the fits done and their total")
    with pipeline.local_runner(jobs) as runner:
        study = study if isinstance(study, Study) else load(study)
        return pipeline.conclude(study, pipeline.solve(study, runner, progress))


def write(outcome: Outcome, target: StrPath | None = None) -> Outcome:
    """Save the workbook as it was loaded, with result sheets added, by default as NAME.fit.xlsx beside it.

    Returns the outcome, with a problem added for any sheet that could not be built, and for an earlier file
    that was kept under another name. Raises XlthermoError, and changes nothing, where it cannot be written.
    """
    from xlthermo.report.write import write_results

    _typed("outcome", outcome, Outcome, "what xlthermo.fit returns")
    _typed("target", target, str | os.PathLike | None, "a path")
    return write_results(outcome, output_of(outcome.study.path) if target is None else Path(target))


def flash(
    fit: Fit, z: Iterable[float], T: float | None = None, *, P: float | None = None
) -> tuple[Phase, ...]:
    """The liquids that a mixture forms under a fit's parameters, richest in component 1 first.

    `z` holds the amount of each component, in the system's basis and on any scale. T [K] may be left
    out where the fit has one temperature. Each liquid has its 95 % interval, as `low` and `high`. With
    P [bar] the mixture may boil: the last phase's `state` is then "vapor". Raises XlthermoError where there
    is no answer.
    """
    fit, T = _liquid_fit_at(fit, T)
    assert fit.predictor
    feed = Feed(T, _fractions("z", z, fit.job.system), _pressure(P))
    (flashed,) = Flashes.of(fit.predictor, T, np.array([feed.z]), feed.P).each([feed], at_once=False)
    if flashed.failure:
        raise XlthermoError(flashed.failure)
    return (*flashed.phases, flashed.vapor) if flashed.vapor else flashed.phases


def flash_many(fit: Fit, Z: ArrayLike, T: float | None = None, *, P: float | None = None) -> Flashes:
    """What `flash` gives for each row of Z[feed, component], as arrays, and far quicker.

    It has `fractions`[feed, phase], and `x`, `low` and `high`[feed, phase, component]. An absent phase has
    the fraction 0. With P [bar], the last phase is the vapour.
    """
    fit, T = _liquid_fit_at(fit, T)
    count = len(fit.job.system.components)
    try:
        amounts = np.asarray(Z, float)
    except (TypeError, ValueError):
        amounts = np.zeros(0)
    if amounts.shape[1:] != (count,) or not len(amounts):
        raise XlthermoError(f"Z must be a table of numbers, with a row for each feed and {count} columns.")
    totals = amounts.sum(1)
    if (wrong := ~((amounts.min(1) >= 0) & (totals > 0) & (totals < math.inf))).any():
        raise XlthermoError(f"Z[{wrong.argmax()}] must hold {count} amounts, none negative and not all zero.")
    assert fit.predictor
    return Flashes.of(fit.predictor, T, amounts / totals[:, None], _pressure(P))


def extract(
    fit: Fit | System,
    feed: float,
    F: Iterable[float],
    S: Iterable[float],
    *,
    solvent: float | None = None,
    stages: int | None = None,
    recovery: float | None = None,
    scheme: Scheme = "countercurrent",
    T: float | None = None,
    raffinate: float | None = None,
    times_minimum: float | None = None,
    efficiency: float | None = None,
) -> ExtractionDesign:
    """Design an extraction under a fit's parameters, or from the tie lines of one of a study's systems.

    Of `solvent`, `stages` and `recovery`, give two, or the recovery alone for the minimum solvent.
    `raffinate`, the solute's fraction in it, may stand for the recovery, and `times_minimum` for the solvent.
    `feed` and `solvent` are flows in any one unit of the system's basis. `F` and `S` are their compositions,
    on any scale. T [K] may be left out where there is one temperature. Raises XlthermoError, with the
    cause and the remedy, where there is no answer.
    """
    if isinstance(fit, System):
        system, T = fit, _temperature(fit.name, [group[0] for group in isotherms(fit.temperatures)], T)
        designed = partial(design_from_tie_lines, system)
    else:
        liquid, T = _liquid_fit_at(fit, T)
        system, designed = liquid.job.system, partial(design_duty, liquid)
    asked = {"solvent": solvent, "stages": stages, "recovery": recovery, "raffinate": raffinate}
    asked |= {"times_minimum": times_minimum, "efficiency": efficiency}
    duty = Duty(
        T,
        _typed("feed", feed, Real, "a flow"),
        _fractions("F", F, system),
        _fractions("S", S, system),
        scheme=_typed("scheme", scheme, str, '"countercurrent" or "crosscurrent"'),
        **{name: _typed(name, value, Real | None, "a number") for name, value in asked.items()},
    )
    design = designed(duty)
    if design.failure:
        raise XlthermoError(design.failure)
    return design


def screen_solvents(
    carrier: str,
    solute: str,
    solvents: Iterable[str] = (),
    *,
    T: float = Screening.T,
    fraction: float = Screening.fraction,
    study: Study | None = None,
) -> ScreeningResult:
    """Compare the named solvents, or else the built-in ones, for a solute at T [K].

    `fraction` is the solute's by mass in the carrier-rich liquid. A `study` lends its components and its tie
    lines, from which the predictions learn, as they do from the library of literature.
    """
    _typed("study", study, Study | None, "what xlthermo.load returns")
    _typed("solvents", solvents, Iterable, "a list")
    listed = solvents.split(";") if isinstance(solvents, str) else solvents
    names = [_typed("Each substance", name, str, "a name").strip() for name in (carrier, solute, *listed)]
    study = study or Study(Path())
    first, second, *others = (named(name, study.components) for name in names)
    T, fraction = _typed("T", T, Real, "a temperature in K"), _typed("fraction", fraction, Real, "a number")
    if not SURELY_CELSIUS < T < math.inf or not 0 < fraction < 1:
        raise XlthermoError("T must be in K, and fraction must lie between 0 and 1.")
    asked = Screening(first, second, float(T), float(fraction), tuple(others))
    (asked,) = with_literature(replace(study, jobs=(), screenings=(asked,))).screenings
    return screen(asked, study.systems, study.components)


def _typed(name: str, value: Any, kind: Any, wanted: str) -> Any:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise XlthermoError(f"{name} must be {wanted}, but it is of the type {type(value).__name__}.")
    return value


def _pressure(P: float | None) -> float | None:
    if _typed("P", P, Real | None, "a pressure in bar") is not None and not 0 < (P or 0) <= HIGHEST_PRESSURE:
        raise XlthermoError(f"P cannot be {P}. Give it in bar, above 0 and up to {HIGHEST_PRESSURE:g}.")
    return P


def _fractions(name: str, amounts: Iterable[float], system: System) -> tuple[float, ...]:
    count = len(system.components)
    listed = _typed(name, amounts, Iterable, f"a list of {count} amounts")
    values = [float(_typed(f"Each amount in {name}", one, Real, "a number")) for one in listed]
    total = sum(values)
    if len(values) != count or min(values) < 0 or not 0 < total < math.inf:
        raise XlthermoError(f"{name} must hold {count} amounts, none negative and not all zero.")
    return tuple(value / total for value in values)


def _liquid_fit_at(fit: Fit, T: float | None) -> tuple[LiquidFit, float]:
    """The fit if it has an activity model, and T [K] or else its only temperature."""
    name = _typed("fit", fit, Fit, "one of an outcome's fits").job.system.name
    if not isinstance(fit, LiquidFit):
        cause = "failed, so it has no parameters" if fit.status == "failed" else "has no activity model"
        raise XlthermoError(f'The {fit.job.model} fit of "{name}" {cause}. Take another fit.')
    return fit, _temperature(name, fit.temperatures, T)


def _temperature(name: str, measured: Sequence[float], T: float | None) -> float:
    if T is None:
        if len(measured) != 1:
            raise XlthermoError(f'"{name}" has no single temperature. Give T, in K.')
        T = measured[0]
    if not 0 < _typed("T", T, Real, "a temperature in K") < math.inf:
        raise XlthermoError(f"T cannot be {T}. Give it in K.")
    if T <= SURELY_CELSIUS < min(measured, default=math.inf):
        raise XlthermoError(f"T = {T:g} is surely in °C. Give it in K: {T + 273.15:g}.")
    return float(T)
