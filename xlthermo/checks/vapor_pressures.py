"""Typed Antoine constants and vapour pressures, against the substance's published curve."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import log

import numpy as np

from xlthermo.checks.slips import IN_CELSIUS, Tolerance, pressure_mix_ups
from xlthermo.domain import Antoine, BubblePoint, Component, Finding, System, VaporPressure, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.findings import Severity
from xlthermo.domain.units import R
from xlthermo.models.activity.parameter_set import ZERO_CELSIUS
from xlthermo.models.antoine import read_antoine
from xlthermo.models.sublimation import sort_by_phase
from xlthermo.properties import fill_in, identify
from xlthermo.properties.vapor_pressure import published_curve

# In ln P. Sound sources differ by a few per cent for a liquid, and by a factor of two for a solid.
_LIQUID, _SOLID = Tolerance(0.25, log(3)), Tolerance(log(3), log(8))
_AGREEMENT = 0.03
_PER_KELVIN_BEYOND = 0.015  # what the published curve may be off in ln P, outside its range
_BEST_KNOWN = log(0.2)  # ln(P/bar)
_ROOM = 300.0  # K
_WALDEN = 0.0565  # kJ/(mol K): the usual entropy of fusion
_FORMS = [
    f"{base}(P/{P}) = A {by_B} B/(T/{T} {by_C} C)"
    for by_B, by_C, base, T, P in product(
        "-+", "+-", ("log10", "ln"), ("K", "°C"), ("bar", "kPa", "mmHg", "Pa", "MPa")
    )
]


class Published:
    """A substance's published pressure over its liquid or its solid.

    It is taken at T [K] or, where that is empty, at pressures that are easy to measure.
    """

    def __init__(self, component: Component, T: Array, solid: bool) -> None:
        curve = published_curve(identify(component), T)
        if curve is None:
            raise XlthermoError("There is nothing to compare with.")
        if not len(T):
            T = np.linspace(curve.low, curve.high, 40)
            T = T[np.argsort(abs(curve.ln_pressure(T) - _BEST_KNOWN))[:5]]
        self.T, self.ln_P, self.slack = T, curve.ln_pressure(T), _PER_KELVIN_BEYOND * curve.beyond(T)
        self.tolerance = _SOLID if solid else _LIQUID
        if solid and (melting := fill_in(component, ["Tm", "Hfus"])).Tm:
            heat = 1e3 * (melting.Hfus or _WALDEN * melting.Tm)
            self.ln_P -= heat / R * np.maximum(1 / T - 1 / melting.Tm, 0)

    def judge(self, ln_P: Array) -> Severity | None:
        return self.tolerance.judge(self.miss(ln_P))

    def miss(self, ln_P: Array) -> float:
        return float(np.median(np.nan_to_num(abs(ln_P - self.ln_P) - self.slack, nan=np.inf)))

    def beside(self, ln_P: Array) -> str:
        k = len(self.T) // 2
        typed, known = np.exp(np.clip([ln_P[k], self.ln_P[k]], -700, 700))
        given = "no pressure" if np.isnan(typed) else f"{typed:.3g} bar"
        return f"{given} at {self.T[k]:.5g} K, where about {known:.3g} bar is published"


def check_vapor_pressures(component: Component, system: System) -> list[Finding]:
    if not (component.antoine or component.vapor_pressures):
        return []
    index = system.components.index(component)
    is_solid = bool(system.solubilities) and index == 1
    used = system.solubilities if is_solid else [p for p in system.rows(BubblePoint) if index in p.pair]
    T = np.unique([row.T for row in used])
    if not len(T) and (fill_in(component, ["Tm"]).Tm or 0) > _ROOM:
        return []  # nothing says whether they are the solid's or the liquid's
    rows = component.vapor_pressures
    solid = (
        sort_by_phase(component, T.max())[0]
        if is_solid and len(T)
        else [r for r in rows if r.phase == "solid"]
    )
    liquid = [row for row in rows if row not in solid]
    try:
        found = [*_check_rows(component, solid, True), *_check_rows(component, liquid, False)]
        # B = 0 is how users say that a substance does not evaporate.
        if component.antoine and component.antoine.B:
            found += _check_antoine(component, component.antoine, T, is_solid)
    except XlthermoError:
        return []  # no curve is published, or the form cannot be read, which the model says
    return found


def _check_antoine(component: Component, antoine: Antoine, T: Array, is_solid: bool) -> Iterator[Finding]:
    curve, in_use = read_antoine(antoine), Published(component, T, is_solid)
    known = in_use if is_solid else Published(component, T[:0], is_solid)
    # Constants for a narrow range may be off elsewhere, and still right where they are used.
    right_in_use = len(T) and (abs(curve.ln_pressure(T) - in_use.ln_P) < _AGREEMENT).all()
    if right_in_use or not (severity := known.judge(curve.ln_pressure(known.T))):
        return
    misses = {
        form: known.miss(read_antoine(replace(antoine, form=form)).ln_pressure(known.T)) for form in _FORMS
    }
    best = min(misses, key=misses.__getitem__)
    remedy = "Check the constants and their Antoine form, or clear them."
    if not known.tolerance.judge(misses[best]):
        remedy = f"They suit {best}. Type that under Antoine form."
    message = (
        f'Read as {antoine.form}, the Antoine constants of "{component.name}" give '
        f"{known.beside(curve.ln_pressure(known.T))}. {remedy}"
    )
    yield Finding.at(component, "antoine", severity, message, "vapor pressure")


def _check_rows(component: Component, rows: list[VaporPressure], solid: bool) -> Iterator[Finding]:
    if not rows:
        return
    T, ln_P = np.array([row.T for row in rows]), np.log([row.P for row in rows])
    known, warmer = Published(component, T, solid), Published(component, T + ZERO_CELSIUS, solid)
    if not (severity := known.judge(ln_P)):
        return
    readings = [("P", known.miss(ln_P + log(factor)), cause) for factor, cause in pressure_mix_ups()]
    readings.append(("T", warmer.miss(ln_P), IN_CELSIUS))
    field, miss, cause = min(readings, key=lambda reading: reading[1])
    if known.tolerance.judge(miss):
        field, cause = "P", "Check the values, the units in the headers, and the component's name."
    message = f'The vapour pressure of "{component.name}" is read as {known.beside(ln_P)}. {cause}'
    yield Finding.at(rows[0], field, severity, message, "vapor pressure")
