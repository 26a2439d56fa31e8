"""Heats of mixing and limiting activity coefficients, against their usual sizes."""

from collections.abc import Iterator

import numpy as np
from more_itertools import map_reduce, unique_everseen

from xlthermo.checks.slips import predicted_liquid
from xlthermo.datasets.heats_of_mixing import HeatOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.domain import Finding, System

_SMALLEST_USUAL_HEAT = 10.0  # J/mol: only close homologues mix with less, but every pair with fewer kJ/mol
_FAR, _NEAR = 1.5, 0.8  # in ln γ∞: misses that modified UNIFAC seldom makes, and usually stays within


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
