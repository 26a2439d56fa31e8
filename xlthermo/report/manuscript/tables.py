"""The tables of substances, measurements and parameters, laid out as journals print them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from statistics import median_low
from typing import Any

import numpy as np
from more_itertools import map_reduce

from xlthermo.analysis import SystemAnalysis
from xlthermo.domain import CloudPoint, Fit, Pair, Study, System, TieLine, XlthermoError
from xlthermo.domain.temperature import isotherms
from xlthermo.domain.units import R
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.fitting.solid.results import SolubilityFit
from xlthermo.models.eos import EQUATIONS
from xlthermo.properties import identify
from xlthermo.report import formats, wording
from xlthermo.report.analysis import distribution
from xlthermo.report.choice import recommended
from xlthermo.report.data_tables import data_table, data_tables
from xlthermo.report.document import Cell, Column, Exhibit, Table, stacked
from xlthermo.report.measures import AAPD, LITERATURE, RMSD
from xlthermo.report.parameters import AFTER_AT, value_format
from xlthermo.report.solubility.solid import STATE, Solid

NOT_GIVEN = "[not given]"
# The constants of each kind of model, with their headers.
_SIZES = {"r": "r", "q": "q", "q_prime": "q′"}
_CRITICAL, _VOLUME = {"Tc": "Tc [K]", "Pc": "Pc [bar]", "omega": "ω"}, {"Vs": "Vs [cm³/mol]"}
_MELTING = {"Tm": "Tm [K]", "Hfus": "ΔHfus [kJ/mol]"}
_CONSTANTS = _SIZES | _CRITICAL | _VOLUME | _MELTING
_GREEK = {"tau": "τ", "alpha": "α", "Lambda": "Λ"}


def substances(study: Study, fits: Sequence[Fit]) -> Exhibit:
    """With only those constants that the reported fits use."""
    used: set[tuple[str, str]] = set()
    for fit in fits:
        components, of_all = fit.job.system.components, _SIZES if fit.job.model == "UNIQUAC" else {}
        of_solid = _MELTING if getattr(fit, "matrices", None) else {}
        if fit.job.model in EQUATIONS:
            of_all, of_solid = _CRITICAL, _VOLUME
        used |= {(one.name, field) for one in components for field in of_all}
        used |= {(components[1].name, field) for field in of_solid}
    systems, rows, notes = (*study.systems, *(fit.job.system for fit in fits)), [], []
    for name, one in {one.name: one for system in systems for one in system.components}.items():
        cas = one.cas
        with suppress(XlthermoError):
            if not cas and any(lookup.component == name for lookup in study.lookups):
                cas = identify(one).cas
        constants = [formats.constant(getattr(one, k)) if (name, k) in used else None for k in _CONSTANTS]
        rows.append([name, cas or NOT_GIVEN, one.supplier, one.purity, one.M, *constants])
        if estimated := [_CONSTANTS[field].split()[0] for field in one.estimated if (name, field) in used]:
            notes.append(f"Estimated from the structure of {name}: {wording.listing(estimated)}.")
    columns = [Column("Substance", span=3), Column("CAS number", span=2), Column("Supplier", span=2)]
    table = Table([*columns, "Purity", Column("M [g/mol]", "0.00"), *_CONSTANTS.values()], rows, notes)
    return Exhibit("The substances, and their constants in the models." if used else "The substances.", table)


def _stated(symbol: str, uncertainties: Iterable[Any], unit: str = "") -> str:
    """Such as "u(T) = 0.1 K", or the largest where they differ."""
    known = {float(f"{u:.2g}") for own in uncertainties if own for u in np.ravel(own) if u}
    value = np.format_float_positional(max(known), trim="-") if known else NOT_GIVEN
    return f"u({symbol}) {'≤' if len(known) > 1 else '='} {value} {unit}".strip()


def _caption(what: str, system: System, rows: Sequence[TieLine | CloudPoint]) -> str:
    at, w = wording.temperature_range(row.T for row in rows), formats.fraction_symbol(system)
    return (
        f"{what} of {wording.mixture(system)} at {at}{wording.conditions(system)}, in {system.basis} "
        f"fractions {w}. Standard uncertainties: {_stated('T', [system.T_uncertainty], 'K')} and "
        f"{_stated(w, (row.uncertainty for row in rows))}."
    )


def tie_lines(analysis: SystemAnalysis) -> Exhibit:
    caption = _caption("Tie lines", analysis.system, analysis.system.tie_lines)
    return Exhibit(" ".join([caption, *analysis.system.notes]), distribution.table(analysis))


def cloud_points(system: System) -> Exhibit:
    points = system.cloud_points
    columns = {Column("T [K]"): formats.measured([point.T for point in points], [])}
    for i, column in enumerate(formats.fraction_columns(system, "")):
        stated = [point.uncertainty[i] for point in points if point.uncertainty]
        columns[column] = formats.measured([point.x[i] for point in points], stated)
    return Exhibit(_caption("Cloud points", system, points), Table.down(columns))


def other_measurements(systems: Iterable[Mapping[str, LiquidFit]]) -> Iterator[Exhibit]:
    """Such as bubble points, beside the fit to take."""
    for fits in map(recommended, systems):
        for first, tables in (*data_tables(fits, of_pairs=False), *data_tables(fits, of_pairs=True)):
            if first.key != "cloud_points":
                of = wording.mixture(fits[next(iter(tables))].job.system)
                yield Exhibit(f"{first.title} for {of}, measured and calculated.", data_table(first, tables))


def solubilities(solid: Solid) -> Exhibit:
    points, y = solid.data.points, solid.symbol
    rows = [
        [*solid.state(one.T, one.P, one.cosolvent), density, *formats.with_exponent(one.y, one.uncertainty)]
        for one, density in zip(points, solid.density.tolist(), strict=True)
    ]
    columns = [*STATE, Column("Density [kg/m³]", "0.0"), Column(y, span=2), Column(f"u({y})", span=2)]
    stated = [_stated("T", [solid.system.T_uncertainty], "K")]
    stated += [] if solid.data.liquid else [_stated("P", [solid.system.P_uncertainty], "bar")]
    stated += [] if any(point.uncertainty for point in points) else [_stated(y, [])]
    caption = f"Mole fraction solubility {y} of {solid.mixture}. Standard uncertainties:"
    notes = ["The density is that of the pure fluid."] if np.isfinite(solid.density).any() else []
    notes += ["Cosolvent is its mole fraction, free of the solid."] if solid.data.cosolvent.any() else []
    return Exhibit(f"{caption} {wording.listing(stated)}.", Table(columns, rows, notes))


def liquid_parameters(fits: Iterable[LiquidFit]) -> Iterator[Exhibit]:
    """A table for each model, with a row for each pair of each system."""
    for model, own in map_reduce(fits, lambda fit: fit.job.model).items():
        tables = map_reduce(own, lambda fit: fit.job.system.name, reducefunc=_pairs)
        mixture = f"for {wording.mixture(own[0].job.system)}"
        of = "(components are numbered as in the data)" if len(tables) > 1 else mixture
        yield Exhibit(f"{model} parameters {of}.", stacked(tables))


def _pairs(fits: Sequence[LiquidFit]) -> Table:
    """Of one system and model: its fit, or that of each isotherm."""
    rows, notes = list[dict](), []
    for fit in fits:
        model, n = fit.parameter_set.model, len(fit.job.system.components)
        isothermal = len(isotherms(fit.temperatures)) == 1
        pairs = combinations(range(n), 2) if model.terms else ()
        own = [_pair_cells(fit, pair, isothermal) for pair in pairs] or [{}]
        at = wording.temperature_range(wording.fitted_temperatures(fit) or fit.temperatures)
        closing = {measure.column: measure.of(fit) for measure in (RMSD, LITERATURE)}
        rows += [{Column("T [K]", span=2): at.removesuffix(" K"), **own[0], **closing}, *own[1:]]
        notes.append(f"{fit.equation}. A coefficient that is not shown is 0.")
        for term in model.terms:
            if term.symbol == "tau" and isothermal:
                notes.append("Δu = −RT ln τ." if term.logarithmic else "Δg = RT τ.")
        values = zip(model.slots(n), fit.parameter_set.a, strict=True)
        if triples := [f"{one.term.symbol}{one.digits} = {a:.5f}" for one, a in values if len(one.index) > 2]:
            notes.append(f"{fit.job.system.name}: {'; '.join(triples)}.")
    return Table.across(rows, "\n".join(notes))


def _pair_cells(fit: LiquidFit, pair: Pair, isothermal: bool) -> dict[Any, Cell]:
    """By their headers: the parts of each coefficient, and at a single T its value and its energy."""
    parameters, T = fit.parameter_set, median_low(fit.temperatures)
    slots, matrices = parameters.model.slots(len(parameters.components)), parameters.matrices()
    parts, values, energies = {"i-j": Cell(wording.pair_list([pair]))}, {}, {}
    sides = {pair: "ij", pair[::-1]: "ji"}
    for term in parameters.model.terms:
        own = {k: sides[one.index] for k, one in enumerate(slots) if one.term == term and one.index in sides}
        for part, name in term.part_names.items():
            for k, ij in own.items() if name == term.symbol or np.any(matrices.get(name)) else ():
                shown = Cell(getattr(parameters, part)[k], formats.parameter_format(f"{name}12")[:-1])
                parts[f"{_GREEK.get(name, name)}{ij}{' [K]' if part == 'b' else ''}"] = shown
        for k, ij in own.items() if term.thermal and isothermal else ():
            value = parameters.at(T).coefficients[k]
            values[f"{term.letter}{ij}"] = formats.reading(np.exp(value) if term.logarithmic else value)
            if term.symbol == "tau":
                symbol, sign = ("Δu", -1) if term.logarithmic else ("Δg", 1)
                energies[f"{symbol}{ij} [J/mol]"] = Cell(sign * R * T * value, "0")
    return parts | values | energies


def solid_parameters(solids: Sequence[Solid]) -> list[Exhibit]:
    """A table for each solid or, where they outnumber the models, for each model."""
    by_model: dict[str, dict[str, Table]] = {}
    for fit in (fit for solid in solids for fit in solid.solved.values()):
        row = {AAPD.column: fit.aapd, **{Column(name, span=2): cell for name, cell in _values(fit)}}
        by_model.setdefault(fit.job.model, {})[fit.job.system.name] = Table.across([row], _solid_notes([fit]))
    if len(solids) <= len(by_model):
        return [*map(_of_solid, solids)]
    return [Exhibit(f"{model} parameters.", stacked(own, named=True)) for model, own in by_model.items()]


def _of_solid(solid: Solid) -> Exhibit:
    fits = solid.solved.values()
    rows = [
        [None if k else fit.job.model, None if k else fit.aapd, *entries]
        for fit in fits
        for k, entries in enumerate(_values(fit) or [()])
    ]
    columns = [Column("Model", span=3), AAPD.column, Column("Name", span=3), Column("Value", span=2)]
    table = Table(columns, rows, _solid_notes(fits))
    return Exhibit(f"Parameters for the solubility of {solid.mixture}.", table)


def _solid_notes(fits: Iterable[SolubilityFit]) -> str:
    lines = []
    for fit in fits:
        lines.append(f"{fit.job.model}: {wording.sentence(fit.equation)}")
        lines += [f"κ1 of {one.component} is {one.value:.5f}." for one in fit.kappa1]
        if fit.job.model in EQUATIONS and any(one.name == "B" for one in fit.parameters):
            lines.append(f"In {fit.job.model}, the sublimation pressure has ln(Psub/bar) = A − B/T.")
        lines += [AFTER_AT for one in fit.parameters if "@" in one.name]
    return "\n".join(dict.fromkeys(lines))


def _values(fit: SolubilityFit) -> list[tuple[str, Cell]]:
    return [(wording.name_with_unit(one), Cell(one.value, value_format(one, fit))) for one in fit.parameters]
