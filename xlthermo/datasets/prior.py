"""What is known of a pair before it is measured, as one more data set.

Each pair's ln γ, and its change with T, are held near modified UNIFAC 2.0, or loosely near those of an
ordinary liquid where a component has no groups. A pair that the measurements contradict lets go as a whole.
The numbers here were chosen by cross-validation on measured systems: see docs/benchmarks.md.
"""

from collections.abc import Collection, Sequence
from copy import copy
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from xlthermo import properties
from xlthermo.datasets.base import DataSet, Groups
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import Component, Pair, System
from xlthermo.domain.composition import Array
from xlthermo.models.activity import ActivityModel, ModifiedUnifac, ParameterSet
from xlthermo.models.activity.parameter_set import temperature_functions
from xlthermo.models.activity.segments import segment_numbers
from xlthermo.regression.linear_map import LinearMap
from xlthermo.regression.residuals import Loss, Residuals, add, heavy_tails

FRACTIONS = np.array([0.0, 0.08, 0.25, 0.5, 0.75, 0.92, 1.0])  # at which ln γ is held
WARMED = np.array([0, 2, 4, 6])  # those of them at which its change on warming is held too
WARMER = 50.0  # K
_WARMER = np.repeat([0, 1], [len(FRACTIONS), len(WARMED)])  # which of the mixtures _X are the warmed ones
_X = np.array([np.r_[FRACTIONS, FRACTIONS[WARMED]], 1 - np.r_[FRACTIONS, FRACTIONS[WARMED]]])


class Spread(NamedTuple):
    """The standard deviation of a predicted quantity, which is `base` × (1 + `growth` × |ln γ|).

    Each pair's misfit may inflate it, as if `dof` observations had shown it to be right.
    """

    base: float
    without_groups: float
    growth: float
    dof: float

    def of(self, expected: "Expectation") -> Array:
        base = self.base if expected.groups else self.without_groups
        return base * (1 + self.growth * np.abs(expected.ln_gamma))


LN_GAMMA = Spread(0.21, 1.2, 0.25, 10)
CHANGE_ON_WARMING = Spread(0.07, 0.4, 0.4, 3)
INDEPENDENT_VALUES = 4.0  # a pair's curves of ln γ are smooth, so they count as only this many values
INSIDE_GAP = 20.0  # widens the spread between the ends of a pair that splits, where no liquid can be measured
MEASURED_PAIR = 4.0  # widens both spreads of a pair with bubble points, which tell what UNIFAC was fitted to
CLEARLY_CONCAVE = -0.1  # a curvature of G^M, over an ideal mixture's, beyond UNIFAC's own error
GENERIC_LN_GAMMA = {False: 0.7, True: 3.0}  # ln γ∞ of an ordinary pair that mixes, and of one that splits
GENERIC_FIRMNESS = 0.2  # of those counts, without groups: a salt's ln γ can be ten times the ordinary
GENERIC_ENTHALPIC = 0.5  # the share of it that falls as 1/T
TEMPERED = 0.08  # the share of the prior in the search's first stage; more hides some of the best minima

# Coefficients, in units of an eighth of their usual range, or a third for one like α.
COEFFICIENT_SPREAD = 5.0  # around 0
SHAPE_SPREAD, SHAPE_CENTRE = 1.3, 0.37  # of one like α, around this share of its range: α = 0.3
COEFFICIENT_CHANGE = 1.0  # over WARMER; constant coefficients predict better than b/T does
COEFFICIENT_DOF = 4.0  # ionic liquids need coefficients far out of the ordinary


class Expectation(NamedTuple):
    """ln γ[2, fraction] of a pair at T, its change on warming, and whether `groups` predicted them."""

    ln_gamma: Array
    change: Array
    groups: bool
    splits: bool
    clearly_splits: bool = False


@lru_cache(maxsize=256)
def with_groups(component: Component) -> Component:
    return properties.fill_in(component, [ModifiedUnifac.needs[0]])


@lru_cache(maxsize=256)
def expectation(components: tuple[Component, ...], T: float, splits: bool) -> Expectation:
    """For two components at T [K]. `splits` says that they were seen to."""
    x, known = _X[:, : len(FRACTIONS)], tuple(map(with_groups, components))
    generic = GENERIC_LN_GAMMA[splits] * x[::-1] ** 2
    if ModifiedUnifac.objections(known):
        return Expectation(generic, -GENERIC_ENTHALPIC * WARMER / T * generic, False, splits)
    liquid = ParameterSet(ModifiedUnifac, known).at(np.array([[T], [T + WARMER]]))
    cold, warm = liquid.ln_gamma(x[:, None].repeat(2, 1)).swapaxes(0, 1)
    curvature = 1 + min(np.diff((cold[0] - cold[1])[1:-1]) / np.diff(np.log(x[0, 1:-1] / x[1, 1:-1])))
    return Expectation(cold, warm - cold, True, splits or curvature < 0, curvature < CLEARLY_CONCAVE)


