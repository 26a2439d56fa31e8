"""A system's sheet of pair measurements: how well each fit gives them, azeotropes, the point test, charts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from more_itertools import map_reduce

from xlthermo.analysis.boiling_series import BoilingSeries
from xlthermo.analysis.lines import Missing
from xlthermo.analysis.point_test import PASS_MARK, PointTest, point_tests
from xlthermo.domain import Fit, System, embedded
from xlthermo.fitting.liquid.pair_results import BoilingDiagram
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report import wording
from xlthermo.report.chart import Axis, Chart, Series, curve, curves
from xlthermo.report.data_tables import data_table, data_tables, pair_charts
from xlthermo.report.document import Cell, Charts, Column, Headline, Parts, Sheet, Table, section
from xlthermo.report.text import shorten
from xlthermo.report.wording import pair_title

Tests = Sequence[tuple[BoilingSeries, PointTest | Missing]]
Diagrams = Mapping[str, BoilingDiagram]  # of one series, by the labels of the fits

_POINT_TEST = (
    "Point test of Van Ness, Byer and Gibbs (1973), as Fredenslund, Gmehling and Rasmussen (1977) apply "
    "it: a Legendre series for Gᴱ is fitted to T, P and x alone, and the y that it gives must agree with "
    f"the measured ones within {PASS_MARK} on average. It judges the measurements together with the vapour "
    "pressures, whatever model is fitted."
)


def pair_sheets(system: System, fits: Sequence[Fit]) -> list[Sheet]:
    liquids = wording.of_type(wording.labelled(fits), LiquidFit)
    if not (kinds := data_tables(liquids, of_pairs=True)):
        return []
    diagrams = ((label, diagram) for label, fit in liquids.items() for diagram in fit.pairs.diagrams)
    boiled = map_reduce(diagrams, lambda entry: entry[1].series, reducefunc=dict)
    tests = consistency_tests(fits)
    charts = [chart for series, own in boiled.items() for chart in _charts(system, series, own, [*liquids])]
    charts += [*_test_chart(system, tests), *(chart for kind in kinds for chart in pair_charts(*kind))]
    tables = [(label, table) for _, own in kinds for label, table in own.items()]
    columns = Column("Measurements", span=3), Column("Model", span=2), Column("Agreement", span=7)
    parts = (
        Table(columns, [[table.title, label, table.summary] for label, table in tables]),
        _azeotropes(system, boiled),
        section("Consistency of the bubble points", _test_table(system, tests)),
        Charts(charts),
        [section(first.title, data_table(first, own)) for first, own in kinds],
        section("What was assumed", dict.fromkeys(note for _, table in tables for note in table.notes)),
    )
    subtitle = f"{wording.mixture(system)}. All fractions here are mole fractions."
    about = f"{wording.listing(first.title.lower() for first, _ in kinds).capitalize()}, beside the fits."
    title, said = f"{system.name}: measurements of pairs", _test_headline(system, tests)
    return [Sheet(system.name, title, parts, subtitle, "pairs", about, headlines=[said])]


def _where(system: System, series: BoilingSeries) -> tuple[str, str]:
    level = f"{series.level:.5g} K" if series.isothermal else f"{series.level:.4g} bar"
    return pair_title(system, series.pair), level


def _azeotropes(system: System, boiled: Mapping[BoilingSeries, Diagrams]) -> Parts:
    found = [(label, diagram) for own in boiled.values() for label, diagram in own.items()]
    if found and not any(diagram.azeotropes or diagram.liquids for _, diagram in found):
        return "No fit gives an azeotrope for these pairs, at the measured P or T."
    rows = [[*_where(system, one.series), label, " ".join(_sentences(system, one))] for label, one in found]
    columns = Column("Pair", span=3), "At", Column("Model", span=2), Column("Calculated", span=6)
    return section("Azeotropes", Table(columns, rows))


def _sentences(system: System, diagram: BoilingDiagram) -> Iterator[str]:
    name = embedded(system.components[diagram.series.pair[0]].name)
    for one in diagram.azeotropes:
        extreme = "minimum-boiling" if one.minimum_boiling else "maximum-boiling"
        kind = "heterogeneous" if one.liquids else extreme
        where = f"{one.P:.4g} bar" if diagram.series.isothermal else f"{one.T:.2f} K"
        yield f"A {kind} azeotrope at {where}, with a mole fraction of {one.x:.3f} of {name}."
        if one.liquids:
            yield f"It condenses to two liquids, of {_fractions(one.liquids)}."
    if not diagram.azeotropes:
        yield "No azeotrope."
    if diagram.liquids and not any(one.liquids for one in diagram.azeotropes):
        yield f"Two liquids boil together between mole fractions of {_fractions(diagram.liquids)} of {name}."


def _fractions(liquids: Iterable[float]) -> str:
    """With the digits that tell a nearly pure liquid from a pure one."""
    decimals = {x: next((n for n in range(3, 9) if min(x, 1 - x) >= 10.0 ** (1 - n)), 9) for x in liquids}
    return " and ".join(f"{x:.{count}f}" for x, count in decimals.items())


def _charts(system: System, series: BoilingSeries, diagrams: Diagrams, labels: list[str]) -> list[Chart]:
    """T-x-y or P-x-y, and y-x. A fit has the colour of its place among the `labels`."""
    symbol, unit = ("P", "bar") if series.isothermal else ("T", "K")
    measured = getattr(series, symbol)
    phases = [
        Series("Liquid, measured", series.x, measured, colour="ink"),
        Series("Vapour, measured", series.y, measured, colour="grey", marker="triangle"),
    ]
    diagonal = curve("", (0, 1), (0, 1), "grey", width=0.75)
    vapor = [diagonal, Series("Measured", series.x, series.y, colour="ink")]
    for label, diagram in diagrams.items():
        level = np.array(getattr(diagram, symbol), float)
        # What lies far beyond the measurements and the pure ends would squeeze them into a corner.
        low, high = np.nanpercentile([*measured, level[0], level[-1]], [0, 100])
        reach = 2 * (high - low) + 0.02 * high
        level[(level < low - reach) | (level > high + reach)] = np.nan
        phases.append(curves(label, [(diagram.x, level), (diagram.y, level)], labels.index(label)))
        vapor.append(curve(label, diagram.x, diagram.y, labels.index(label)))
    name, title = shorten(system.components[series.pair[0]].name, 30), ", ".join(_where(system, series))
    return [
        Chart(f"{symbol}-x-y: {title}", Axis(f"x and y of {name}", 0, 1), Axis(f"{symbol} [{unit}]"), phases),
        Chart(f"y-x: {title}", Axis(f"x of {name}", 0, 1), Axis(f"y of {name}", 0, 1), vapor),
    ]


def consistency_tests(fits: Sequence[Fit]) -> Tests:
    """The point test of each series of bubble points that has y, among those of one system's fits."""
    boiled = [fit.job.system for fit in fits if isinstance(fit, LiquidFit) and fit.pairs.diagrams]
    return point_tests(boiled[0]) if boiled else []


