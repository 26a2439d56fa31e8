"""From a solution to the fit that the user reads."""

from dataclasses import replace

import numpy as np
from more_itertools import partition

from xlthermo.constraints.verdict import line_numbers
from xlthermo.datasets.base import DataTable
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.registry import kinds_of
from xlthermo.datasets.tie_lines import TieLines
from xlthermo.domain import System
from xlthermo.domain.findings import findings
from xlthermo.fitting.liquid import misfits, remarks
from xlthermo.fitting.liquid.boiling import boiling, missing_curves
from xlthermo.fitting.liquid.extractions import design_duty
from xlthermo.fitting.liquid.outliers import outlier
from xlthermo.fitting.liquid.pair_results import pair_results
from xlthermo.fitting.liquid.parameters.coefficients import reference_temperature
from xlthermo.fitting.liquid.prediction.feeds import flash_feeds
from xlthermo.fitting.liquid.prediction.next_feed import next_feed
from xlthermo.fitting.liquid.prediction.use import use, wider_span
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.fitting.liquid.search.generations import Found
from xlthermo.fitting.liquid.search.solve import leave_one_out
from xlthermo.fitting.liquid.statistics import Statistics
from xlthermo.models.activity import ParameterSet
from xlthermo.regression.statistics import aicc, describe


def _calculable(system: System) -> tuple[System, list[str]]:
    """The system without the kinds of measurement that cannot be calculated, and why not."""
    notes = []
    for kind in kinds_of(system):
        if errors := [one.message for one in kind.objections(system) if one.severity == "error"]:
            others = tuple(row for row in system.measurements if type(row) is not kind.sheet.record)
            system = replace(system, measurements=others)
            notes.append(f"The rows of {kind.sheet.name} are not compared with this fit. {errors[0]}")
    return system, notes


def _tables(system: System, values: ParameterSet) -> tuple[DataTable, ...]:
    """The rows of pairs and those of the whole mixture have tables of their own."""
    others, of_pairs = map(tuple, partition(lambda row: getattr(row, "pair", None), system.measurements))
    parts = replace(system, measurements=of_pairs), replace(system, measurements=others, cloud_points=())
    tables = (kind.data_set(part).table(values) for part in parts for kind in kinds_of(part))
    return tuple(filter(None, tables))


def assemble(found: Found, statistics: Statistics, position: int, in_turn: bool) -> LiquidFit:
    """The fit of the job at this position, with each tie line also left out `in_turn` if that is asked."""
    regression, coefficients = statistics.regression, statistics.regression.coefficients
    job, verdict = coefficients.jobs[position], regression.verdict(position, found.best)
    system, lines, values, objective = job.system, verdict.lines, verdict.parameters, regression.objective
    has_data, can_split = position in regression.members, values.model.can_split
    free = len(coefficients.variables(position)) if has_data else 0
    named = coefficients.named(position)
    parameters, correlations = describe(named, regression.parameters, found.best, statistics.covariance)
    odd, of_outlier = outlier(statistics, position, bool(free) and verdict.consistent)
    unused = [line for line in system.tie_lines if line.left_out]
    predicted = TieLines(MeasuredTieLines(system, unused)).table(values) if unused else None
    calculable, omissions = _calculable(system)
    tables, predictor = _tables(calculable, values), statistics.predictor(position, verdict)
    evidence = statistics.evidence(position) if has_data else ()
    chi2 = statistics.chi2(position, lines) if has_data else None
    stated = has_data and statistics.stated(position)
    found_none = has_data and len(found.minima) and can_split and lines and not verdict.consistent
    said = (
        *findings("error", "inconsistent", verdict.reasons[:] + ([remarks.NONE_FOUND] if found_none else [])),
        *misfits.of_scatter(verdict, chi2 if free or stated else None, stated),
        # A fit that misses the only data that its system has is of no use.
        *findings("warning" if lines else "error", "misfit", (one for own in tables for one in own.misfits)),
        *of_outlier,
        *misfits.of_dilute_ends(verdict, reference_temperature(job), objective.has_prior and bool(free)),
        *missing_curves(job),
        *findings("note", "assumed", (*remarks.notes(regression, position, verdict), *omissions)),
    )
    others = (regression.verdict(position, theta, fine=False) for theta in found.rivals if has_data)
    lowest = regression.verdict(position, found.best if found.unchecked is None else found.unchecked)
    # AICc compares plain least-squares fits of the same tie lines, and nothing else.
    plain = not (coefficients.jobs[1:] or objective.has_prior or regression.settings["cloud_weight"])
    no_third_liquid = verdict.consistent and not system.allows_three_liquids
    fit = LiquidFit(
        job=job,
        kind="lle",
        objective=objective.name,
        status="consistent" if verdict.consistent else "inconsistent",
        findings=said,
        equation=values.equation,
        parameters=parameters,
        settings=dict(regression.settings),
        history=found.history,
        chi2=chi2,
        rmsd=lines.rmsd if lines else None,
        lines=lines.numbered(line_numbers(system).tolist(), odd) if lines else (),
        left_out=predicted.numbered(line_numbers(system, left_out=True).tolist()) if predicted else (),
        free_parameters=free,
        aicc=aicc(float(np.sum(lines.deviations**2)), lines.lines.count, free) if lines and plain else None,
        leave_one_out=leave_one_out(regression, found.best, position) if in_turn and has_data else None,
        parameter_set=values,
        temperatures=system.temperatures or tuple(verdict.temperatures),
        wider_span=wider_span(verdict),
        split_pairs=verdict.split_pairs,
        diagram_type=remarks.diagram_type(verdict),
        how_checked=verdict.how_checked,
        objective_value=statistics.objective_value(position) if has_data else None,
        objective_meaning=objective.meaning,
        rivals=remarks.rivals(verdict, others),
        unchecked=remarks.false_minimum(verdict, lowest) if has_data else None,
        correlations=correlations,
        flashes=flash_feeds(predictor, job.feeds),
        tables=tables,
        evidence=evidence,
        predictor=predictor,
        next_feed=next_feed(predictor, lines, no_third_liquid) if lines and can_split else None,
        pairs=pair_results(calculable, values),
        boiling=boiling(system, values, [one.pair for one in evidence if one.decided_by == "prior"]),
    )
    return replace(
        fit,
        use=use(fit, verdict, predictor, tables if has_data and objective.has_prior else ()),
        extractions=tuple(design_duty(fit, duty) for duty in job.duties if fit.usable or duty.named),
    )
