"""The T-x diagram of two components: mutual solubilities, cloud points and critical solution points."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from xlthermo.analysis.gibbs import crowded
from xlthermo.domain import System
from xlthermo.domain.composition import Array, basis_masses, to_mass
from xlthermo.domain.temperature import isotherms
from xlthermo.equilibrium.incipient import coexisting_liquids
from xlthermo.equilibrium.pairs import least_stable
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report.chart import Axis, Chart, Series, curves
from xlthermo.report.liquid.curves import NEXT_FEED, DrawnModel

_STEPS = 21  # from one end of a curve, or critical point, to the next
_TRACE = 0.02  # a solubility below this cannot be read off a linear scale


def binary_charts(system: System, models: Sequence[DrawnModel]) -> list[Chart]:
    """The T-x chart, and the same on a log scale where a liquid is nearly pure."""
    used = [(line.T, line.phases) for line in system.used_tie_lines]
    left_out = [(line.T, line.phases) for line in system.tie_lines if line.left_out]
    clouds = [(point.T, (point.x,)) for point in system.cloud_points]
    measured = [
        _points("Measured", used, colour="ink", size=4),
        _points("Cloud points", clouds, colour="ink", marker="triangle", size=5),
        _points("Left out", left_out, colour="grey", marker="cross"),
    ]
    fraction = f"{system.basis.capitalize()} fraction"
    across = Axis(f"{fraction} of {system.components[1].name}", 0, 1)
    drawn = [list(_model(model)) for model in models]
    main, marks = [*measured, *(own[0] for own in drawn)], [one for own in drawn for one in own[1:]]
    charts = [Chart("T-x diagram", across, Axis("T [K]"), [*main, *marks])]
    if any(0 < min(x) < _TRACE for _, liquids in (*used, *left_out, *clouds) for x in liquids):
        across, sides = Axis(fraction, log=True), [side for one in main for side in _sides(one)]
        charts.append(Chart("Mutual solubilities", across, Axis("T [K]"), sides))
    return charts


def _sides(series: Series) -> list[Series]:
    """Each side of the diagram, measured from its own edge."""
    x = np.array(series.x, float)
    left = replace(series, name=f"{series.name}: 2 in 1", x=np.where(x <= 0.5, x, np.nan))
    right = replace(series, name=f"{series.name}: 1 in 2", x=np.where(x > 0.5, 1 - x, np.nan))
    return [left, replace(right, marker="square") if series.line == "none" else replace(right, line="dashed")]


def _points(name: str, rows: Sequence[tuple[float, Sequence[Sequence[float]]]], **style: Any) -> Series:
    x = [liquid[1] / sum(liquid) for _, liquids in rows for liquid in liquids]
    return Series(name, x, [T for T, liquids in rows for _ in liquids], **style)


def _model(model: DrawnModel) -> Iterator[Series]:
    """Its curve, or at one temperature its liquids; then its band, critical points and next feed."""
    colour, traced = model.colour, [(fit, *_binodal(fit)) for fit in model.liquids]
    if any(np.isfinite(ends).any() for *_, ends in traced):
        yield curves(model.name, [(x, T) for _, T, ends in traced for x in ends[1]], colour)
    else:
        calculated = [(line.line.T, line.calculated) for line in model.lines]
        yield _points(model.name, calculated, colour=colour, marker=1 + colour % 3, size=5)
    edges = [edge for own in traced if model.banded for edge in _band(*own)]
    yield curves(f"{model.name}: 95 % band", edges, colour, "dotted", 1)
    critical = [point for fit in model.liquids for point in fit.pairs.critical_points]
    for far, remark, marker in ((False, "", "diamond"), (True, ", extrapolated", "cross")):
        points = [(point.T, (point.x,)) for point in critical if point.extrapolated == far]
        yield _points(f"{model.name}: critical point{remark}", points, marker=marker, colour=colour, size=8)
    if feed := model.next_feed:
        yield _points("Measure next", [(feed.T, (feed.z,))], **NEXT_FEED)


def _binodal(fit: LiquidFit) -> tuple[Array, Array]:
    """T[k] and the liquids [i, phase, k], which are NaN where there is only one.

    It runs over the measurements of two liquids, and on to the critical points.
    """
    system, critical = fit.job.system, fit.pairs.critical_points
    measured = [*(line.line.T for line in fit.lines), *(point.T for point in system.cloud_points)]
    if not fit.parameter_set.model.can_split or len(isotherms([*measured, *(p.T for p in critical)])) < 2:
        return np.empty(0), np.empty((2, 2, 0))
    stops = sorted({*(point.T for point in critical), *([min(measured), max(measured)] if measured else [])})
    T = np.unique([low + (high - low) * crowded(_STEPS) for low, high in pairwise(stops)])
    liquid = fit.parameter_set.at(T)
    ends = to_mass(coexisting_liquids(liquid, least_stable(liquid)[1]), basis_masses(system))
    ends[..., ends[0, 0] == ends[0, 1]] = np.nan
    for point in critical:
        ends[..., np.abs(T - point.T).argmin()] = np.array(point.x)[:, None]
    return T, ends


def _band(fit: LiquidFit, T: Array, ends: Array) -> list[Array]:
    """The limits of each liquid, at every other temperature of its curve."""
    T, ends = T[::2], ends[..., ::2]
    limits = np.full((2, 2, len(T)), np.nan)
    for k in np.flatnonzero(ends[0, 0] > ends[0, 1]):
        if fit.predictor and (found := fit.predictor.intervals(float(T[k]), ends[..., [k]])):
            limits[..., k] = [side[1, :, 0] for side in found]
    return [np.array([x, T]) for x in limits.reshape(4, -1)]
