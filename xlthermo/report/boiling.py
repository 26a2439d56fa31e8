"""A system's sheet of boiling: its azeotropes, the pairs' T-x-y charts and a ternary's residue curves."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from xlthermo.domain import Fit, System, embedded
from xlthermo.domain.names import counted
from xlthermo.fitting.liquid.boiling import Boiling, SystemAzeotrope
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.models.vapor import dimerization
from xlthermo.report import wording
from xlthermo.report.chart import Axis, Chart, curve
from xlthermo.report.choice import ranked
from xlthermo.report.document import Cell, Charts, Column, Headline, Sheet, Table, section
from xlthermo.report.formats import fraction_columns
from xlthermo.report.ternary import ternary_chart, ternary_curves, ternary_series
from xlthermo.report.text import shorten

_MOST_ISOBARS = 10  # with more pairs, only those that have an azeotrope are drawn


def boiling_sheets(system: System, fits: Sequence[Fit], charted: bool = True) -> list[Sheet]:
    liquids = wording.of_type(ranked(fits), LiquidFit)
    if not (results := {label: fit.boiling for label, fit in liquids.items() if fit.boiling}):
        return []
    label, taken = next(iter(results.items()))
    count = counted(len(taken.azeotropes), "azeotrope") if taken.azeotropes else "no azeotrope"
    answer = f"At {taken.P:g} bar, {label} gives {count}."
    if not liquids[label].usable:
        answer += " That fit is not usable, so do not rely on this."
    elif unmeasured := [pair for one in taken.azeotropes for pair in one.unboiled_pairs]:
        pairs = wording.listing(map(system.pair_name, unmeasured))
        answer += f" With no bubble points of {pairs}, that is a prediction, and may be wrong."
    pure = ", ".join(
        f"{embedded(one.name)} {f'{T:.1f} K' if np.isfinite(T) else 'none'}"
        for one, T in zip(system.components, taken.boiling_points, strict=True)
    )
    listed = {name: own for name, own in results.items() if own is taken or liquids[name].usable}
    dimers = ", in which carboxylic acids form dimers" if any(map(dimerization, system.components)) else ""
    parts = (
        f"{answer} Boiling points: {pure}.",
        section("Azeotropes", _azeotropes(system, listed)),
        Charts(_charts(system, label, taken) if charted or system.all_sheets else []),
        section("What was assumed", f"The vapour is an ideal gas{dimers}.", taken.notes),
    )
    title, about = f"{system.name}: boiling at {taken.P:g} bar", "Azeotropes and boiling diagrams."
    subtitle = wording.mixture(system)
    return [Sheet(system.name, title, parts, subtitle, "boiling", about, headlines=[Headline(answer)])]


def _held(azeotrope: SystemAzeotrope) -> tuple[int, ...]:
    return tuple(np.flatnonzero(azeotrope.x).tolist())


def _azeotropes(system: System, results: Mapping[str, Boiling]) -> Table:
    """The fits' answers for the same components stand together."""
    found, rows = [(label, one) for label, own in results.items() for one in own.azeotropes], list[list]()
    for label, one in sorted(found, key=lambda entry: (len(_held(entry[1])), _held(entry[1]))):
        kind = f"{one.kind.capitalize()}, {'two liquids' if len(one.liquids) > 1 else 'one liquid'}"
        doubt = "Rests on the prior alone for" if one.prior_pairs else "No bubble points of"
        pairs = one.prior_pairs or one.unboiled_pairs
        evidence = Cell(f"{doubt} {wording.pair_list(pairs)}", tone="warning") if pairs else "Bubble points"
        rows.append([label, kind, one.T, *one.x, evidence])
        for x in one.liquids if len(one.liquids) > 1 else ():
            rows.append([None, *(Cell(value, tone="muted") for value in ("one of its liquids", None, *x))])
    columns = [Column("Model", span=2), Column("Kind", span=3), Column("T [K]", "0.00")]
    columns += fraction_columns(system, f"{system.basis.capitalize()} fractions")
    return Table([*columns, Column("Evidence", span=3)], rows)


def _charts(system: System, label: str, own: Boiling) -> Iterator[Chart]:
    names = [one.name for one in system.components]
    if own.residue_curves:
        series = [
            ternary_curves("Residue curves", own.residue_curves, 0, width=0.75),
            ternary_curves("Boiling binodal", own.binodal, 1),
            ternary_series("Azeotropes", [one.x for one in own.azeotropes], colour="ink"),
        ]
        corners = [
            f"{shorten(name, 22)}, {T:.0f} K" if np.isfinite(T) else name
            for name, T in zip(names, own.boiling_points, strict=True)
        ]
        yield ternary_chart(f"Residue curves by {label}, {system.basis} fractions", corners, series, names)
    for pair, states in own.isobars.items():
        if len(own.isobars) <= _MOST_ISOBARS or pair in map(_held, own.azeotropes):
            across = Axis(f"Mole fraction of {shorten(names[pair[0]], 30)}", 0, 1)
            series = [curve("Liquid", states.x[0], states.T, 0), curve("Vapour", states.y[0], states.T, 1)]
            yield Chart(f"T-x-y: {wording.pair_title(system, pair)}", across, Axis("T [K]"), series)
