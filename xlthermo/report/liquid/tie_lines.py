"""Tables with a row for each liquid of each tie line, and a group of columns for each model."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain import Fit, System
from xlthermo.domain.composition import basis_masses, to_mole
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report import findings, wording
from xlthermo.report.document import Cell, Column, Parts, Table, Tone, section
from xlthermo.report.formats import figure, fraction_columns
from xlthermo.report.liquid.curves import DrawnModel, drawn_models

Entries = Callable[[Any, FittedLine], Sequence[Sequence[Any]]]  # [phase][component], of a fit's tie line

PHASES = ("I", "II", "III")
_FRACTIONS_ACROSS = 15
_NUMBER, _T = Column("Tie line"), Column("T [K]", "0.00")


def _tables(
    models: Sequence[DrawnModel],
    columns: Sequence[Column],
    entries: Entries,
    note: str,
    red: Collection[int] | None = None,
) -> Iterator[Table]:
    """Each model has the `columns`, and so have the measurements if the `red` lines are given."""
    models = sorted(models, key=lambda model: model.colour)  # as in the other tables
    for beside in wording.batches(models, max(_FRACTIONS_ACROSS // len(columns) - 1, 1)):
        groups = {
            name: [replace(one, group=name) for one in columns]
            for name in ("Measured", *(m.name for m in beside))
        }
        own = [
            (model.name, fit, line)
            for model in beside
            for fit in model.fits
            for line in fit.lines + fit.left_out
        ]
        several = len({line.line.T for *_, line in own}) > 1
        rows: dict[str, dict[Column, Cell]] = {}
        for name, fit, line in sorted(own, key=lambda entry: entry[2].number):
            tone: Tone = "muted" if line.line.left_out else "bad" if line.number in (red or ()) else "plain"
            for phase, measured, values in zip(PHASES, line.measured, entries(fit, line), strict=False):
                row: dict[Column, Any] = {
                    _NUMBER: f"{line.number}, {phase}",
                    _T: line.line.T if several else None,
                }
                row.update(zip(groups["Measured"], () if red is None else measured, strict=False))
                row.update(zip(groups[name], values, strict=True))
                rows.setdefault(row[_NUMBER], {}).update({k: _toned(one, tone) for k, one in row.items()})
        yield Table.across(rows.values(), note)


def _toned(entry: Any, tone: Tone) -> Cell:
    return replace(entry, tone=tone) if isinstance(entry, Cell) else Cell(entry, tone=tone)


def measured_and_calculated(system: System, fits: Sequence[Fit]) -> Parts:
    models, outliers = drawn_models(fits), findings.outliers(system, fits)
    notes = [f"Phase I is rich in {system.components[0].name}."]
    if any(line.third for line in system.tie_lines):
        notes.append("A tie line with a phase III is a tie triangle.")
    if outliers:
        notes.append("Red: out of line with the other tie lines.")
    for model in models:
        if whole := [
            line.number for fit in model.fits for line in fit.lines if len(set(line.calculated)) == 1
        ]:
            notes.append(
                f"{model.name} does not split {wording.tie_lines(whole)}: the midpoint stands for its phases."
            )
    if left_out := sorted({line.number for model in models for fit in model.fits for line in fit.left_out}):
        notes.append(f"Left out of the fit and of the RMSD (grey): {wording.tie_lines(left_out)}.")
    tables = _tables(
        models, fraction_columns(system, ""), lambda _, line: line.calculated, " ".join(notes), outliers
    )
    return section("Measured and calculated tie lines", tables)


def deviations(system: System, models: Sequence[DrawnModel]) -> Parts:
    weights = [f"{line.weight:g} for {n}" for n, line in enumerate(system.tie_lines, 1) if line.weight != 1]
    note = f"The weights of the tie lines are 1, but {', '.join(weights)}." if weights else ""
    columns = fraction_columns(system, "", "+0.0000;-0.0000;0")
    tables = _tables(
        models, columns, lambda _, line: np.subtract(line.calculated, line.measured).tolist(), note
    )
    return section("Calculated minus measured tie lines", tables)


def activity_coefficients(system: System, models: Sequence[DrawnModel]) -> Parts:
    def entries(fit: LiquidFit, line: FittedLine) -> list[list[Cell]]:
        x = to_mole(np.transpose(line.calculated), basis_masses(system))
        gamma = np.exp(fit.parameter_set.at(line.line.T).ln_gamma(x))
        return [list(map(figure, liquid)) for liquid in gamma.T.tolist()]

    note = (
        "At each fit's calculated compositions, on a mole-fraction scale with the pure liquids as reference. "
        "Tie lines alone fix only the ratios of γ between the two liquids."
    )
    columns = [Column(f"γ{i + 1}") for i in range(len(system.components))]
    return section(
        "Activity coefficients", _tables([one for one in models if one.liquids], columns, entries, note)
    )
