"""What a fit can say of tie lines that nobody measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlthermo.domain.composition import Array, Mask, column, to_mass, to_mole
from xlthermo.equilibrium.continuation import inside, log_ratios
from xlthermo.equilibrium.incipient import incipient_phase
from xlthermo.equilibrium.two_liquids import TwoLiquids, flash_sensitivities, solve_two_liquids
from xlthermo.fitting.liquid.prediction.intervals import Remoteness, Scatter, departures, limits
from xlthermo.fitting.liquid.prediction.measured_range import MeasuredRange
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.base import TINY, ActivityModel
from xlthermo.models.activity.parameter_set import temperature_functions
from xlthermo.models.activity.segments import in_segments, segment_masses

_ASSUMED_SLOPES = 1.5  # a kelvin counts this much more where the fit took each parameter to fall as 1/T
_TOLERANCE, _STEPS = 1e-2, 25  # of flashes that only set the limits of an interval
_INCIPIENT_STEPS = 5  # more move the limits of under 1 feed in 1,000
_FAR_FROM_SPLITTING = 0.4  # an incipient ratio; even the strongest excess Gibbs energy splits none above 1/3
_INWARDS = 0.3  # this share of the way to its incipient liquid, a mixture near the binodal lies inside it


class Scaled(ActivityModel):
    """A liquid whose excess Gibbs energy is multiplied by `factor`[k], so that it splits more or less."""

    def __init__(self, liquid: ActivityModel, factor: Array) -> None:
        self.liquid, self.factor = liquid, factor
        super().__init__(liquid.components, liquid.coefficients, liquid.T)

    def take(self, chosen: np.ndarray) -> ActivityModel:
        return Scaled(self.liquid.take(chosen), self.factor[chosen])

    def ln_gamma(self, x: Array) -> Array:
        return self.factor * self.liquid.ln_gamma(x)

    def slopes(self, x: Array) -> tuple[Array, Array]:
        ln_gamma, slopes = self.liquid.slopes(x)
        return self.factor * ln_gamma, self.factor * slopes


@dataclass(frozen=True, eq=False)
class Predictor:
    """`ends`[i, phase, k] are the fit's own tie lines at T [K], in the system's basis.

    `root`[part, slot, error] holds the parameters' independent errors, and is None where nothing was
    fitted. `other_minima`[minimum, part, slot] fit about as well, and hold these `shares` of the probability.
    `t` is Student's at 95 %. Unless it `knows_slopes`, the fit assumed how parameters change with T.
    """

    parameter_set: ParameterSet
    measured: MeasuredRange
    root: Array | None
    other_minima: Array
    shares: Array
    scatter: Scatter
    t: float
    knows_slopes: bool

    @cached_property
    def masses(self) -> Array:
        return segment_masses(self.measured.system)

    def liquid(self, T: float) -> ActivityModel:
        return in_segments(self.parameter_set.at(T))

    def remoteness(self, T: float, ends: Array) -> Remoteness:
        kelvin = self.measured.distance_in_T(T) * (1 if self.knows_slopes else _ASSUMED_SLOPES)
        return Remoteness(self.measured.distance(ends), kelvin)

    def reflashed(self, liquid: ActivityModel, z: Array, guess: Array) -> tuple[Array, Mask]:
        """The liquids [i, phase, k] of feeds z[i, k], from a guess like them, and where there are two.

        A feed that does not split counts as both liquids.
        """
        feeds = inside(z / column(self.masses, z))
        solved = solve_two_liquids(liquid, feeds, log_ratios(inside(guess)), _TOLERANCE, _STEPS)
        return np.where(solved.found, to_mass(solved.x, self.masses), z[:, None]), solved.found

    def errors(self, T: float, x: Array) -> Array:
        """The changes [i, error, ...] of ln γ at x[i, ...] by each independent error of the parameters."""
        assert self.root is not None
        by_slot = temperature_functions(T) @ self.root.swapaxes(0, 1)
        return np.einsum("is...,se->ie...", self.liquid(T).sensitivities(x), by_slot)

    def responses(self, T: float, ends: Array) -> Array:
        """The changes [i, error, phase, k] of ln w by those errors, with each line's midpoint held."""
        w, found = inside(ends), np.ones(ends.shape[2], bool)
        amounts, x = w / column(self.masses, w), to_mole(w, self.masses)
        solved = TwoLiquids(log_ratios(amounts), amounts, x, found, ~found)
        changes = flash_sensitivities(self.liquid(T), solved, self.errors(T, x)).ln_amounts
        changes[~np.isfinite(changes)] = 0
        return changes - np.einsum("ipk,iepk->epk", w, changes)

    def variants(self, T: float, remoteness: Remoteness, *more: Array) -> Scaled:
        """The batch [model × k]: a weaker and a stronger model, the other minima, and `more` like those."""
        own, scaled = self.parameter_set, self.scatter.excess_factors(remoteness)
        coefficients = temperature_functions(T) @ np.array([own.parts, own.parts, *self.other_minima, *more])
        liquids = own.model(own.components, coefficients.T.repeat(scaled.shape[1], 1), T)
        factors = np.append(scaled, np.ones((len(coefficients) - 2, scaled.shape[1])))
        return Scaled(in_segments(liquids), factors)

    def _doubts(self, T: float, ends: Array) -> tuple[Remoteness, Array, Array]:
        """The lines' remoteness, the lines [model, i, phase, k] of the `variants`, and the error of ln w."""
        remoteness, copies = self.remoteness(T, ends), np.tile(ends, 2 + len(self.shares))
        others = self.reflashed(self.variants(T, remoteness), copies.mean(1), copies)[0]
        others = others.reshape(len(ends), 2, -1, ends.shape[2]).transpose(2, 0, 1, 3)
        return remoteness, others, self.t * np.sqrt((self.responses(T, ends) ** 2).sum(1))

    def scatter_widths(self, w: Array, remoteness: Remoteness) -> Array:
        return self.t / 2 * self.scatter.half_widths(w, remoteness)

    @np.errstate(all="ignore")
    def intervals(self, T: float, ends: Array) -> tuple[Array, ...] | None:
        """Low and high, like `ends`, which hold 95 of 100 new measurements; None if nothing was fitted."""
        if self.root is None:
            return None
        remoteness, others, ln_error = self._doubts(T, ends)
        departure = departures(ends, others, self.shares)
        return tuple(limits(ends, departure, ln_error, self.scatter_widths(ends, remoteness)))

    @np.errstate(all="ignore")
    def distribution_error(self, T: float, ends: Array) -> Array | None:
        """Half the width [i, k] of the 95 % interval of each true ln(w II / w I); None likewise."""
        if self.root is None:
            return None
        remoteness, others, ln_error = self._doubts(T, ends)
        ln_K = np.diff(np.log(np.maximum([ends, *others], TINY)), axis=2)[:, :, 0]
        departure = departures(ln_K[0], ln_K[1:], self.shares).max(0)
        misfit = self.scatter.distribution_widths(ends, remoteness)
        # The two liquids of a tie line err in opposite senses, since its midpoint is given.
        return np.sqrt(ln_error.sum(1) ** 2 + departure**2 + misfit**2)

    def of_one_liquid(self, T: float, z: Array, lines: Array) -> tuple[Array, Mask]:
        """Low and high [2, i, 1, k] of the liquids z[i, k] on these `lines`, and which may in truth split.

        The limits of those hold the liquids that they would split into.
        """
        widths, may_split = self.scatter_widths(z, Remoteness(np.zeros(1), 0)), np.zeros(z.shape[1], bool)
        liquid, reach = self.liquid(T), np.array([z - widths, z + widths])[:, :, None].repeat(3, 2)
        can_split = self.parameter_set.model.can_split
        incipient = incipient_phase(liquid, inside(to_mole(z, self.masses)), _INCIPIENT_STEPS)
        if count := len(k := np.flatnonzero((incipient.ratio < _FAR_FROM_SPLITTING) & can_split)):
            z, y = z[:, k], to_mass(incipient.y[:, k], self.masses)
            remoteness = self.remoteness(T, lines[..., k])
            # The same mixture under a model that splits more, and a neighbour of it under this one.
            scaled = Scaled(liquid, np.append(self.scatter.excess_factors(remoteness)[1], np.ones(count)))
            feeds, guess = np.hstack([z, z + _INWARDS * (y - z)]), np.tile(np.stack([z, y], 1), 2)
            ends, found = self.reflashed(scaled, feeds, guess)
            if (split := found[:count]).any():
                widest, widths = ends[..., :count], self.scatter_widths(ends[..., :count], remoteness)
                reach[:, :, 1:, k[split]] = np.array([widest - widths, widest + widths])[..., split]
                may_split[k[split]] = True
            (own,) = found[count:].nonzero()
            if len(own) and (near := self.intervals(T, ends[..., count + own])):
                held = holds(near[0], near[1], z[:, own])
                reach[:, :, 1:, k[own[held]]], may_split[k[own[held]]] = np.array(near)[..., held], True
        return np.array([reach[0].min(1), reach[1].max(1)]).clip(0, 1)[:, :, None], may_split


def holds(low: Array, high: Array, z: Array) -> Mask:
    """Whether the limits [i, phase, k] of one of the liquids hold each mixture z[i, k]."""
    return np.asarray(((low <= z[:, None]) & (z[:, None] <= high)).all(0).any(0))
