"""Which solvent to take for a solute, before most are measured, and the one to measure next."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse
from math import inf
from statistics import median

import numpy as np

from xlthermo import properties
from xlthermo.domain import Component, Screening, System, XlthermoError
from xlthermo.domain.composition import to_mole
from xlthermo.equilibrium.regeneration import Regeneration, regenerate
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.properties.constants import listed_values
from xlthermo.properties.densities import liquid_density
from xlthermo.screening.estimates import ScreenedSolvent, burden, estimate
from xlthermo.screening.measured import identity, nearest_point
from xlthermo.screening.prediction import is_predictable, with_groups
from xlthermo.screening.solvents import COMMON_SOLVENTS

LEAST_DENSITY_DIFFERENCE = 20.0  # kg/m³; liquids that differ less hardly settle by gravity
SHORTLIST = 10  # distillation is slow to judge, so the built-in list is tried until so many pass
_ATMOSPHERE = 1.01325  # bar
_LEAST_SOLVENT = 0.05  # by mass, in an extract whose estimated D and S leave no room for it


@dataclass(frozen=True)
class ScreeningResult:
    """`solvents` come best first. Those in `one_liquid` form no second liquid, and are left out of them.

    `learned_from` names the systems and papers whose tie lines were used. T is in K, and `boiling_at` in bar.
    """

    carrier: str
    solute: str
    T: float
    fraction: float
    boiling_at: float
    solvents: tuple[ScreenedSolvent, ...]
    one_liquid: tuple[str, ...]
    learned_from: tuple[str, ...]
    first_choice: str | None
    measure_next: str | None


def screen(
    screening: Screening, systems: Sequence[System] = (), components: Iterable[Component] = ()
) -> ScreeningResult:
    """Learns from the `systems`' tie lines. The user's `components` stand in for built-in solvents."""
    carrier, solute = with_groups(screening.carrier), with_groups(screening.solute)
    screening = replace(screening, carrier=carrier, solute=solute)
    points = [
        replace(point, solvent=with_groups(point.solvent), published=published)
        for published, listed in ((False, systems), (True, screening.published))
        for system in listed
        if (point := nearest_point(system, screening))
    ]
    # In the literature a third component is often a salt, and no solvent.
    measured = [point.solvent for point in points if not point.published or is_predictable(point.solvent)]
    listed = screening.solvents or _built_in(components, measured)
    feed = (identity(carrier), identity(solute))
    solvents = [with_groups(one) for one in listed if identity(one) not in feed]
    found = estimate(screening, solvents, points)
    # Isomers differ by rounding alone, and so keep the order of the list.
    ranked = sorted((_described(s, screening) for s in found), key=lambda s: round(s.burden or inf, 9))
    P, two_liquids = _pressure(systems, solute), {one.name for one in found}
    for k, one in enumerate(ranked):
        if screening.solvents or one.is_users or sum(other.tier == 0 for other in ranked) < SHORTLIST:
            ranked[k] = replace(one, regeneration=_regeneration(one, screening, P))
    first = min(ranked, key=lambda one: one.tier, default=None)
    ranked.sort(key=lambda one: (one is not first, max(one.tier, 1)))
    return ScreeningResult(
        carrier.name,
        solute.name,
        screening.T,
        screening.fraction,
        P,
        tuple(ranked),
        one_liquid=tuple(one.name for one in solvents if one.name not in two_liquids),
        learned_from=tuple(dict.fromkeys(point.source for point in points)),
        first_choice=first.name if first and first.tier < 2 else None,
        measure_next=_most_promising(ranked),
    )


def _most_promising(ranked: Sequence[ScreenedSolvent]) -> str | None:
    """The first, until it is measured; then the one that would be best at the top of its intervals."""
    unmeasured = [one for one in ranked if one.D and not one.points]
    if not unmeasured:
        return None

    def at_best(one: ScreenedSolvent) -> tuple[int, float]:
        return max(one.tier, 1), burden(max(one.D_interval or ()), max(one.S_interval or [inf]), one.loss)

    return ranked[0].name if unmeasured[0] is ranked[0] else min(unmeasured, key=at_best).name


def _pressure(systems: Sequence[System], solute: Component) -> float:
    """The Boiling at of a system with this solute, or else of any, or 1 atm."""
    stated = [system for system in systems if system.boiling_at]
    own = [system for system in stated if identity(solute) in map(identity, system.components)]
    return next((system.boiling_at for system in own + stated), None) or _ATMOSPHERE


def _built_in(own: Iterable[Component], measured: Sequence[Component]) -> list[Component]:
    """The common solvents and the measured ones, each once, and as the user typed it if they did."""
    solvents = {identity(one): one for one in (*reversed(measured), *COMMON_SOLVENTS)}
    return list((solvents | {identity(one): one for one in own if identity(one) in solvents}).values())


def _described(one: ScreenedSolvent, screening: Screening) -> ScreenedSolvent:
    """With what the handbooks say of it."""
    solvent, T = one.component, screening.T
    (cas, boils, density), carrier_density = _constants(solvent, T), _constants(screening.carrier, T)[2]
    difference = 1e3 * (density - carrier_density) if density and carrier_density else None
    melts, drawback = properties.fill_in(solvent, ["Tm"]).Tm, None
    if one.D is None:
        lacking = next(filterfalse(is_predictable, (screening.carrier, screening.solute, solvent)))
        drawback = f'No prediction: M or the modified UNIFAC groups of "{lacking.name}" are not known.'
    elif melts and melts > T and not one.is_users:
        drawback = f"It is solid below {melts:.0f} K."
    elif boils and boils < T:
        drawback = "It boils at this temperature, unless under pressure."
    elif difference is not None and abs(difference) < LEAST_DENSITY_DIFFERENCE:
        drawback = "It is nearly as dense as the carrier, so the liquids settle slowly."
    return replace(one, CAS=cas, boiling_point=boils, density_difference=difference, drawback=drawback)


def _constants(component: Component, T: float) -> tuple[str | None, float | None, float | None]:
    """Its CAS number, its normal boiling point [K] and its density at T [g/mL]."""
    try:
        substance = properties.identify(component)
    except XlthermoError:
        return component.cas, None, None
    boiling = listed_values(substance.cas, "Tb").values()
    return substance.cas or None, median(boiling) if boiling else None, liquid_density(substance, T)


def _regeneration(one: ScreenedSolvent, screening: Screening, P: float) -> Regeneration | None:
    """Of the extract that is in equilibrium with the feed, which is the richest that a cascade can give."""
    components = screening.carrier, screening.solute, one.component
    if one.D is None or not all(map(is_predictable, components)):
        return None
    carrier = one.D / (one.S or inf) * max(1 - screening.fraction - (one.loss or 0), 0)
    w = [carrier, one.D * screening.fraction]
    moles = to_mole([*w, max(1 - sum(w), _LEAST_SOLVENT)], np.array([c.M for c in components], float))
    return regenerate(ParameterSet(ModifiedUnifac, components), P, moles)
