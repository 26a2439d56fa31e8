"""A system's activity model for a batch of candidates, with derivatives by the fit's variables."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from xlthermo.domain import Component
from xlthermo.domain.composition import Array, Indices, Mask, column, normalise
from xlthermo.models.activity import ActivityModel
from xlthermo.models.activity.parameter_set import temperature_functions
from xlthermo.models.activity.segments import in_segments
from xlthermo.regression.linear_map import LinearMap


@dataclass(frozen=True, eq=False)
class Feeds:
    """Mixtures z[i, k] at T[k] that a data set needs flashed, and a guess of their u[i, k]."""

    T: Array
    z: Array
    u: Array


@dataclass(frozen=True)
class Phases:
    """Two liquids w[candidate, k, i, phase] in the system's basis, ∂ln w/∂variable, and where they exist."""

    w: Array
    ln_jacobian: Array
    found: Mask


# A search asks for the same few temperatures at every step. They come as bytes, which can be looked up.
@lru_cache(maxsize=64)
def _functions(T: bytes) -> Array:
    return temperature_functions(np.frombuffer(T))


@lru_cache(maxsize=256)
def _gains(parts: LinearMap, T: bytes) -> Array:
    """∂coefficient/∂variable [k, slot, variable], without the first axis where all T[k] are the same."""
    gains = np.tensordot(_functions(T).T, parts.gains, 1)
    return gains[0] if np.ptp(np.frombuffer(T)) == 0 else gains


@lru_cache(maxsize=256)
def _part(model: type[ActivityModel], n: int, parts: LinearMap, chosen: tuple[int, ...]) -> LinearMap:
    own = model.slots_among(n, chosen)
    return LinearMap(parts.offset[:, own], parts.gains[:, own])


@dataclass(frozen=True, eq=False)
class LiquidModels:
    """`parts` maps theta[candidate, variable] to the values [part, slot] of a ParameterSet.

    Without `derivatives`, every Jacobian has no columns. `flashes` holds what each data set asked for.
    The liquids count a polymer in segments; only `by_mole` and `ln_gamma` take true mole fractions.
    """

    model: type[ActivityModel]
    components: tuple[Component, ...]
    parts: LinearMap
    theta: Array
    derivatives: bool = True
    flashes: dict[Feeds, Phases] = field(default_factory=dict)

    @cached_property
    def _values(self) -> Array:
        return (self.parts.gains @ self.theta.T + self.parts.offset[..., None]).transpose(1, 2, 0)

    def take(self, chosen: Indices) -> "LiquidModels":
        return LiquidModels(self.model, self.components, self.parts, self.theta[chosen], self.derivatives)

    def part(self, chosen: tuple[int, ...]) -> "LiquidModels":
        """Of these components alone, whose positions must rise, with the same variables."""
        parts = _part(self.model, len(self.components), self.parts, chosen)
        own = tuple(self.model.components_among(self.components, chosen))
        return LiquidModels(self.model, own, parts, self.theta, self.derivatives)

    def coefficients(self, T: Array) -> Array:
        """[slot, candidate, k], for T[k]."""
        return self._values @ _functions(np.asarray(T, float).tobytes())

    def by_mole(self, T: Array) -> ActivityModel:
        """With the batch [candidate, k], for T[k]."""
        return self.model(self.components, self.coefficients(T), T)

    def at(self, T: Array) -> ActivityModel:
        return in_segments(self.by_mole(T))

    def flat(self, T: Array) -> ActivityModel:
        """With the batch [candidate × k], for T[k]."""
        count = len(self.theta)
        coefficients = self.coefficients(T).reshape(-1, count * len(T))
        return in_segments(self.model(self.components, coefficients, T[None].repeat(count, 0).ravel()))

    def over_points(self, T: Array) -> ActivityModel:
        """With the batch [candidate, k, 1], for T[k], to be evaluated at many compositions each."""
        return in_segments(self.model(self.components, self.coefficients(T)[..., None], T[:, None]))

    def sensitivities(self, liquid: ActivityModel, x: Array) -> Array:
        """∂ln γi/∂coefficient [i, slot, ...], for x[i, ...] that has the whole batch."""
        return liquid.sensitivities(x) if self.derivatives else x[:, None][:, :0]

    def chain(self, by_slot: Array, T: Array) -> Array:
        """Derivatives [candidate, k, row, slot] at T[k], as derivatives [candidate, k, row, variable]."""
        if not self.derivatives:
            return by_slot[..., :0]
        gains = _gains(self.parts, np.asarray(T, float).tobytes())
        if gains.ndim == 3:
            return by_slot @ gains
        rows = by_slot.shape[:-1]  # at one temperature, one large product is far quicker than many small ones
        return (by_slot.reshape(math.prod(rows), len(gains)) @ gains).reshape(*rows, gains.shape[1])

    def ln_gamma(self, T: Array, x: Array) -> tuple[Array, Array]:
        """ln γ[i, candidate, k] at T[k] and x[i, k], and its derivatives [i, candidate, k, variable]."""
        liquid, x = self.by_mole(T), x[:, None].repeat(len(self.theta), 1)
        jacobian = self.chain(self.sensitivities(liquid, x).transpose(2, 3, 0, 1), T)
        return liquid.ln_gamma(x), jacobian.transpose(2, 0, 1, 3)

    def phases(self, masses: Array, T: Array, amounts: Array, ln_changes: Array, found: Mask) -> Phases:
        """From amounts[i, phase, candidate × k] and the changes [i, slot, phase, ...] of their logs."""
        n, shape = len(masses), (len(self.theta), len(T))
        w = normalise(column(masses, amounts) * amounts)
        by_slot = (ln_changes - np.einsum("ipn,ispn->spn", w, ln_changes)).transpose(3, 0, 2, 1)
        jacobian = self.chain(by_slot.reshape(*shape, 2 * n, by_slot.shape[-1]), T)
        w = w.transpose(2, 0, 1).reshape(*shape, n, 2)
        return Phases(w, jacobian.reshape(*w.shape, jacobian.shape[-1]), found.reshape(shape))
