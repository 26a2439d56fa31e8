"""Models side by side, system by system and on average."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from more_itertools import chunked

from xlthermo.domain import Fit, System
from xlthermo.report import measures, wording
from xlthermo.report.chart import FEWEST_BARS, Axis, BarChart, Bars
from xlthermo.report.document import Charts, Column, Heading, Parts, Sheet, Table, link_to, section, sheet_key
from xlthermo.report.findings import verdict_cell
from xlthermo.report.measures import Measure
from xlthermo.report.outcome import Outcome

Systems = Sequence[tuple[System, Sequence[Fit]]]
Variants = dict[str, dict[str, list[Fit]]]  # by what was asked for, such as "NRTL, pso", and then by system

_SYSTEMS_IN_A_CHART = 20
_AICC_MEANING = (
    "AICc weighs the deviations against the number of free parameters. It compares only fits of the same "
    "measurements by the same objective, so it is given above the lowest of those; under 2 is a tie."
)


def comparison_sheets(outcome: Outcome, asked: Callable[[str], bool]) -> list[Sheet]:
    """Of liquids. It is written only if it says more than the Summary and the systems' own sheets."""
    systems = [(system, fits) for system, fits in outcome.by_system("lle") if measures.RMSD.known(fits)]
    fits = [fit for _, own in systems for fit in own]
    further = measures.held_by(fits, (measures.LEAVE_ONE_OUT, measures.LITERATURE))
    wanted = fits and (systems[0][0].all_sheets or asked(sheet_key("Comparison", general=True)))
    telling = further or (len(systems) > 1 and len(fits) > 2)
    return [comparison_sheet("Comparison", systems, measures.RMSD, [])] if telling or wanted else []


def comparison_sheet(name: str, systems: Systems, deviation: Measure, closing: Parts) -> Sheet:
    """Of the systems of one kind, whose fits have this `deviation`."""
    variants: Variants = {}
    for system, fits in systems:
        for variant, own in wording.by_variant(fits).items():
            if solved := [fit for fit in own if deviation.of(fit) is not None]:
                variants.setdefault(variant, {})[system.name] = solved
    held = measures.held_by([fit for _, fits in systems for fit in fits], measures.COMPARED)
    parts: list[Parts] = [_table(systems, held)]
    if any(len(own) > 1 for own in variants.values()):
        names = [system.name for system, fits in systems if deviation.known(fits)]
        charts = Charts(_charts(variants, names, deviation) if len(names) >= FEWEST_BARS else [], across=1)
        means = section("Means over the systems", _means(variants, held, deviation))
        parts = [means, Heading("System by system"), parts, charts]
    subtitle, about = "A low deviation counts only where the verdict is consistent.", "The fits side by side."
    return Sheet(name, "Comparison of models", [parts, closing], subtitle, about=about, general=True)


def _average(fits: Mapping[str, Sequence[Fit]], measure: Measure, systems: Collection[str]) -> float | None:
    """Each system counts once, however many isotherms of it were fitted apart."""
    known = [fmean(own) for system in systems if (own := measure.known(fits.get(system, ())))]
    return measure.average(known) if known else None


def _means(variants: Variants, held: Sequence[Measure], deviation: Measure) -> Table:
    shared = set.intersection(*map(set, variants.values()))
    uneven, rows = any(own.keys() != shared for own in variants.values()), []
    for name, own in variants.items():
        usable = sum(all(fit.usable for fit in fits) for fits in own.values())
        of_shared = _average(own, deviation, shared) if uneven else None
        rows.append([name, len(own), usable, *(_average(own, measure, own) for measure in held), of_shared])
    columns = [Column("Model", span=3), Column("Systems", "0"), Column("Usable", "0")]
    columns += [replace(measure.column, span=2) for measure in held]
    columns.append(Column(f"{deviation.column.header}, shared systems", deviation.column.format, span=2))
    notes = ["Each mean is over the systems that have the figure, usable or not."]
    notes += [f"For {one.column.header} it is the median." for one in held if one.average is not fmean]
    if uneven:
        notes.append(f"Shared systems are those for which every model has a result: {len(shared)} here.")
    return Table(columns, rows, notes)


def aicc_differences(fits: Mapping[str, Fit]) -> dict[str, tuple[float, str]]:
    """By label: how far a fit's AICc lies above the lowest that it compares with, and whose that is."""
    alike: dict[object, dict[str, float]] = {}
    for label, fit in fits.items():
        if (aicc := getattr(fit, "aicc", None)) is not None and math.isfinite(aicc):
            weighting = (fit.settings.get(name) or None for name in measures.WEIGHTING_OPTIONS)
            data = tuple(own.number for own in getattr(fit, "lines", ()))
            alike.setdefault((fit.objective, data, *weighting), {})[label] = aicc
    return {
        label: (aicc - min(group.values()), min(group, key=group.__getitem__))
        for group in alike.values()
        if len(group) > 1
        for label, aicc in group.items()
    }


def _table(systems: Systems, held: Sequence[Measure]) -> Table:
    columns = [Column("System", span=3), Column("Model", span=2), *(measure.column for measure in held)]
    columns += [Column("ΔAICc", "0.0"), Column("Verdict", span=2), Column("ΔAICc counts from", span=3)]
    rows = []
    for system, fits in systems:
        differences = aicc_differences(named := wording.labelled(fits))
        for label, fit in named.items():
            difference, lowest = differences.get(label, (None, None))
            figures = (measure.of(fit) for measure in held)
            rows.append([link_to(system.name), label, *figures, difference, verdict_cell(fit), lowest])
    return Table(columns, rows, [measures.meanings(held), _AICC_MEANING if any(r[-1] for r in rows) else ""])


def _charts(variants: Variants, systems: Sequence[str], deviation: Measure) -> Iterator[BarChart]:
    header = deviation.column.header
    title = f"{header} of {next(iter(variants))} by system" if len(variants) == 1 else f"{header} by system"
    for shown in chunked(systems, _SYSTEMS_IN_A_CHART):
        bars = [
            Bars(name, [_average(fits, deviation, own) for own in (*([one] for one in shown), systems)], k)
            for k, (name, fits) in enumerate(variants.items())
        ]
        yield BarChart(title, [*shown, "Mean of all"], Axis(header, log=None), bars)
