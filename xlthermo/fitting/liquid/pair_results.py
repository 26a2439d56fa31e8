"""What a fit says of its pairs: boiling diagrams, azeotropes, and a binary's critical solution points."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from xlthermo.analysis.boiling_series import BoilingSeries, boiling_series
from xlthermo.domain import Fractions, Pair, System
from xlthermo.domain.composition import Array, basis_masses, to_mass
from xlthermo.domain.sampling import at_even_steps
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.equilibrium.azeotropes import pair_curve
from xlthermo.equilibrium.bubble import BoilingMixture
from xlthermo.equilibrium.pairs import critical_solutions
from xlthermo.models.activity import ParameterSet
from xlthermo.models.vapor import VaporModel

CRITICAL_REACH = 60.0  # K beyond the data; further out, a fit's dependence on T is a guess
MOST_DIAGRAMS = 6  # for one pair


@dataclass(frozen=True)
class CriticalPoint:
    """A critical solution point at T [K], with x in the system's basis. Two liquids lie below an `upper` one.

    It is `extrapolated` outside the temperatures at which two liquids were measured.
    """

    T: float
    x: Fractions
    upper: bool
    extrapolated: bool


@dataclass(frozen=True)
class PairAzeotrope:
    """An azeotrope of the `pair` = (A, B), in A's mole fractions. Only a heterogeneous one has `liquids`."""

    pair: Pair
    T: float
    P: float
    x: float
    minimum_boiling: bool
    liquids: tuple[float, ...] = ()


@dataclass(frozen=True)
class BoilingDiagram:
    """The calculated isotherm or isobar of a `series`, in its units; None where nothing boils.

    Where two liquids boil together, `liquids` holds their x.
    """

    series: BoilingSeries
    T: tuple[float | None, ...]
    P: tuple[float | None, ...]
    x: tuple[float | None, ...]
    y: tuple[float | None, ...]
    azeotropes: tuple[PairAzeotrope, ...]
    liquids: tuple[float, ...] = ()


@dataclass(frozen=True)
class PairResults:
    critical_points: tuple[CriticalPoint, ...] = ()
    diagrams: tuple[BoilingDiagram, ...] = ()

    @property
    def azeotropes(self) -> tuple[PairAzeotrope, ...]:
        return tuple(azeotrope for diagram in self.diagrams for azeotrope in diagram.azeotropes)


def pair_results(system: System, parameter_set: ParameterSet) -> PairResults:
    diagrams = [
        _diagram(system, parameter_set, series)
        for _, own in groupby(boiling_series(system), lambda series: series.pair)
        for series in at_even_steps(list(own), MOST_DIAGRAMS)
    ]
    return PairResults(tuple(_critical_points(system, parameter_set)), tuple(diagrams))


def _diagram(system: System, parameter_set: ParameterSet, series: BoilingSeries) -> BoilingDiagram:
    rising, A = (min(series.pair), max(series.pair)), int(series.pair[0] > series.pair[1])
    binary = BoilingMixture(parameter_set.part(rising), VaporModel.of(system, rising))
    isobar = None if series.isothermal else series.level
    curve, azeotropes = pair_curve(binary, isobar, float(np.median(series.T)))

    def plain(values: Array) -> tuple[float | None, ...]:
        return tuple(value if np.isfinite(value) else None for value in values[curve.x[A].argsort()].tolist())

    def of_A(liquids: Iterable[Fractions]) -> tuple[float, ...]:
        return tuple(both) if len(both := sorted({one[A] for one in liquids})) == 2 else ()

    found = tuple(
        PairAzeotrope(series.pair, one.T, one.P, one.x[A], one.kind == "minimum-boiling", of_A(one.liquids))
        for one in azeotropes
    )
    widest = curve.liquids[..., (np.ptp(curve.liquids[A], 0) * curve.split).argmax()].T.tolist()
    T, P, x, y = map(plain, (curve.T, curve.P, curve.x[A], curve.y[A]))
    return BoilingDiagram(series, T, P, x, y, found, of_A(widest))


def _critical_points(system: System, parameter_set: ParameterSet) -> Iterator[CriticalPoint]:
    two_liquids = [*system.temperatures, *(point.T for point in system.cloud_points)]
    known = [*two_liquids, *(point.T for point in system.measurements)] or [system.T or 0.0]
    if len(system.components) == 2 and parameter_set.model.can_split and all(known):
        lowest = min(two_liquids, default=np.inf) - SAME_TEMPERATURE
        highest = max(two_liquids, default=-np.inf) + SAME_TEMPERATURE
        reach = max(min(known) - CRITICAL_REACH, min(known) / 2), max(known) + CRITICAL_REACH
        for one in critical_solutions(parameter_set, *reach):
            x = tuple(to_mass(one.x, basis_masses(system)).tolist())
            yield CriticalPoint(one.T, x, one.upper, not lowest <= one.T <= highest)
