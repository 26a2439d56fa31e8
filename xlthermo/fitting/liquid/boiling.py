"""How a fit's mixture boils at the system's Boiling at."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from xlthermo.domain import BubblePoint, Finding, Fractions, Job, Pair, Refusal, System, XlthermoError
from xlthermo.domain.composition import Array, basis_masses, to_mass
from xlthermo.equilibrium.azeotropes import Azeotrope, azeotropes, boiling_binodal, pair_curve, residue_curves
from xlthermo.equilibrium.bubble import BoilingMixture, BubbleStates
from xlthermo.equilibrium.lattice import MOST_MAPPED
from xlthermo.models.activity import ParameterSet
from xlthermo.models.vapor import VaporModel


@dataclass(frozen=True)
class SystemAzeotrope(Azeotrope):
    """With every component's fraction, in the system's basis. Of its pairs, the prior alone decided the
    `prior_pairs`, and the `unboiled_pairs` have no measured bubble point."""

    prior_pairs: tuple[Pair, ...]
    unboiled_pairs: tuple[Pair, ...]


@dataclass(frozen=True)
class Boiling:
    """At P [bar]. The pairs' `isobars` are in mole fractions, and a ternary's paths in the system's basis."""

    P: float
    boiling_points: tuple[float, ...]
    azeotropes: tuple[SystemAzeotrope, ...]
    notes: tuple[str, ...]
    isobars: dict[Pair, BubbleStates] = field(repr=False, compare=False)
    residue_curves: list[Array] = field(repr=False, compare=False)
    binodal: list[Array] = field(repr=False, compare=False)


def boiling(system: System, values: ParameterSet, prior_pairs: Collection[Pair]) -> Boiling | None:
    """None without Boiling at, or where `missing_curves` has something to say."""
    if not (P := system.boiling_at):
        return None
    try:
        mixture = BoilingMixture(values, VaporModel.for_pressure(system.components, P))
    except XlthermoError:
        return None
    n, masses, found = len(system.components), basis_masses(system), []
    isobars, paths = {}, [list[Array]()] * 2
    boiled = [set(point.pair or np.flatnonzero(point.x)) for point in system.rows(BubblePoint)]

    def in_basis(own: tuple[int, ...], x: Fractions) -> Fractions:
        return tuple(to_mass(np.bincount(own, x, n), masses).tolist())

    sizes = range(2, n + 1) if n <= MOST_MAPPED else (2, 3, n)
    for own in (own for size in sizes for own in combinations(range(n), size)):
        part, pairs = mixture.part(own), list(combinations(own, 2))
        if len(own) == 2:
            isobars[pairs[0]], new = pair_curve(part, P)
        else:
            new = azeotropes(part, states := part.at_pressure(P, part.grid.x), P)
            paths = [residue_curves(states), boiling_binodal(states)] if n == 3 else paths
        prior = tuple(pair for pair in pairs if pair in prior_pairs)
        unboiled = tuple(pair for pair in pairs if not any(set(pair) <= each for each in boiled))
        for one in new:
            liquids = tuple(sorted((in_basis(own, x) for x in one.liquids), reverse=True))
            found.append(SystemAzeotrope(one.T, P, in_basis(own, one.x), liquids, one.kind, prior, unboiled))
    curves, binodal = ([to_mass(path, masses) for path in own] for own in paths)
    pure, notes = mixture.vapor_model.boiling_points(P), (one.note for one in mixture.vapor_model.saturations)
    return Boiling(P, tuple(pure.tolist()), tuple(found), tuple(notes), isobars, curves, binodal)


def missing_curves(job: Job) -> Iterator[Finding]:
    """A warning at the cell where the vapour pressure that boiling lacks is to be typed."""
    system = job.system
    try:
        if system.boiling_at:
            VaporModel.for_pressure(system.components, system.boiling_at)
        if T := [feed.T for feed in job.feeds if feed.P]:
            VaporModel.for_temperatures(system.components, np.array(T))
    except XlthermoError as error:
        own = error.objection if isinstance(error, Refusal) else None
        subject: Any = own.subject if own and getattr(own.subject, "place", None) else system
        name = own.field if own and subject is not system else "boiling_at"
        yield Finding.at(subject, name, "warning", str(error), "vapor pressure")
