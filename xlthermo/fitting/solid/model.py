"""What every model of solubility is: values that are linear in a fit's variables, and an equation for y."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.solid import STABLE, Solution
from xlthermo.models.sublimation import Curve, given_sublimation
from xlthermo.regression.linear_map import LinearMap
from xlthermo.regression.parameters import NamedParameter, Parameters
from xlthermo.regression.residuals import Residuals

_LEAST_SLOPE = 1e-3  # of the excess against ln y; keeps a derivative finite where a root vanishes


@dataclass(frozen=True, kw_only=True)
class SolubilityModel(ABC):
    """A model of the `data`. Once fitted, `theta` are its `variables`, which give its `named` parameters.

    Derivatives are taken with this `step`. Starts are scattered if it has `several_minima` even of least
    squares. `no_solution` says what it means that it gives no y, and `unstable` that another liquid forms.
    """

    data: Solubilities
    variables: Parameters
    named: tuple[NamedParameter, ...]
    theta: Array = field(default_factory=lambda: np.zeros(0))
    several_minima: bool = False
    step: ClassVar[complex] = 1e-6
    no_solution: ClassVar[str]
    unstable: ClassVar[str] = ""

    @abstractmethod
    def local(self, states: States, unseen: bool = False) -> LinearMap:
        """To the equation's values [value, state]; if `unseen`, without each state's own isotherm."""

    @abstractmethod
    def solution(self, states: States) -> Callable[[Array], Solution]:
        """As a function of the local values [value, ..., state]."""

    def sublimation(self, data: Solubilities) -> Curve | None:
        return given_sublimation(data.components[1], data.T)[0]

    def solved(self, states: States) -> Solution:
        return self.solution(states)(self.local(states)(self.theta))

    def solubility(self, T: ArrayLike, P: ArrayLike, cosolvent: ArrayLike = 0.0) -> Array:
        """y at each state; NaN where the model has none."""
        return self.solved(States(*np.array(np.broadcast_arrays(T, P, cosolvent), float))).solubility()

    def splits(self, states: States, y: Array) -> np.ndarray:
        """Where another liquid would form beside these solutions."""
        return self.solved(states).least_margin(y)[1] < STABLE if self.unstable else np.zeros(len(y), bool)

    @cached_property
    def y(self) -> Array:
        """At the data."""
        return self.solubility(*self.data.states)


def differences(of: Callable[[Array], Array], values: Array, step: complex) -> tuple[Array, Array]:
    """A function of values[k, ...], and its slopes [k, ...]."""
    steps = step * np.eye(len(values) + 1)[1:].reshape(len(values), len(values) + 1, *[1] * (values.ndim - 1))
    found = np.broadcast_to(of(values[:, None] + steps), (len(values) + 1, *values.shape[1:]))
    return np.where(found[0].imag == 0, found[0].real, np.nan), ((found[1:] - found[0]) / step).real


class Response:
    """A model's equation at fixed states, for a batch theta[candidate, variable]."""

    def __init__(self, model: SolubilityModel, states: States, unseen: bool = False) -> None:
        self.local, self.solution, self.step = model.local(states, unseen), model.solution(states), model.step

    def values(self, theta: Array) -> Array:
        """[value, candidate, state]."""
        return theta @ self.local.gains.transpose(0, 2, 1) + self.local.offset[:, None]

    def at(self, theta: Array) -> Solution:
        return self.solution(self.values(theta))

    def slopes(self, theta: Array, of: Callable[[Solution], Array]) -> Residuals:
        """A function of the solution, and its derivatives by theta."""
        value, slopes = differences(lambda values: of(self.solution(values)), self.values(theta), self.step)
        return Residuals(value, (slopes.transpose(2, 1, 0) @ self.local.gains.swapaxes(0, 1)).swapaxes(0, 1))

    def shortfall(self, theta: Array, ln_y: Array) -> Residuals:
        """About how far the root lies above ln y. It needs no solving, and exists where the root does not."""
        return self.slopes(theta, lambda solution: -solution.excess(ln_y))

    def gradient(self, theta: Array, ln_y: Array) -> Array:
        """∂ln y/∂theta [candidate, state, variable], where ln y[candidate, state] are the roots."""
        here, above = self.at(theta).excess(np.array([ln_y, ln_y + 1e-6]))
        slope = np.maximum((above - here) / 1e-6, _LEAST_SLOPE)
        return self.shortfall(theta, ln_y).jacobian / slope[..., None]
