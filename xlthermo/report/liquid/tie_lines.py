"""Tables with a row for each liquid of each tie line, and a group of columns for each model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from more_itertools import chunked

from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain import Fit, System
from xlthermo.domain.composition import Array, basis_masses, to_mole
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report import findings, wording
from xlthermo.report.document import Cell, Column, Parts, Table, Tone, section
from xlthermo.report.formats import fraction_columns
from xlthermo.report.liquid.curves import DrawnModel, drawn_models

Entries = Callable[[Any, FittedLine], Any]  # [phase][component], of a fit's tie line

PHASES = ("I", "II", "III")
_FRACTIONS_ACROSS = 15
_NUMBER, _T = Column("Tie line"), Column("T [K]", "0.00")
_GAMMA = "[<0.01]0.00E+00;[>=10000]0.00E+00;0.000"
_ABOUT_GAMMA = (
    "At each fit's calculated compositions, on a mole-fraction scale with the pure liquids as reference. "
    "Tie lines alone fix only the ratios of γ between the two liquids."
)


def _tables(
    models: Sequence[DrawnModel], columns: list[Column], entries: Entries, note: str, red: set[int] | None
) -> Iterator[Table]:
    """Each model has the `columns`, and so have the measurements if the `red` lines are given."""
    room = max(_FRACTIONS_ACROSS // len(columns) - 1, 1)
    several = len({line.line.T for model in models for line in model.lines}) > 1
    grouped = cache(lambda name: [replace(column, group=name) for column in columns])
    for beside in chunked(sorted(models, key=lambda model: model.colour), room):
        rows: dict[tuple[int, int], dict[Column, Cell]] = {}
        fits = [(model.name, fit) for model in beside for fit in model.fits]
        for name, fit, line in [(name, own, one) for name, own in fits for one in own.lines + own.left_out]:
            tone: Tone = "muted" if line.line.left_out else "bad" if line.number in (red or ()) else "plain"
            for k, values in enumerate(entries(fit, line)):
                row = [(_NUMBER, f"{line.number}, {PHASES[k]}"), (_T, line.line.T if several else None)]
                row += zip(grouped("Measured"), line.measured[k], strict=True) if red is not None else []
                row += zip(grouped(name), values, strict=True)
                rows.setdefault((line.number, k), {}).update({key: Cell(one, tone=tone) for key, one in row})
        yield Table.across([rows[key] for key in sorted(rows)], note)


def measured_and_calculated(system: System, fits: Sequence[Fit]) -> Parts:
    models, outliers = drawn_models(fits), findings.outliers(system, fits)
    notes = [f"Phase I is rich in {system.components[0].name}."]
    if any(line.third for line in system.tie_lines):
        notes.append("A tie line with a phase III is a tie triangle.")
    if outliers:
        notes.append("Red: out of line with the other tie lines.")
    for model in models:
        if whole := [line.number for line in model.lines if len(set(line.calculated)) == 1]:
            which = wording.tie_lines(whole)
            notes.append(f"{model.name} does not split {which}: the midpoint stands for its phases.")
    if left_out := sorted({line.number for model in models for fit in model.fits for line in fit.left_out}):
        notes.append(f"Left out of the fit and of the RMSD (grey): {wording.tie_lines(left_out)}.")
    columns = fraction_columns(system, "")
    tables = _tables(models, columns, lambda _, line: line.calculated, " ".join(notes), outliers)
    return section("Measured and calculated tie lines", tables)


def deviations(system: System, models: Sequence[DrawnModel]) -> Parts:
    weights = [f"{line.weight:g} for {n}" for n, line in enumerate(system.tie_lines, 1) if line.weight != 1]
    note = f"The weights of the tie lines are 1, but {', '.join(weights)}." if weights else ""
    columns = fraction_columns(system, "", "+0.0000;-0.0000;0")
    tables = _tables(models, columns, lambda _, line: np.subtract(line.calculated, line.measured), note, None)
    return section("Calculated minus measured tie lines", tables)


def activity_coefficients(system: System, models: Sequence[DrawnModel]) -> Parts:
    def gamma(fit: LiquidFit, line: FittedLine) -> Array:
        x = to_mole(np.transpose(line.calculated), basis_masses(system))
        return np.exp(fit.parameter_set.at(line.line.T).ln_gamma(x)).T

    columns = [Column(f"γ{i + 1}", _GAMMA) for i in range(len(system.components))]
    tables = _tables([model for model in models if model.liquids], columns, gamma, _ABOUT_GAMMA, None)
    return section("Activity coefficients", tables)
