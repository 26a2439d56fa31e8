"""The live sheet: what to type first, then each fit's answer, then the working, which is not printed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from more_itertools import chunked

from xlthermo.domain import Fit, System
from xlthermo.domain.composition import basis_masses
from xlthermo.domain.temperature import SAME_TEMPERATURE, SURELY_CELSIUS
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.parameter_set import PARTS, temperature_functions
from xlthermo.report.choice import advice, ranked
from xlthermo.report.document import Cell, Column, EndOfPrint, Facts, Paragraph, Parts, Sheet, Table, section
from xlthermo.report.findings import TONES, errors_and_warnings, line, subject, verdict, who_says
from xlthermo.report.liquid.curves import main_temperature, where_they_hold
from xlthermo.report.live.formulas import Formula, in_steps, placed

_COMPONENT = Column("Component", span=4)
_FIGURES, _DIGITS = "[<0.01]0.000E+00;[>=1000]0.000E+00;0.0000", "0.000000"
_FITS_IN_A_TABLE, _STEPS_ACROSS = 4, 5
_HIGHEST_TEMPERATURE = 5000.0  # K
_HEADERS = {"b": "b [K]", "f": "f [1/K]", "d": "d [1/K]"}
_ANY_SCALE = (
    "Any scale will do, since the amounts are divided by their sum. The mixture is taken as one liquid, even "
    "where it would split."
)


def live_sheets(system: System, fits: Sequence[Fit]) -> list[Sheet]:
    if not (liquids := ranked([fit for fit in fits if isinstance(fit, LiquidFit) and fit.temperatures])):
        return []
    composition, x = _composition(system)
    T_cell, T = placed("T", main_temperature(next(iter(liquids.values()))))
    typed_T = replace(T_cell, tone="input", limits=(min(SURELY_CELSIUS, T.value), _HIGHEST_TEMPERATURE))
    answers, remarks, ranges, steps = {}, [], {}, []
    for number, (label, fit) in enumerate(liquids.items()):
        title = label if fit.usable else f"{label} ({verdict(fit)})"
        try:
            tables, answers[title] = _working(fit.parameter_set, T, x, f"fit{number}")
        except TypeError:
            remarks.append((title, Cell("This model cannot be written as plain formulas.", tone="warning")))
            continue
        ranges[title] = [_range(fit, T)]
        steps.append(section(title, Paragraph(fit.parameter_set.equation, "muted"), tables, level=2))
    spans = who_says(ranges)
    facts = [("; ".join(titles) if len(spans) > 1 else "Range", cell) for cell, titles in spans.items()]
    for one, labels in who_says({label: errors_and_warnings(fit) for label, fit in liquids.items()}).items():
        remarks.append((subject(labels, len(liquids)), Cell(line(one), tone=TONES[one.severity])))
    results = advice(liquids), _answers(system, answers, x), Facts(facts + remarks, 4)
    printed = Facts([("T [K]", typed_T)], 4), composition, section("Activity coefficients", results)
    parts = printed, EndOfPrint(), section("Working", steps)
    subtitle = "Type in the shaded cells. These are plain formulas: they need no macros and no Python."
    title, about = f"{system.name}: activity calculator", "γ and activities at any composition that you type"
    return [Sheet(system.name, title, parts, subtitle, "live", about, pages=1)]


def _composition(system: System) -> tuple[Table, Sequence[Formula]]:
    n, lines = len(system.components), system.used_tie_lines
    rows, moles = [], []
    for i, typed in enumerate(lines[0].phases[0] if lines else (round(1 / n, 3),) * n):
        cell, amount = placed(f"amount{i}", typed)
        M_cell, M = placed(f"M{i}", float(basis_masses(system)[i])) if system.basis == "mass" else (None, 1)
        rows.append([system.components[i].name, replace(cell, tone="input", limits=(0, 1e9)), M_cell])
        moles.append(amount / M)
    cells, x = zip(*(placed(f"x{i}", own / sum(moles), _FIGURES) for i, own in enumerate(moles)), strict=True)
    headers = f"{system.basis.capitalize()} fraction", "M [g/mol]", "Mole fraction x"
    columns = [_COMPONENT, *(Column(header, span=2) for header in headers)]
    return Table(columns, [[*row, cell] for row, cell in zip(rows, cells, strict=True)], _ANY_SCALE), x


def _answers(system: System, ln_gamma: Mapping[str, list[Formula]], x: Sequence[Formula]) -> Iterator[Table]:
    """The fits side by side, by their titles."""
    for beside in chunked(enumerate(ln_gamma), _FITS_IN_A_TABLE):
        span = 2 if 2 * len(beside) <= _FITS_IN_A_TABLE else 1
        columns = [Column(name, span=span, group=own) for _, own in beside for name in ("γ", "Activity x·γ")]
        rows: list[list[Cell | str]] = [[component.name] for component in system.components]
        for number, title in beside:
            for i, row in enumerate(rows):
                cell, gamma = placed(f"gamma{number}_{i}", ln_gamma[title][i].exp(), _FIGURES)
                row += [cell, placed(f"activity{number}_{i}", x[i] * gamma, _FIGURES)[0]]
        yield Table([_COMPONENT, *columns], rows)


def _range(fit: LiquidFit, T: Formula) -> Cell:
    T_fitted, where = fit.wider_span or fit.temperatures, where_they_hold(fit)
    low, high = min(T_fitted) - SAME_TEMPERATURE, max(T_fitted) + SAME_TEMPERATURE
    inside = f"The parameters {where}." if fit.usable else "These parameters are not usable at any T."
    outside = f"Extrapolated: the parameters {where}." if fit.usable else inside
    test = f"AND({{{T.name}}}>={low:g},{{{T.name}}}<={high:g})"
    return Cell(inside if low <= T.value <= high else outside, formula=f'=IF({test},"{inside}","{outside}")')


def _working(values: ParameterSet, T: Any, x: Sequence[Formula], prefix: str) -> tuple[Parts, list[Formula]]:
    """Tables of the coefficients and of the steps that the model's own function takes, and ln γ from them.

    Raises TypeError if formulas cannot say what the model does.
    """
    factors = temperature_functions(np.array([T], object))[:, 0]
    rows, coefficients = [], []
    for k, slot in enumerate(values.model.slots(len(values.components))):
        row, total = {Column("Coefficient", span=2): Cell(slot.label)}, Formula(0.0)
        for part, value, factor in zip(PARTS, values.parts[:, k], factors, strict=True):
            if part in values.parts_in_use and part in slot.term.part_names:
                column = Column(_HEADERS.get(part, part), span=2)
                row[column], term = placed(f"{prefix}_{part}{k}", value, _DIGITS)
                total += term * factor
        row[Column("At T", span=2)], coefficient = placed(f"{prefix}_coefficient{k}", total, _DIGITS)
        rows.append(row)
        coefficients.append(coefficient)
    liquid = values.model(values.components, np.array(coefficients, object), T)
    cells, ln_gamma = in_steps(list(liquid.ln_gamma(np.array(x, object))), f"{prefix}_step", _DIGITS)
    steps = [[f"from {k + 1}", *cells[k : k + _STEPS_ACROSS]] for k in range(0, len(cells), _STEPS_ACROSS)]
    columns = [Column("Steps to ln γ", span=2), *[Column("", span=2)] * _STEPS_ACROSS]
    return [Table.across(rows), Table(columns, steps)], ln_gamma
