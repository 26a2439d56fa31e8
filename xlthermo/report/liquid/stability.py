"""The check of stability, drawn: the tangent-plane distance, G^M, the spinodal and NRTL's miscibility map."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from xlthermo.analysis.gibbs import binary_section, miscibility_boundary, spinodal, tie_line_section
from xlthermo.domain import System, XlthermoError
from xlthermo.domain.composition import basis_masses, to_mass, to_mole
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.report import wording
from xlthermo.report.chart import Axis, Chart, Series, curve, curves, join_paths, texts
from xlthermo.report.document import Charts, Paragraph, Parts, section
from xlthermo.report.liquid.curves import DrawnModel, main_temperature
from xlthermo.report.phase_diagrams import diagram
from xlthermo.report.ternary import ternary_chart, ternary_curves, ternary_series

_MOST_LINES = 12  # to a chart
_MOST_PAIRS = 6  # of more, only those that split are drawn, and no miscibility map
TANGENT_READING = (
    "Each curve is the height of Gᴹ/RT above the tangent, along one calculated tie line from phase I at 0 to "
    "phase II at 1. In equilibrium it touches zero at both and nowhere falls below. These are cuts, in mole "
    "fractions; the verdict comes from a search of all compositions."
)
_PAIR_READING = Paragraph("A pair splits where a straight line touches its curve of Gᴹ twice.", "muted")


def stability_blocks(system: System, models: Sequence[DrawnModel]) -> Iterator[Parts]:
    if not (models := [model for model in models if model.liquids]):
        return
    if distances := Charts((tangent_chart(system, model) for model in models), 3):
        yield section("Distance above the tangent", Paragraph(TANGENT_READING, "muted"), distances)
    try:
        yield section("Where the liquid splits", _PAIR_READING, Charts(_splits(system, models), 3))
    except XlthermoError as error:
        yield Paragraph(f"The Gibbs energy could not be drawn. {error}", "warning")


def tangent_chart(system: System, model: DrawnModel) -> Chart | None:
    """Of more tie lines than a chart can show, a regular sample. A tie triangle has a curve for each side."""
    lines = [(fit, line) for fit in model.liquids for line in fit.lines if len(set(line.calculated)) > 1]
    if not (step := math.ceil(len(lines) / _MOST_LINES)):
        return None
    paths = []
    for fit, line in lines[::step]:
        for side in combinations(dict.fromkeys(line.calculated), 2):
            ends = to_mole(np.transpose(side), basis_masses(system))
            cut = tie_line_section(fit.parameter_set.at(line.line.T), ends)
            (position, gibbs), (first, second) = cut.curve, cut.tangents[0][1]
            paths.append([position, gibbs - first - (second - first) * position])
    x, distance = join_paths(paths)
    # Beyond the two liquids the curves rise steeply, and would flatten the rest.
    distance[distance > 1.1 * distance[(x >= 0) & (x <= 1)].max()] = np.nan
    distance[np.abs(distance) < 1e-9] = 0
    series = [curve(model.name, x, distance, model.colour, width=1)]
    which = "the tie line" if step == 1 else f"one tie line in {step}"
    across = Axis(f"Position on {which}", -0.25, 1.25, step=0.25)
    return Chart(f"Stability: {model.name}", across, Axis("Distance / RT"), series)


def _splits(system: System, models: Sequence[DrawnModel]) -> Iterator[Chart]:
    """Each model at the middle one of its temperatures. Isotherms fitted apart follow a fit of them all."""
    middles = [model.liquids[len(model.liquids) // 2] for model in models]
    middle = main_temperature(max(middles, key=lambda fit: len(fit.temperatures)))
    fits = [min(model.liquids, key=lambda fit: abs(main_temperature(fit) - middle)) for model in models]
    drawn = [(one, fit.parameter_set, main_temperature(fit)) for one, fit in zip(models, fits, strict=True)]
    where = wording.temperature_range(T for *_, T in drawn)
    pairs = list(combinations(range(len(system.components)), 2))
    legible = len(pairs) <= _MOST_PAIRS
    for pair in pairs if legible else sorted({pair for fit in fits for pair in fit.split_pairs}):
        series = []
        for model, parameters, T in drawn:
            cut = binary_section(parameters.at(T), pair)
            x, y = join_paths(cut.tangents)
            series.append(curves(model.name, [cut.curve], model.colour))
            series.append(Series("", x, y, "dashed", colour=model.colour, width=0.75, size=5))
        across = Axis(f"Mole fraction of {system.components[pair[0]].name}", 0, 1)
        yield Chart(f"Pair {wording.pair_list([pair])}, {where}", across, Axis("Gᴹ/RT"), series)
    if len(system.components) == 3:
        masses, series = basis_masses(system), []
        for model, parameters, T in drawn:
            paths = [to_mass(x, masses) for x in spinodal(parameters.at(T))]
            tips = [to_mass(x, masses) for own in diagram(parameters, T).regions for x in own.plait_points]
            series.append(ternary_curves(model.name, paths, model.colour, width=1))
            series.append(ternary_series("", tips, marker="diamond", colour=model.colour, size=7))
        names, axes = wording.numbered_components(system), ("", "", f"{system.basis} fraction")
        yield ternary_chart(f"Spinodal and plait point, {where}", names, series, axes)
    for model, parameters, T in drawn:
        if legible and isinstance(liquid := parameters.at(T), Nrtl):
            yield _miscibility_map(liquid, f"Miscibility map: {model.name}, {T:g} K")


def _miscibility_map(liquid: Nrtl, title: str) -> Chart:
    low = min(-5, 5 * math.floor((liquid.tau.min() - 1) / 5))
    high = max(10, 5 * math.ceil((liquid.tau.max() + 1.5) / 5))
    series, colours = [], dict[float, int]()
    for k, (i, j) in enumerate(combinations(range(liquid.n), 2)):
        if (alpha := round(float(liquid.alpha[i, j]), 3)) not in colours:
            series.append(curves(f"α = {alpha:.3g}", miscibility_boundary(alpha, low, high), k))
        point = Series("", [liquid.tau[i, j]], [liquid.tau[j, i]], "none", k, colours.setdefault(alpha, k))
        series.append(replace(point, size=8, labels=[f"{i + 1}-{j + 1}"], label_side="right"))
    corners = [low + 0.13 * (high - low), high - 0.13 * (high - low)]
    series.append(texts([corners, corners], ["one liquid", "two liquids"]))
    return Chart(title, Axis("τij", low, high), Axis("τji", low, high), series)
