"""The solvents in the order in which an engineer would take them, and the one to measure next."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from statistics import median
from typing import Literal

import numpy as np

from xlthermo import properties
from xlthermo.domain import Component, System, XlthermoError
from xlthermo.domain.composition import to_mole
from xlthermo.domain.screenings import Screening
from xlthermo.equilibrium.regeneration import Regeneration, regenerate
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.properties.constants import listed_values
from xlthermo.properties.densities import liquid_density
from xlthermo.screening.estimates import Estimate, estimates
from xlthermo.screening.learning import with_interval
from xlthermo.screening.measured import identity, nearest_point
from xlthermo.screening.prediction import is_predictable, with_groups
from xlthermo.screening.solvents import COMMON_SOLVENTS

# What a kg counts for, against a kg of solvent that circulates. Water in the extract takes five times a
# solvent's heat to boil off. Solvent in the raffinate must be stripped from all of it, or be bought again.
CARRIER_WEIGHT, LOSS_WEIGHT = 5, 20
LEAST_DENSITY_DIFFERENCE = 20.0  # kg/m³; liquids that differ less hardly settle by gravity
SHORTLIST = 10  # distillation is slow to judge, so the built-in list is tried until so many pass
_ATMOSPHERE = 1.01325  # bar
_LEAST_SOLVENT = 0.05  # by mass, in an extract whose estimated D and S leave no room for it
Interval = tuple[float, float]


@dataclass(frozen=True)
class ScreenedSolvent:
    """D and S are by mass, and `loss` is the solvent's mass fraction in the carrier-rich liquid.

    `burden` orders the solvents. `boiling_point` is in K at 1 atm, and `density_difference` is the pure
    solvent's density less the carrier's, in kg/m³. `sources` name the systems or papers that measured it.
    `drawback` says why it cannot be used as it is. `regeneration` is None where it was not tried.
    """

    name: str
    CAS: str | None
    evidence: Literal["predicted", "measured"]
    D: float | None
    D_interval: Interval | None
    S: float | None
    S_interval: Interval | None
    loss: float | None
    loss_interval: Interval | None
    burden: float | None
    boiling_point: float | None
    density_difference: float | None
    sources: tuple[str, ...]
    drawback: str | None
    regeneration: Regeneration | None
    estimate: Estimate = field(repr=False, compare=False)

    @property
    def tier(self) -> int:
        """0 if it can be used and recovered, 1 if that is not known, 2 if not, and 3 with no D."""
        recoverable = self.regeneration.recoverable if self.regeneration else None
        if self.D is None:
            return 3
        return 2 if self.drawback or recoverable is False else 0 if recoverable else 1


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
    solvents = screening.solvents or _built_in(components, measured)
    feed = identity(carrier), identity(solute)
    found = estimates(screening, [with_groups(one) for one in solvents if identity(one) not in feed], points)
    ranked = [_described(estimate, screening) for estimate in found if not estimate.one_liquid]
    ranked.sort(key=lambda one: one.burden or inf)
    P = _pressure(systems, solute)
    for k, one in enumerate(ranked):
        if (
            screening.solvents
            or one.estimate.is_users
            or sum(other.tier == 0 for other in ranked) < SHORTLIST
        ):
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
        tuple(estimate.solvent.name for estimate in found if estimate.one_liquid),
        tuple(dict.fromkeys(point.source for point in points)),
        next((one.name for one in ranked if one.tier < 2), None),
        _most_promising(ranked),
    )


def burden(D: float, S: float | None, loss: float | None) -> float:
    """For a kg of feed: the least solvent, the carrier that this takes along, and the solvent lost.

    Where S or the loss is unknown, as when none was detected, it counts for nothing.
    """
    return 1 / D + CARRIER_WEIGHT / (S or inf) + LOSS_WEIGHT * (loss or 0)


def _most_promising(ranked: Sequence[ScreenedSolvent]) -> str | None:
    """The first, until it is measured; then the one that would be best at the top of its intervals."""
    unmeasured = [one for one in ranked if one.evidence == "predicted" and one.D]
    if not unmeasured:
        return None
    return ranked[0].name if unmeasured[0] is ranked[0] else min(unmeasured, key=_at_best).name


def _at_best(one: ScreenedSolvent) -> tuple[int, float]:
    assert one.D_interval
    return max(one.tier, 1), burden(
        one.D_interval[1], one.S_interval[1] if one.S_interval else None, one.loss
    )


def _pressure(systems: Sequence[System], solute: Component) -> float:
    """The Boiling at of a system with this solute, or else of any, or 1 atm."""
    stated = [(system.boiling_at, system) for system in systems if system.boiling_at]
    own = [P for P, system in stated if identity(solute) in map(identity, system.components)]
    return own[0] if own else stated[0][0] if stated else _ATMOSPHERE


def _built_in(own: Iterable[Component], measured: Sequence[Component]) -> list[Component]:
    """The common solvents and the measured ones, each once, and as the user typed it if they did."""
    solvents = {identity(one): one for one in (*reversed(measured), *COMMON_SOLVENTS)}
    return list((solvents | {identity(one): one for one in own if identity(one) in solvents}).values())


def _described(estimate: Estimate, screening: Screening) -> ScreenedSolvent:
    solvent, T = estimate.solvent, screening.T
    (K, K_interval), (S, S_interval), (loss, loss_interval) = map(
        with_interval, estimate.logarithms, estimate.variances
    )
    D = D_interval = None
    if K and K_interval:
        D, low, high = (one / (1 + one * screening.fraction) for one in (K, *K_interval))
        D_interval = low, high
    cas, boiling_point, density = _constants(solvent, T)
    carrier_density = _constants(screening.carrier, T)[2]
    difference = 1e3 * (density - carrier_density) if density and carrier_density else None
    melting_point, drawback = properties.fill_in(solvent, ["Tm"]).Tm, None
    if D is None:
        lacking = next(
            one for one in (screening.carrier, screening.solute, solvent) if not is_predictable(one)
        )
        drawback = f'No prediction: M or the modified UNIFAC groups of "{lacking.name}" are not known.'
    elif melting_point and melting_point > T and not estimate.is_users:
        drawback = f"It is solid below {melting_point:.0f} K."
    elif boiling_point and boiling_point < T:
        drawback = "It boils at this temperature, unless under pressure."
    elif difference is not None and abs(difference) < LEAST_DENSITY_DIFFERENCE:
        drawback = "It is nearly as dense as the carrier, so the liquids settle slowly."
    return ScreenedSolvent(
        name=solvent.name,
        CAS=cas,
        evidence="measured" if estimate.points else "predicted",
        D=D,
        D_interval=D_interval,
        S=S,
        S_interval=S_interval,
        loss=loss,
        loss_interval=loss_interval and (loss_interval[0], min(loss_interval[1], 1.0)),
        burden=D and burden(D, S, loss),
        boiling_point=boiling_point,
        density_difference=difference,
        sources=tuple(dict.fromkeys(point.source for point in estimate.points)),
        drawback=drawback,
        regeneration=None,
        estimate=estimate,
    )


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
    components = screening.carrier, screening.solute, one.estimate.solvent
    if one.D is None or not all(map(is_predictable, components)):
        return None
    carrier = one.D / (one.S or inf) * max(1 - screening.fraction - (one.loss or 0), 0)
    w = [carrier, one.D * screening.fraction]
    moles = to_mole([*w, max(1 - sum(w), _LEAST_SOLVENT)], np.array([c.M for c in components], float))
    return regenerate(ParameterSet(ModifiedUnifac, components), P, moles)