class Prior(DataSet):
    """For these `pairs` of a system at T [K], of which the `shown` ones were seen to split.

    The residuals are in ln γ and its change, as [pair, component, fraction]. Each of the two lets go as a
    whole, for each pair. The deviance adds those of the coefficients.
    """

    share = 1.0  # of its deviance that counts

    def __init__(self, system: System, T: float, pairs: Sequence[Pair], shown: Collection[Pair]) -> None:
        self.system, self.pairs, self.levels = system, pairs, T + WARMER * np.array([0.0, 1.0, -0.5])
        components = system.components
        self.expected = [expectation((components[i], components[j]), T, (i, j) in shown) for i, j in pairs]
        self.clearly_splitting = set(compress(pairs, (own.clearly_splits for own in self.expected)))
        self.T = self.levels[_WARMER]
        self.target = np.array([np.hstack([own.ln_gamma, own.change[:, WARMED]]) for own in self.expected])
        self.weights = np.array(list(map(self._weights, self.expected, pairs)))
        firmness = np.repeat([1 if own.groups else GENERIC_FIRMNESS for own in self.expected], 2)
        dof = firmness * np.tile([LN_GAMMA.dof, CHANGE_ON_WARMING.dof], len(pairs))
        group = np.ravel([(2 * k + _WARMER,) * 2 for k in range(len(pairs))])
        self.groups = Groups(group, dof + firmness * INDEPENDENT_VALUES, dof, least=1.0)

    def _weights(self, expected: Expectation, pair: Pair) -> Array:
        sigma, of_change = LN_GAMMA.of(expected), CHANGE_ON_WARMING.of(expected)
        if expected.splits and pair not in self.system.miscible_pairs:
            sigma[:, 1:-1] *= INSIDE_GAP
        boiled = (row for row in self.system.measurements if getattr(row, "P", None))  # by anyone
        if any(set(pair) <= set(row.pair or np.flatnonzero(row.x)) for row in boiled):
            sigma, of_change = MEASURED_PAIR * sigma, MEASURED_PAIR * of_change
        # A polymer's ln γ grows with its size, so only its coefficients are held near ordinary values.
        ordinary = segment_numbers(self.system.components)[list(pair)].max() == 1
        return ordinary / np.hstack([sigma, of_change[:, WARMED]])

    def residuals(self, models: LiquidModels) -> Residuals:
        both = zip(*(models.part(pair).ln_gamma(self.T, _X) for pair in self.pairs), strict=True)
        values, jacobian = (np.stack([own.swapaxes(0, 1) for own in of_pairs], 1) for of_pairs in both)
        for own in (values, jacobian):
            own[:, :, :, len(FRACTIONS) :] -= own[:, :, :, WARMED]
        jacobian *= self.weights[..., None]
        values = ((values - self.target) * self.weights).reshape(len(values), -1)
        return Residuals(values, jacobian.reshape(*values.shape, jacobian.shape[-1]))

    def deviance(self, models: LiquidModels) -> Loss:
        offset, gains = _coefficient_rows(models.model, models.parts, self)
        jacobian = gains[None] if models.derivatives else gains[None, :, :0]
        value, rows = heavy_tails(Residuals(offset + models.theta @ gains.T, jacobian), COEFFICIENT_DOF)
        of_coefficients = Loss(self.share * value, rows.times(self.share**0.5))
        return add([self.groups.deviance(self.residuals(models), self.share), of_coefficients])

    def tempered(self) -> "Prior":
        """For the start of a search, which must also reach minima that only the measurements favour."""
        weaker = copy(self)
        weaker.share = TEMPERED
        return weaker

    @staticmethod
    def source(system: System, pair: Pair) -> str:
        known = [with_groups(system.components[i]) for i in pair]
        generic = ModifiedUnifac.objections(known) or segment_numbers(known).max() > 1
        return "generic" if generic else "modified UNIFAC"


@lru_cache(maxsize=16)
def _coefficient_rows(model: type[ActivityModel], parts: LinearMap, prior: Prior) -> tuple[Array, Array]:
    """The offsets and gains of each coefficient's value at T, its slope and its bend, over their spreads.

    They keep it ordinary, and nearly constant in T, where ln γ leaves it open.
    """
    slots = model.slots(len(prior.system.components))
    own = [k for k, one in enumerate(slots) if len(one.index) > 2 or tuple(sorted(one.index)) in prior.pairs]
    low, high = np.array([slots[k].term.usual for k in own]).T
    thermal = np.array([slots[k].term.thermal for k in own])
    unit = (high - low) / np.where(thermal, 8, 3)
    change = np.full(len(own), COEFFICIENT_CHANGE)
    sigma = unit * np.array([np.where(thermal, COEFFICIENT_SPREAD, SHAPE_SPREAD), change, change])
    contrasts = np.array([[1, 0, 0], [-1, 1, 0], [-3, 1, 2]]) @ temperature_functions(prior.levels).T
    offset, gains = contrasts @ parts.offset[:, own], np.tensordot(contrasts, parts.gains[:, own], 1)
    offset[0] -= np.where(thermal, np.clip(0, low, high), low + SHAPE_CENTRE * (high - low))
    return (offset / sigma).ravel(), (gains / sigma[..., None]).reshape(sigma.size, gains.shape[2])
