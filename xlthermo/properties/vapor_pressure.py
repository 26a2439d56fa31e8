"""A liquid's vapour pressure from the published equations that `chemicals` and `thermo` collect."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from math import log
from statistics import median_high

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.properties.constants import listed_values
from xlthermo.properties.identity import Substance
from xlthermo.properties.tables import rows_of, table_path

_LN_PA_IN_BAR = log(1e5)
_LN_ATM_IN_BAR = log(1.01325)
_BOILING_MISS = 0.1  # in ln P, or about 3 K: by which handbooks' boiling points differ
_FLATTENING = 0.75  # the heat of vaporisation keeps at least this share on the way to the boiling point
_SAFE_EXTRAPOLATION = 10.0  # K
_AGREEMENT = 0.03  # in ln P: sound compilations differ by 1 or 2 %, and one with a misprint by far more
_COMPARED_BETWEEN = (log(0.01), log(2.0))  # ln(P/bar): where pressures are measured best, and most used
_STEPS = 60  # temperatures at which a curve is tested
_SLOPE_SPAN = 0.01  # share of an equation's range over which its slope at either end is taken


@dataclass(frozen=True)
class LookedUpCurve:
    """An equation for ln(P/Pa) that holds from `low` to `high` [K]. `note` tells the user what it is.

    `boiling` is a normal boiling point [K] above that range, through which the curve is continued.
    """

    source: str
    low: float
    high: float
    equation: Callable[[Array], Array] = field(compare=False, repr=False)
    note: str = ""
    boiling: float | None = None

    def ln_pressure(self, T: float | Array) -> Array:
        """ln(P/bar) at T [K]. Beyond its range it goes on as a straight line in 1/T."""
        T = np.asarray(T, float)
        end = np.clip(T, self.low, self.high)
        inner = end + np.where(end - self.low < self.high - end, 1, -1) * _SLOPE_SPAN * (self.high - self.low)
        at_end = self.equation(end) - _LN_PA_IN_BAR
        slope = (self.equation(end) - self.equation(inner)) / (1 / end - 1 / inner)
        if self.boiling:
            slope = np.where(end < T, (_LN_ATM_IN_BAR - at_end) / (1 / self.boiling - 1 / self.high), slope)
        return at_end + slope * (1 / T - 1 / end)

    def beyond(self, T: Array) -> Array:
        """By how many K each T lies outside what is known of the curve."""
        return np.maximum(np.maximum(self.low - T, T - (self.boiling or self.high)), 0)


def published_curve(substance: Substance, T: Array) -> LookedUpCurve | None:
    """The most trusted of the sound curves that reach T [K], or else the one that comes nearest."""
    curves = _sound_curves(substance.cas)
    return min(curves, key=lambda curve: curve.beyond(T).max(initial=_SAFE_EXTRAPOLATION), default=None)


@cache
def _sound_curves(cas: str) -> list[LookedUpCurve]:
    """A reference equation's, or else those that meet the boiling point; the confirmed first."""
    fits = _reference_fits().get(cas, {}).get("VaporPressure", {})
    if fit := fits.get("exp_stable_polynomial_parameters", {}).get("HEOS_FIT"):
        polynomial = np.polynomial.Polynomial(fit["coeffs"][::-1], domain=(fit["Tmin"], fit["Tmax"]))
        return [LookedUpCurve("thermo's fit to its reference equation", fit["Tmin"], fit["Tmax"], polynomial)]
    curves = [curve for curve in _compiled_curves(cas) if _rises(curve)]
    curves = sorted(curves, key=lambda one: not any(_agree(one, own) for own in curves if own is not one))
    if not curves or not (boiling := list(listed_values(cas, "Tb").values())):
        return curves
    met = [c for c in curves if abs(c.ln_pressure(np.array(boiling)) - _LN_ATM_IN_BAR).min() < _BOILING_MISS]
    Tb = median_high(boiling)
    return met + [replace(curve, boiling=Tb) for curve in curves if curve not in met and _bends_to(curve, Tb)]


