"""PRSV's κ1 for the fluid and the solid: as typed, or fitted to their vapour pressures."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from xlthermo.domain import Component, Job, Refusal, VaporPressure, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.fitting.solid.bounds import limits_of
from xlthermo.fitting.solid.results import Kappa1
from xlthermo.models.antoine import read_antoine
from xlthermo.models.eos import PRSV
from xlthermo.models.sublimation import sort_by_phase
from xlthermo.regression.limits import Limits, Range
from xlthermo.regression.tolerances import AT_BOUND

_RANGE = (-2.0, 2.0)  # published values lie within ±0.6
_TRIALS, _ROUNDS = 21, 7  # each round narrows the range tenfold
_CRITICAL = 0.999  # of Tc: nearer than this, the vapour pressure says nothing of κ1
_ANTOINE_REACH = 10.0  # K beyond the solubilities, over which a solid's Antoine constants set κ1
_FLUID_RANGE = np.array([0.72, 0.99])  # of Tc, for the fluid's: CO2's liquid, from its triple point on


def kappas(job: Job, T: Array, settings: Mapping[str, Any]) -> tuple[Kappa1, Kappa1]:
    """For solubilities at T [K]."""
    fluid, solid = job.system.components[:2]
    low = settings["antoine_from"] or T.min() - _ANTOINE_REACH
    high = settings["antoine_to"] or T.max() + _ANTOINE_REACH
    if not low < high <= (solid.Tc or 0.0) + _ANTOINE_REACH:
        raise XlthermoError("Type both antoine_from and antoine_to, in K, rising, and below the solid's Tc.")
    of_fluid = [row for row in fluid.vapor_pressures if row.phase != "solid"]
    return (
        _kappa1(fluid, of_fluid, _FLUID_RANGE * (fluid.Tc or 0.0), Limits()),
        _kappa1(solid, sort_by_phase(solid, T.max())[1], np.r_[low, high], limits_of("kappa1", job.bounds)),
    )


def _kappa1(component: Component, rows: list[VaporPressure], antoine_range: Array, limits: Limits) -> Kappa1:
    """From the first there is: a fixed bound, the typed value, the liquid's rows, the Antoine constants."""
    assert component.Tc and component.Pc
    typed, (low, high) = component.kappa1 if limits.held is None else limits.held, limits.range(_RANGE)
    for row in rows if typed is None else ():
        for field, value, limit, unit in (("T", row.T, component.Tc, "K"), ("P", row.P, component.Pc, "bar")):
            if value > 1.05 * limit:
                message = (
                    f'"{component.name}" has no vapour pressure at {value:g} {unit}, beyond its '
                    f"critical point ({limit:g} {unit}). Check the value and the unit in the header."
                )
                raise Refusal(row, field, message)
    hottest = _CRITICAL * component.Tc
    T, P = np.reshape([(row.T, row.P) for row in rows if hottest > row.T], (-1, 2)).T
    given = f"{len(T)} vapour pressures"
    # A solid's Antoine constants are mostly its sublimation curve, by which a typed κ1 is not to be judged.
    if not len(T) and typed is None and component.antoine:
        T = np.minimum(np.linspace(antoine_range[0], antoine_range[1], 15), hottest)
        P, given = _by_antoine(component, T), "the Antoine constants"
    if typed is not None:
        value, source = typed, "as given" if limits.held is None else "fixed on the Bounds sheet"
    elif len(T):
        value = _fitted(component, tuple(T), tuple(P), (low, high))
        source = f"fitted to {given} from {T.min():.5g} to {T.max():.5g} K"
    else:
        value = min(max(limits.start or 0.0, low), high)
        source = "assumed, with no vapour pressures of the liquid to fit"
    if not len(T) or np.isnan(calculated := PRSV.vapor_pressure(component, T, value)).any():
        return Kappa1(component.name, value, source)
    aapd = float(100 * np.abs(calculated / P - 1).mean())
    at_bound = typed is None and min(value - low, high - value) < AT_BOUND
    points = tuple(sorted(zip(T.tolist(), P.tolist(), calculated.tolist(), strict=True)))
    return Kappa1(component.name, value, source, aapd, at_bound, points)


def _by_antoine(component: Component, T: Array) -> Array:
    assert component.antoine and component.Pc
    try:
        ln_P = read_antoine(component.antoine).ln_pressure(T)
    except XlthermoError as error:
        raise Refusal(component, "antoine", str(error)) from None
    if not (-150 < ln_P[0] <= ln_P[-1] < np.log(2 * component.Pc)):
        message = (
            f'Read as {component.antoine.form}, the Antoine constants of "{component.name}" give no '
            f"vapour pressure that rises with T and stays below Pc, from {T[0]:.5g} to {T[-1]:.5g} K. "
            "Check the form, and that they are the liquid's; or type kappa1."
        )
        raise Refusal(component, "antoine", message)
    return np.exp(ln_P)


@lru_cache(32)  # a job is vetted more than once, and then fitted
def _fitted(component: Component, T: tuple[float, ...], P: tuple[float, ...], limits: Range) -> float:
    """κ1 of least squares in the relative error of P [bar], as Bagheri and Mohebbi fit it."""
    for _ in range(_ROUNDS):
        trials = np.linspace(*limits, _TRIALS)
        errors = PRSV.vapor_pressure(component, np.array(T), trials[:, None]) / P - 1
        # Far too low a pressure costs 100 % whatever κ1 is, so the faint logarithm points the way back.
        best = int(np.nan_to_num((errors**2 + 1e-9 * np.log1p(errors) ** 2).sum(1), nan=np.inf).argmin())
        limits = trials[max(best - 1, 0)], trials[min(best + 1, _TRIALS - 1)]
    if not np.isfinite(errors[best]).all():
        message = f'No kappa1 gives "{component.name}" a vapour pressure. Check its Tc and omega.'
        raise Refusal(component, "kappa1", message)
    return float(trials[best])
