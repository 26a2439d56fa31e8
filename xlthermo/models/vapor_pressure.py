"""A liquid's vapour pressure, from the Vapor pressure sheet, its Antoine constants or a look-up."""

from dataclasses import dataclass

import numpy as np

from xlthermo import properties
from xlthermo.domain import Antoine, Component, Refusal, VaporPressure, XlthermoError, embedded
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE, isotherms
from xlthermo.models.antoine import AntoineCurve, read_antoine
from xlthermo.properties.vapor_pressure import LookedUpCurve

_LONGEST_EXTRAPOLATION = 30.0  # K beyond a table's ends; further out, a published curve is the better guess
_USUAL_C = -45.0  # K; stands in where two temperatures cannot determine Antoine's C
_POSSIBLE_C = np.linspace(-150, 0, 301)
_TROUTON = 11.0  # the entropy of vaporisation over R, for the slope through a single point
_MISTYPED = 0.2  # a distance in ln P from the table's own curve that scatter cannot explain
_IMPOSSIBLE_PRESSURE = 1000.0  # bar; far above any liquid's critical pressure


@dataclass(frozen=True)
class Saturation:
    """A liquid's vapour pressure curve. `note` says where it is from."""

    curve: AntoineCurve | LookedUpCurve
    note: str


def saturation(component: Component, T: Array) -> Saturation:
    """The curve for use at T [K], which may be empty. Raises a Refusal if there is none.

    A table that covers T comes first, then the Antoine constants, a table that ends near T, and a look-up.
    """
    rows = [row for row in component.vapor_pressures if row.phase != "solid"]
    known = [row.T for row in rows]
    beyond = np.maximum(min(known) - T, T - max(known)).max(initial=0) if rows else np.inf
    if beyond <= SAME_TEMPERATURE:
        return _from_table(component, rows, "")
    if component.antoine:
        return _from_antoine(component, component.antoine, T)
    if beyond <= _LONGEST_EXTRAPOLATION and len(isotherms(known)) > 1:
        return _from_table(component, rows, f", extrapolated by {beyond:.0f} K")
    try:
        curve = properties.liquid_vapor_pressure(component, T)
    except XlthermoError as error:
        span = " to ".join(dict.fromkeys(f"{end(T):.5g}" for end in (min, max) if len(T)))
        where = f"at {span} K" if span else "near its boiling point"
        message = (
            f'Boiling needs the vapour pressure of "{component.name}" {where}. Type its Antoine A, B '
            "and C, or rows for such temperatures on the Vapor pressure sheet. If it does not evaporate, "
            f"type A = -20, B = 0 and C = 0. {error}"
        )
        raise Refusal(component, "antoine", message, lacking=True) from error
    remarks = [curve.note]
    if (beyond := curve.beyond(T).max(initial=0)) > SAME_TEMPERATURE:
        remarks.append(f"It is extrapolated by {beyond:.0f} K.")
    if rows:
        remarks.append("Its rows on the Vapor pressure sheet lie too far from the bubble points to serve.")
    return Saturation(curve, " ".join(remarks))


def _from_antoine(component: Component, antoine: Antoine, T: Array) -> Saturation:
    try:
        curve = read_antoine(antoine)
    except XlthermoError as error:
        raise Refusal(component, "antoine", str(error)) from error
    ln_P = curve.ln_pressure(T)
    if np.isnan(ln_P).any():
        fault = f"does not exist at {T.min():g} K"
    elif ln_P.max(initial=0) > np.log(_IMPOSSIBLE_PRESSURE):
        fault = f"is above {_IMPOSSIBLE_PRESSURE:g} bar at {T[ln_P.argmax()]:g} K"
    elif curve.B < 0:
        fault = "falls with T"
    else:
        return _typed(component, curve, "its Antoine constants")
    message = (
        f'Read as {antoine.form}, the Antoine constants of "{component.name}" give a vapour pressure that '
        f"{fault}. Spell out their own equation under Antoine form, with its logarithm, units and signs."
    )
    raise Refusal(component, "antoine", message)


def _typed(component: Component, curve: AntoineCurve, source: str) -> Saturation:
    return Saturation(curve, f"The vapour pressure of {embedded(component.name)} is from {source}.")


def _from_table(component: Component, rows: list[VaporPressure], remark: str) -> Saturation:
    T, ln_P = np.array([row.T for row in rows]), np.log([row.P for row in rows])
    if (count := len(isotherms(T))) == 1:
        curves = [AntoineCurve(_TROUTON, float(np.mean((_TROUTON - ln_P) * T)))]
    else:
        possible = [float(C) for C in (_POSSIBLE_C if count > 2 else [_USUAL_C]) if T.min() > -C]
        lines = ((*np.polyfit(-1 / (T + C), ln_P, 1).tolist(), C) for C in possible)
        curves = [AntoineCurve(A, B, C) for B, A, C in lines]
    curve = min(curves, key=lambda curve: np.square(curve.ln_pressure(T) - ln_P).sum())
    misses = np.abs(curve.ln_pressure(T) - ln_P)
    if curve.B > 0 and misses.max() < _MISTYPED:
        return _typed(component, curve, f"the Vapor pressure sheet{remark}")
    worst = rows[misses.argmax()]
    message = (
        f"The vapour pressures of {embedded(component.name)} do not rise smoothly with T: {worst.P:.4g} bar "
        f"at {worst.T:g} K lies furthest off. Check the values, and type solid under Phase for a solid's."
    )
    raise Refusal(worst, "P", message)
