"""Solubility against pressure, density or T; parity; the self-consistency line; and vapour pressures."""

from collections.abc import Callable, Iterator
from operator import attrgetter

import numpy as np

from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import System
from xlthermo.domain.composition import Array
from xlthermo.domain.sampling import at_even_steps
from xlthermo.fitting.solid.results import Kappa1
from xlthermo.models.eos import PRSV
from xlthermo.report.chart import Axis, Chart, Series, curve, is_wide
from xlthermo.report.solubility.solid import Solid

_MOST_SERIES = 6  # more cannot be told apart
_CURVE_POINTS = 60
_LOG = "0E+00"
_AXES = {"T": Axis("T [K]"), "P": Axis("P [bar]"), "cosolvent": Axis("Mole fraction of co-solvent")}
_WORDS = {"T": "temperature", "P": "pressure", "cosolvent": "co-solvent"}
_DENSITY = Axis("Density of the fluid [kg/m³]")


class _Curves:
    """The points of each measured curve by its name, and states `along` it. With too many, the fullest."""

    def __init__(self, data: Solubilities) -> None:
        self.along = along = "P" if not data.liquid else "T" if len(data.temperatures) > 1 else "cosolvent"
        self.x, series = getattr(data, along), {}
        for own in [np.arange(data.count)] if along == "cosolvent" else data.series():
            words = [] if along == "T" else [f"{data.nominal_states.T[own[0]]:g} K"]
            if along != "cosolvent" and data.cosolvent.any():
                words.append(f"co-solvent {data.cosolvent[own[0]]:.3g}")
            series[", ".join(words) or "Measured"] = own
        fewest = sorted(map(len, series.values()))[-_MOST_SERIES:][0]
        names = at_even_steps([name for name, own in series.items() if len(own) >= fewest], _MOST_SERIES)
        self.points, self.states = {name: series[name] for name in names}, []
        space = np.geomspace if along == "P" else np.linspace
        for own in self.points.values():
            swept = space(self.x[own].min(), self.x[own].max(), _CURVE_POINTS)
            steady = States(*(np.full(_CURVE_POINTS, values[own[0]]) for values in data.nominal_states))
            self.states.append(steady._replace(**{along: swept}))

    def measured(self, x: Array, y: Array) -> list[Series]:
        named = enumerate(self.points.items())
        series = [Series(name, x[own], y[own], marker=k, colour=k) for k, (name, own) in named]
        rest = np.delete(np.arange(len(x)), np.concatenate([*self.points.values()]))
        return [*series, Series("Others", x[rest], y[rest], colour="grey", size=4)] if len(rest) else series


def leading_charts(solid: Solid) -> list[Chart]:
    """The leading fit's curves and, where it is known, the same against density."""
    if not solid.solved:
        return []
    (label, fit), data, curves = next(iter(solid.leading.items())), solid.data, _Curves(solid.data)
    calculated, wide = [fit.model.solubility(*own) for own in curves.states], is_wide(data.y)
    up = Axis(f"Solubility {solid.symbol}", log=wide, format=_LOG if wide else _linear_format(data.y))

    def chart(against: str, axis: Axis, x_of: Callable[[States], Array]) -> Chart:
        lines = [curve("", x_of(own), calculated[k], k) for k, own in enumerate(curves.states)]
        series = [*lines, *curves.measured(x_of(data.states), data.y)]
        return Chart(f"{label}: {solid.symbol} against {against}", axis, up, series)

    first = chart(_WORDS[curves.along], _AXES[curves.along], attrgetter(curves.along))
    return [first, chart("density", _DENSITY, data.density)] if np.isfinite(solid.density).all() else [first]


def side_by_side_charts(solid: Solid) -> Iterator[Chart]:
    """The leading fits on each series of points, with a linear y on which their differences show best."""
    y, curves = solid.data.y, _Curves(solid.data)
    for (name, own), states in zip(curves.points.items(), curves.states, strict=True):
        if len(solid.solved) > 1 and np.ptp(x := getattr(states, curves.along)):
            series = [Series("Measured", curves.x[own], y[own], colour="ink")]
            for k, (label, fit) in enumerate(solid.leading.items()):
                series.append(curve(label, x, fit.model.solubility(*states), k))
            up = Axis(f"Solubility {solid.symbol}", min=0, format=_linear_format(y[own]))
            yield Chart(solid.mixture if name == "Measured" else name, _AXES[curves.along], up, series)


def parity_charts(solid: Solid) -> list[Chart]:
    y, series = solid.data.y, []
    for k, (label, fit) in enumerate(solid.leading.items()):
        series.append(Series(label, y, [p.calculated for p in fit.points], marker=k, colour=k, size=5))
    decades = np.floor(np.log10([*y, *(value for own in series for value in own.y if value)]))
    ends = 10 ** decades.min(), 10 ** (decades.max() + 1)
    across = Axis(f"Measured {solid.symbol}", *ends, log=True, format=_LOG)
    up = Axis(f"Calculated {solid.symbol}", *ends, log=True, format=_LOG)
    return [Chart("Parity", across, up, [curve("", ends, ends, "grey", width=1), *series])] if series else []


def self_consistency_charts(solid: Solid) -> list[Chart]:
    if (test := solid.test) is None or solid.data.liquid or len(solid.data.cosolvents) > 1:
        return []
    x, y, ends = solid.density, test.ordinate, solid.density.argsort()[[0, -1]]
    series = [curve("", x[ends], test.line[ends], "grey"), *_Curves(solid.data).measured(x, y)]
    if len(odd := np.flatnonzero(test.outliers)):
        texts = [str(k + 1) for k in odd]
        series += [Series("Outlier", x[odd], y[odd], marker="cross", colour="ink", size=10, labels=texts)]
    return [Chart("Self-consistency (MST)", _DENSITY, Axis("T ln(y P/bar) − C T [K]"), series)]


def vapor_pressure_chart(system: System, kappa: Kappa1) -> Chart:
    """The vapour pressures behind a κ1, and PRSV's with it and without."""
    component = next(c for c in system.components if c.name == kappa.component)
    measured, P, _ = np.transpose(kappa.points)
    T = np.linspace(measured[0], measured[-1], _CURVE_POINTS)
    series = [
        Series("Given", measured, P, colour="ink"),
        curve(f"PRSV, κ1 = {kappa.value:.5f}", T, PRSV.vapor_pressure(component, T, kappa.value)),
        curve("PRSV, κ1 = 0", T, PRSV.vapor_pressure(component, T), "grey", "dashed", 1),
    ]
    pressure = Axis("P [bar]", log=is_wide(P), format=_LOG if P.min() < 1e-3 else "General")
    return Chart(f"Vapour pressure of {kappa.component}", Axis("T [K]"), pressure, series)


def _linear_format(y: Array) -> str:
    return "General" if y.max() > 1e-3 else "0.0E+00"