def _test_table(system: System, tests: Tests) -> Table:
    columns = [Column("Pair", span=3), Column("At"), Column("Terms", "0")]
    columns += [Column(*own, 1, "Mean deviation") for own in (("in P", "0.00%"), ("in y", "0.0000"))]
    rows = []
    for series, test in tests:
        figures = [None] * 3 if isinstance(test, Missing) else [test.terms, test.in_P, test.in_y]
        rows.append([*_where(system, series), *figures, _test_verdict(test)])
    return Table([*columns, Column("Verdict", span=5)], rows, _POINT_TEST)


def _test_verdict(test: PointTest | Missing) -> Cell:
    if isinstance(test, Missing):
        return Cell(f"Not tested. {test.reason}", tone="muted")
    if test.passed:
        return Cell("Passed.", tone="good")
    deviation, x = max(zip(map(abs, test.deviations), test.x, strict=True))
    words = f"Failed: y does not agree with T, P and x, most of all at x = {x:.4g} (by {deviation:.3f})."
    return Cell(f"{words} Check the analyses and the vapour pressures.", tone="warning")


def _test_headline(system: System, tests: Tests) -> Headline:
    done = [(series, test) for series, test in tests if isinstance(test, PointTest)]
    if failed := [pair_title(system, series.pair) for series, test in done if not test.passed]:
        words = f"The bubble points of {wording.listing(failed)} fail the test of thermodynamic consistency."
        return Headline(words, "data", "warning")
    return Headline("The bubble points pass the test of thermodynamic consistency." if done else "", "data")


def _test_chart(system: System, tests: Tests) -> list[Chart]:
    """Consistent measurements scatter about 0."""
    done = [(", ".join(_where(system, own)), test) for own, test in tests if isinstance(test, PointTest)]
    points = [Series(name, one.x, one.deviations, marker=k, colour=k) for k, (name, one) in enumerate(done)]
    limits = [curve("", (0, 1), (y, y), "grey", "dashed", 0.75) for y in (-PASS_MARK, PASS_MARK)]
    axes = Axis("x of the first component named", 0, 1), Axis("Calculated less measured y")
    return [Chart("Point test", *axes, [*limits, *points])] if points else []
