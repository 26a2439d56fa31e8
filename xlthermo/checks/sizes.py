"""Solubilities' conditions, heats of mixing and limiting activity coefficients, against their usual sizes."""

from collections.abc import Iterator

import numpy as np
from more_itertools import map_reduce, unique_everseen

from xlthermo.checks.slips import HEADER_UNITS, predicted_liquid, pressure_mix_ups
from xlthermo.datasets.heats_of_mixing import HeatOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.domain import Finding, System
from xlthermo.properties import fill_in

_DENSE_FROM = 0.75  # of Pc: at lower pressures a fluid above Tc is a gas, and dissolves next to nothing
_USUAL = 200.0  # bar: the middle of most isotherms
_USUAL_MOST = 1000.0  # bar; apparatus for more is rare
_COLDEST = 0.8  # of Tc
_SIGNIFICANT = 0.5  # a correlation of ln y with P
_SMALLEST_USUAL_HEAT = 10.0  # J/mol: only close homologues mix with less, but every pair with fewer kJ/mol
_FAR, _NEAR = 1.5, 0.8  # in ln γ∞: misses that modified UNIFAC seldom makes, and usually stays within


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


def check_pairs(system: System) -> Iterator[Finding]:
    for rows in map_reduce(system.rows(HeatOfMixing), lambda row: row.pair).values():
        if 0 < max(abs(row.hE) for row in rows) < _SMALLEST_USUAL_HEAT:
            message = (
                "These heats of mixing are taken as J/mol, which makes them very small. "
                'If they are in kJ/mol, change the header to "hE [kJ/mol]".'
            )
            yield Finding.at(rows[0], "hE", "warning", message, "heat unit")
    for first in unique_everseen(system.rows(InfiniteDilution), lambda row: row.pair):
        yield from _check_limit(system, first)


def _check_limit(system: System, row: InfiniteDilution) -> Iterator[Finding]:
    if (liquid := predicted_liquid([system.components[i] for i in row.pair], row.T)) is None:
        return
    own, reverse = np.diag(liquid.ln_gamma(1 - np.eye(2)))
    causes = {
        "It seems to be ln γ. Type γ itself.": abs(row.gamma - own),
        "Solute and Solvent seem to be swapped.": abs(np.log(row.gamma) - reverse),
    }
    cause = min(causes, key=causes.__getitem__)
    if abs(np.log(row.gamma) - own) > _FAR and causes[cause] < _NEAR:
        message = f"gamma is {row.gamma:g}, where modified UNIFAC predicts {np.exp(own):.3g}. {cause}"
        yield Finding.at(row, "gamma", "warning", message, "infinite dilution")
