"""Solubilities of a solid, in a compressed fluid or in a liquid."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlthermo.datasets import liquid_solubilities
from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.domain import Conditions, Solubility, System, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE, isotherms
from xlthermo.models.reference_fluid import ReferenceFluid, reference_fluid

DEFAULT_UNCERTAINTY = 0.05  # of y; usual for flow and static cells
ATMOSPHERE = 1.01325  # bar; stands for a liquid's pressure, which nothing depends on
Point = Solubility | LiquidSolubility


class States(NamedTuple):
    """T [K], P [bar], and the mole fraction of component 3 in the solvent."""

    T: Array
    P: Array
    cosolvent: Array

    @classmethod
    def of(cls, rows: Sequence[Point | Conditions]) -> "States":
        return cls(*np.array([(row.T, row.P or ATMOSPHERE, row.cosolvent) for row in rows], float).T)


def points_of(system: System) -> tuple[Point, ...]:
    return system.solubilities or system.rows(LiquidSolubility)


def span(values: Array, unit: str) -> str:
    return f"{' to '.join(f'{end:g}' for end in sorted({values.min(), values.max()}))} {unit}"


class Solubilities:
    """The points of a system, or of several that are pooled: T, P, cosolvent and y in the sheet's order.

    `isotherm` indexes `temperatures`, the isotherms' means. `cosolvents` are the distinct compositions of the
    solvent. `uncertainty` is a share of y. A point that states none has the median of those that do.
    """

    def __init__(self, *systems: System) -> None:
        self.systems, self.components = systems, systems[0].components
        self.liquid = not systems[0].solubilities
        self.points = points = [point for system in systems for point in points_of(system)]
        self.count, self.symbol = len(points), "x" if self.liquid else "y"
        self.T, self.P, self.cosolvent = self.states = States.of(points)
        self.y, stated = np.array([(point.y, point.uncertainty or np.nan) for point in points], float).T
        self.stated = bool(np.isfinite(stated).any())
        usual = liquid_solubilities.DEFAULT_UNCERTAINTY if self.liquid else DEFAULT_UNCERTAINTY
        usual = float(np.nanmedian(stated / self.y)) if self.stated else usual
        self.uncertainty = np.where(np.isnan(stated), usual, stated / self.y)
        self.isotherm = np.digitize(self.T, [group[0] for group in isotherms(self.T)]) - 1
        self.temperatures = (np.bincount(self.isotherm, self.T) / np.bincount(self.isotherm)).round(2)
        self.cosolvents = np.unique(self.cosolvent)
        # A wandering T is no range of temperatures.
        self.nominal_states = self.states._replace(T=self.temperatures[self.isotherm])

    @cached_property
    def fluid(self) -> ReferenceFluid | None:
        try:
            return None if self.liquid else reference_fluid(self.components[0])
        except XlthermoError:
            return None

    def density(self, states: States | None = None) -> Array:
        """The pure fluid's [kg/m³], by default at the points; NaN where it is unknown."""
        T, P, _ = states or self.states
        return self.fluid.density(T, P) if self.fluid else T * np.nan

    def concentrations(self) -> tuple[Array, Array]:
        """The grams of solid in a litre of solvent, and in a kilogram; NaN where unknown."""
        first, solid, third = np.array([(c.M, c.Vl) for c in (self.components * 2)[:3]], float)[..., None]
        M, volume = first + self.cosolvent * (third - first)
        grams = 1000 * solid[0] * self.y / (1 - self.y)
        return grams / (volume if self.liquid else 1000 * first[0] / self.density()), grams / M

    def series(self) -> list[np.ndarray]:
        """The points of each measured curve: by rising P in a fluid, and in a liquid by rising T."""
        keys = np.array([self.cosolvent, 0 * self.T if self.liquid else self.isotherm])
        order = np.lexsort((self.T, self.P, *keys))
        return np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(0)) + 1)

    def nominal(self, T: Array) -> Array:
        """The temperature of the isotherm that each T belongs to, or T itself."""
        nearest = np.abs(T[:, None] - self.T).argmin(1)
        same = np.abs(T - self.T[nearest]) <= SAME_TEMPERATURE
        return np.where(same, self.temperatures[self.isotherm[nearest]], T)

    def pressure_range(self, T: Array) -> Array:
        """The lowest and the highest pressure measured at each T, interpolated between isotherms."""
        measured = [self.P[self.isotherm == k] for k in range(len(self.temperatures))]
        ends = ([*map(end, measured)] for end in (np.min, np.max))
        return np.array([np.interp(self.nominal(T), self.temperatures, own) for own in ends])

    def extrapolation(self, T: Array, P: Array, cosolvent: Array) -> list[str]:
        """In what way each state lies outside the measurements; empty if it lies among them."""
        beyond = self.nominal(T) - np.clip(self.nominal(T), *self.temperatures[[0, -1]])
        found, (least, most) = [], self.cosolvents[[0, -1]]
        for kelvins, bar, share, low, high in zip(beyond, P, cosolvent, *self.pressure_range(T), strict=True):
            side = "above" if kelvins > 0 else "below"
            ways = {
                f"T is {abs(kelvins):.3g} K {side} the measured isotherms": kelvins,
                f"P is outside the {low:.4g} to {high:.4g} bar measured near this T": not low <= bar <= high,
                f"the co-solvent is outside the {least:g} to {most:g} measured": not least <= share <= most,
            }
            found.append(", and ".join(way for way, applies in ways.items() if applies))
        return found
