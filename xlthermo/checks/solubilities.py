"""The temperatures and pressures of solubilities, against the states in which a fluid dissolves a solid."""

import numpy as np

from xlthermo.checks.slips import HEADER_UNITS, pressure_mix_ups
from xlthermo.domain import Finding, System
from xlthermo.properties import fill_in

_DENSE_FROM = 0.75  # of Pc: at lower pressures a fluid above Tc is a gas, and dissolves next to nothing
_USUAL = 200.0  # bar: the middle of most isotherms
_USUAL_MOST = 1000.0  # bar; apparatus for more is rare
_COLDEST = 0.8  # of Tc
_SIGNIFICANT = 0.5  # a correlation of ln y with P


def check_solubilities(system: System) -> list[Finding]:
    rows = system.solubilities
    if not rows:
        return []
    T, P, y = np.array([(row.T, row.P, row.y) for row in rows]).T
    fluid, solid = system.components[:2]
    if np.median(P) > _USUAL_MOST:
        message = (
            f"These pressures are read as {P.min():.4g} to {P.max():.4g} bar, which few can reach. They seem "
            "to be in psi, kPa or Pa, or in bar under P [MPa]. Correct the unit in the header."
        )
        return [Finding.at(rows[0], "P", "warning", message, "pressure unit")]
    known = fill_in(fluid, ["Tc", "Pc"])
    if not (known.Tc and known.Pc):
        return []
    if np.median(T) < _COLDEST * known.Tc:
        if (fill_in(solid, ["Tc"]).Tc or np.inf) < known.Tc:
            message = f'Component 1 must be the fluid, but "{fluid.name}" is the less volatile. Swap the two.'
            return [Finding.at(system, "Component 1", "error", message, "order")]
        message = (
            f"T is read as {T.min():g} to {T.max():g} K, far below the critical {known.Tc:.4g} K of "
            f'"{fluid.name}". Check its unit, and that the columns T and P are not swapped.'
        )
        return [Finding.at(rows[0], "T", "warning", message, "temperature unit")]
    if P.max() < _DENSE_FROM * known.Pc and T.min() > known.Tc:
        # Over a gas, y is the solid's own pressure over P, and falls with P.
        rises = np.ptp(P) * np.ptp(y) > 0 and np.corrcoef(P, np.log(y))[0, 1] > _SIGNIFICANT
        mix_ups = pressure_mix_ups(HEADER_UNITS)
        _, cause = min(mix_ups, key=lambda one: abs(np.log(one[0] * np.median(P) / _USUAL)))
        message = (
            f'These pressures are read as {P.min():.4g} to {P.max():.4g} bar, where "{fluid.name}" is a gas '
            f"(its Pc is {known.Pc:.4g} bar). {cause}"
        )
        return [Finding.at(rows[0], "P", "error" if rises else "warning", message, "pressure unit")]
    return []
