"""The tie lines with D and S: their verdict, table and charts."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from xlthermo.analysis import SystemAnalysis
from xlthermo.analysis.distribution import ratios, uncertainties
from xlthermo.analysis.lines import progress
from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.results import LiquidFit, TieLineFit
from xlthermo.report.chart import Axis, Chart, Colour, Series, curve, curves
from xlthermo.report.document import Cell, Column, Entry, Table
from xlthermo.report.formats import derived, fraction_columns, fraction_symbol, measured, rounded
from xlthermo.report.liquid.curves import DrawnModel
from xlthermo.report.wording import kelvin, tie_lines

_NAMES = ("D1", "D2", "S")
_TITLES = {1: "Distribution coefficient of the solute", 2: "Separation factor"}
_MOST_ISOTHERMS = 8


def verdict(analysis: SystemAnalysis) -> Cell:
    used = [ratios(line.phases) for line in analysis.system.used_tie_lines]
    D2, S = ([value for row in used if (value := row[k]) is not None] for k in (1, 2))
    if not S:
        return Cell("Zeros leave S undefined in every tie line.", tone="warning")
    carrier, solute, *solvents = (component.name for component in analysis.system.components)
    solvent = f"The solvent {' + '.join(solvents)}"
    ranges = f"the separation factor S is {_span(S)} (1 would be no preference), and the distribution "
    ranges += f"coefficient D2 is {_span(D2)} by {analysis.system.basis}."
    if min(S) > 1:
        return Cell(f"{solvent} takes {solute} in preference to {carrier}: {ranges}", tone="good")
    where = "no tie line" if max(S) <= 1 else "only some tie lines"
    return Cell(f"{solvent} prefers {solute} to {carrier} in {where}: {ranges}", tone="warning")


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(rounded, (min(values), max(values)))))


def table(analysis: SystemAnalysis) -> Table:
    """Each column has the digits of its uncertainty. All remarks stand beneath the table."""
    system, w = analysis.system, fraction_symbol(analysis.system)
    lines, notes = system.tie_lines, [f"Phase I is rich in {system.components[0].name}."]
    down: dict[Column, Sequence[Entry]] = {Column("No.", "0"): range(1, len(lines) + 1)}
    if any(line.replicates for line in lines):
        down[Column("Sample")] = [line.sample for line in lines]
        down[Column("n", "0")] = [len(line.replicates) or 1 for line in lines]
        notes.append("Each row is the mean of n measurements.")
    if len({line.T for line in lines}) > 1:
        down[Column("T [K]")] = measured([line.T for line in lines], [])
    for k, phase in enumerate(("Phase I", "Phase II")):
        for i, column in enumerate(fraction_columns(system, phase)):
            stated = [line.uncertainty[k][i] for line in lines if line.uncertainty]
            down[column] = measured([line.phases[k][i] for line in lines], stated)
    for i, column in enumerate(fraction_columns(system, "Phase III")):
        down[column] = [line.third[i] if line.third else None for line in lines]
    if len(system.components) > 2:  # else there is no solute to distribute
        figures, errors = [ratios(line.phases) for line in lines], [*map(uncertainties, lines)]
        for k, name in enumerate(_NAMES):
            pairs = [derived(own[k], u[k]) for own, u in zip(figures, errors, strict=True)]
            down[Column(name)], down[Column(f"u({name})")] = zip(*pairs, strict=True)
        notes.append(f"Di = {w}i in II / {w}i in I, and S = D2/D1.")
        if any(None in own for own in figures):
            notes.append("They are blank where a fraction that was measured as zero leaves them undefined.")
        if any(map(any, errors)):
            notes.append("Their standard uncertainties u are propagated from those of the fractions.")
    if left_out := [number for number, line in enumerate(lines, 1) if line.left_out]:
        notes.append(f"Left out of the tests and the fits: {tie_lines(left_out)}.")
    return Table.down(down, notes)


def charts(analysis: SystemAnalysis, models: Sequence[DrawnModel]) -> list[Chart]:
    return [_chart(analysis, models, k) for k in _TITLES if len(analysis.system.components) > 2]


def _chart(analysis: SystemAnalysis, models: Sequence[DrawnModel], k: int) -> Chart:
    """Figure k of D1, D2 and S against the solute in phase I."""
    system = analysis.system
    sets = {kelvin(isotherm.T): isotherm.numbers for isotherm in analysis.isotherms}
    # With a fourth component, a third liquid or temperatures mixed, the points lie on no single curve.
    joined = len(system.components) == 3 and not system.allows_three_liquids and len(sets) <= _MOST_ISOTHERMS
    if not (several := 1 < len(sets) <= _MOST_ISOTHERMS):
        sets = {"Measured": tuple(number for numbers in sets.values() for number in numbers)}
    observed, modelled = [], list[Series]()
    for position, (name, numbers) in enumerate(sets.items()):
        known = {n: D for n in numbers if (D := ratios(system.tie_lines[n - 1].phases)[k]) is not None}
        own = [system.tie_lines[n - 1] for n in known]
        x, errors = [one.phases[0][1] for one in own], [uncertainties(one)[k] for one in own]
        colour: Colour = position if several else "ink"
        bars = errors if any(errors) else None
        observed.append(Series(name, x, [*known.values()], marker=position, colour=colour, y_error=bars))
        # Colour tells the isotherms apart if there are several, and dashes then tell two models.
        for model in models[:2] if several else models:
            lines = [line.calculated for fit in model.fits for line in _split_lines(fit, known)]
            label = "" if any(len(one.x) and one.name == model.name for one in modelled) else model.name
            x, y = [line[0][1] for line in lines], [ratios(line)[k] for line in lines]
            line = curve(label, x, y, colour if several else model.colour)
            line = replace(line, line="dashed") if several and model is not models[0] else line
            modelled.append(line if joined else replace(line, line="none", marker=4 + model.colour % 2))
            if k == 1 and joined and model.banded and not several:
                edges = [edge for fit in model.liquids for edge in _band(fit, _split_lines(fit, known))]
                modelled.append(curves(f"{model.name}: 95 % band", edges, model.colour, "dotted", 1))
    across = Axis(f"{system.components[1].name} in phase I, {system.basis} fraction")
    return Chart(_TITLES[k], across, Axis(_NAMES[k], log=None), [*observed, *modelled])


def _split_lines(fit: TieLineFit, numbers: Container[int]) -> list[FittedLine]:
    """Those of these tie lines for which the fit has two liquids, in their order along a curve."""
    lines = [line for line in fit.lines if len(line.calculated) == len(set(line.calculated)) == 2]
    return sorted(
        (one for one in lines if one.number in numbers), key=lambda one: progress(one.calculated[0])
    )


def _band(fit: LiquidFit, lines: Sequence[FittedLine]) -> list[Array]:
    """The curves [solute in I | D2, k] between which the true D2 of one isotherm lies."""
    lines = [line for line in lines if ratios(line.measured)[1] and line.calculated[0][1]]
    ends = np.transpose([line.calculated for line in lines])
    error = fit.predictor.distribution_error(lines[0].line.T, ends) if fit.predictor and lines else None
    if error is None:
        return []
    return [np.array([ends[1, 0], ends[1, 1] / ends[1, 0] * np.exp(sign * error[1])]) for sign in (-1, 1)]
