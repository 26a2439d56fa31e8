"""What the measurements on pairs share, and the activities of measured mixtures under a model."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from xlthermo.datasets.base import Condition, DataSet
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import System
from xlthermo.domain.composition import Array, Indices
from xlthermo.equilibrium.incipient import coexisting_liquids, split_mixtures
from xlthermo.equilibrium.two_liquids import flash_sensitivities
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.base import TINY

_WILDEST = 100.0  # stands in for an ln γ beyond it or overflowed, so that the residuals stay finite


def positions(keys: Sequence[Any]) -> dict[Any, Indices]:
    """Those of the rows that have each key."""
    return {key: np.flatnonzero([each == key for each in keys]) for key in dict.fromkeys(keys)}


def made_finite(values: Array, jacobian: Array) -> tuple[Array, Array]:
    """Logarithms [...] and their derivatives [..., variable], made finite."""
    if (wild := ~((np.abs(values) < _WILDEST) & np.isfinite(jacobian.sum(-1)))).any():
        values = np.nan_to_num(values, nan=_WILDEST).clip(-_WILDEST, _WILDEST)
        jacobian = np.where(wild[..., None], 0.0, jacobian)
    return values, jacobian


class PairData(DataSet):
    """A system's `points` of one kind of record, each of which has a `pair` and a T."""

    def __init__(self, system: System, record: type[Any]) -> None:
        self.system, self.points = system, system.rows(record)
        self.pairs, self.T = self.typed("pair"), self.values("T")

    def typed(self, field: str) -> tuple[Any, ...]:
        return tuple(getattr(point, field) for point in self.points)

    def values(self, field: str) -> Array:
        """NaN where it was left blank."""
        return np.array(self.typed(field), float)

    def conditions(self, heading: str = "Component A, Component B") -> tuple[Condition, ...]:
        """The names of each row's pair, if all have one, and its T."""
        names = tuple(tuple(self.system.components[i].name for i in pair) for pair in self.pairs)
        named = [Condition("components", heading, names)] if all(names) else []
        return (*named, Condition("T", "T [K]", self.typed("T")))


class Mixtures:
    """Row k has the overall mole fractions x[i, k] at T[k] [K]. It is of pairs[k], unless that is empty.

    Where a model splits a mixture, the activities are those of its two liquids. What is declared miscible
    is taken as one liquid during a fit, which may not split it.
    """

    def __init__(self, system: System, pairs: Sequence[tuple[int, ...]], T: Array, x: Array) -> None:
        self.T, self.x, self.ln_x = T, x, np.log(np.maximum(x, TINY))
        self.rows = positions([tuple(sorted(pair or range(len(x)))) for pair in pairs])
        self.may_split = [own for own in self.rows if set(combinations(own, 2)) - set(system.miscible_pairs)]

    @np.errstate(all="ignore")
    def activities(self, models: LiquidModels) -> tuple[Array, Array]:
        """ln a[i, candidate, k], and its derivatives [i, candidate, k, variable]."""
        ln_gamma, jacobian = models.ln_gamma(self.T, self.x)
        for own in self.may_split if models.model.can_split else ():
            part, rows, i = models.part(own), self.rows[own], np.array(own)[:, None]
            x = self.x[i, rows][:, None].repeat(len(models.theta), 1)
            if split := split_mixtures(part.by_mole(self.T[rows]), x):
                where, liquid, two = split
                candidate, k = where.nonzero()
                place = i, candidate, rows[k]
                ln_activity = liquid.ln_activity(two.x[:, 0])
                ln_gamma[place] = (ln_activity - self.ln_x[i, rows[k]]) * (x[:, where] > 0)
                by_slot = np.zeros((*where.shape, len(own), len(liquid.coefficients) * models.derivatives))
                direct = models.sensitivities(liquid, two.x)
                by_slot[where] = flash_sensitivities(liquid, two, direct).potential.transpose(2, 0, 1)
                jacobian[place] = part.chain(by_slot, self.T[rows])[where].swapaxes(0, 1)
        ln_gamma, jacobian = made_finite(ln_gamma, jacobian)
        return ln_gamma + self.ln_x[:, None], jacobian

    def fitted_activities(self, parameter_set: ParameterSet) -> Array:
        """ln a[i, k]."""
        ln_activity = self.ln_x.copy()
        for own, rows in self.rows.items():
            liquid, place = parameter_set.part(own).at(self.T[rows]), np.ix_(own, rows)
            ln_activity[place] = liquid.ln_activity(coexisting_liquids(liquid, self.x[place])[:, 0])
        return ln_activity