def _bends_to(curve: LookedUpCurve, Tb: float) -> bool:
    """Whether it misses a boiling point above its range only because a real curve flattens on the way."""
    at_end, straight = curve.ln_pressure(np.array([curve.high, Tb]))
    return Tb > curve.high and _FLATTENING < (_LN_ATM_IN_BAR - at_end) / (straight - at_end) < 1


def _rises(curve: LookedUpCurve) -> bool:
    with np.errstate(all="ignore"):
        return bool((np.diff(curve.equation(np.linspace(curve.low, curve.high, _STEPS))) > 0).all())


def _agree(one: LookedUpCurve, other: LookedUpCurve) -> bool:
    low, high = max(one.low, other.low), min(one.high, other.high)
    own, others = (curve.ln_pressure(np.linspace(low, high, _STEPS)) for curve in (one, other))
    compared = (own > _COMPARED_BETWEEN[0]) & (own < _COMPARED_BETWEEN[1])
    return bool(low < high and compared.any() and abs(own - others)[compared].mean() < _AGREEMENT)


@cache
def _reference_fits() -> dict[str, dict]:
    return json.loads(table_path("thermo", "Misc/refprop_correlations.json").read_bytes())


def _compiled_curves(cas: str) -> Iterator[LookedUpCurve]:
    """The most trusted first."""
    for A, B, C, D, Tc, Pc, low, high in _rows("Wagner Collection Poling", cas):
        wagner = partial(_wagner, Tc, Pc, {1: A, 1.5: B, 2.5: C, 5: D})
        yield LookedUpCurve("Wagner's equation, from Poling et al.", low, min(high, Tc), wagner)
    for low, Tc, Pc, A, B, C, D in _rows("VDI PPDS Boiling temperatures at different pressures", cas):
        wagner = partial(_wagner, Tc, Pc, {1: A, 1.5: B, 2.5: C, 5: D})
        yield LookedUpCurve("Wagner's equation, from the VDI Heat Atlas", low, Tc, wagner)
    for *constants, low, high in _rows("Table 2-8 Vapor Pressure of Inorganic and Organic Liquids", cas):
        yield LookedUpCurve("DIPPR's equation, from Perry's Handbook", low, high, partial(_dippr, constants))
    for A, B, C, D, Pc, Tc, low in _rows("Wagner Original McGarry", cas):
        wagner = partial(_wagner, Tc, Pc, {1: A, 1.5: B, 3: C, 6: D})
        yield LookedUpCurve("Wagner's equation, from McGarry", low, Tc, wagner)
    for A, B, C, low, high in _rows("Antoine Collection Poling", cas):
        antoine = partial(_antoine, A * log(10), B * log(10), C)
        yield LookedUpCurve("Antoine's equation, from Poling et al.", low, high, antoine)
    for A, B, C, low, high in _rows("Landolt_antoine_V20", cas):
        antoine = partial(_antoine, A, B, C)
        yield LookedUpCurve("Antoine's equation, from Landolt-Börnstein", low, high, antoine)
    for row in rows_of("Misc/webbook_constants.tsv", cas.replace("-", "")):
        if all(row[-5:]):
            low, high, A, B, C = map(float, row[-5:])
            antoine = partial(_antoine, A, B, C)
            yield LookedUpCurve("Antoine's equation, from the NIST WebBook", low, high, antoine)


def _rows(table: str, cas: str) -> list[list[float]]:
    """The numbers after the CAS number and the name, in rows that have them all."""
    rows = rows_of(f"Vapor Pressure/{table}.tsv", cas)
    return [list(map(float, row[2:])) for row in rows if all(cell.strip() for cell in row[2:])]


def _wagner(Tc: float, Pc: float, by_power: dict[float, float], T: Array) -> Array:
    return log(Pc) + Tc / T * sum(factor * (1 - T / Tc) ** power for power, factor in by_power.items())


def _dippr(constants: list[float], T: Array) -> Array:
    A, B, C, D, E = constants
    return A + B / T + C * np.log(T) + D * T**E


def _antoine(A: float, B: float, C: float, T: Array) -> Array:
    return A - B / (T + C)
