"""What every model of solubility is: values that are linear in a fit's variables, an equation for y, and what
it says of its own parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Component, Finding, Job, Parameter
from xlthermo.domain.composition import Array, Mask
from xlthermo.domain.units import R
from xlthermo.equilibrium.solid import STABLE, Solution
from xlthermo.models.sublimation import Curve, given_sublimation
from xlthermo.regression.linear_map import LinearMap
from xlthermo.regression.parameters import NamedParameter, Parameters
from xlthermo.regression.residuals import Residuals

_LEAST_SLOPE = 1e-3  # of the excess against ln y; keeps a derivative finite where a root vanishes


class SolubilityModel(ABC):
    """A model of the `data`, whose `variables` give its `named` parameters. Once fitted, it has `theta` for
    their values and `y` at the data.

    Derivatives are taken with this `step`. Starts are scattered if it has `several_minima` even of least
    squares. It is `curved` if good fits may lie along a bend that no short descent follows.
    `no_solution` says what it means that it gives no y, and `unstable` that another liquid forms.
    """

    data: Solubilities
    variables: Parameters
    named: list[NamedParameter]
    theta: Array
    y: Array
    no_solution: str
    unstable, several_minima, curved = "", False, False
    step: complex = 1e-6

    @abstractmethod
    def local(self, states: States, unseen: bool = False) -> LinearMap:
        """To the equation's values [value, state]; if `unseen`, without each state's own isotherm."""

    @abstractmethod
    def solution(self, states: States) -> Callable[[Array], Solution]:
        """As a function of the local values [value, ..., state]."""

    @abstractmethod
    def details(self, job: Job, parameters: tuple[Parameter, ...]) -> dict[str, Any]:
        """The fields of the fit that only this kind of model knows, its `findings` among them."""

    def at(self, theta: Array) -> Self:
        fitted = copy(self)
        fitted.theta = theta
        fitted.y = fitted.solubility(*self.data.states)
        return fitted

    def restarted(self, points: Mask) -> Self:
        """With its variables and their starts set from these points alone."""
        return self

    def response(self, states: States, unseen: bool = False) -> "Response":
        return Response(self.local(states, unseen), self.solution(states), self.step)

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


class Response(NamedTuple):
    """A model's equation at fixed states, for a batch theta[candidate, variable]."""

    local: LinearMap
    solution: Callable[[Array], Solution]
    step: complex

    def values(self, theta: Array) -> Array:
        """[value, candidate, state]."""
        return theta @ self.local.gains.transpose(0, 2, 1) + self.local.offset[:, None]

    def at(self, theta: Array) -> Solution:
        return self.solution(self.values(theta))

    def slopes(self, theta: Array, of: Callable[[Solution], Array]) -> Residuals:
        """A function of the solution, and its derivatives by theta."""
        values = self.values(theta)
        steps = self.step * np.eye(len(values) + 1)[1:, :, None, None]  # none, and then one in each value
        found = of(self.solution(values[:, None] + steps)) + np.zeros((len(values) + 1, *values.shape[1:]))
        slopes = ((found[1:] - found[0]) / self.step).real.T @ self.local.gains.swapaxes(0, 1)
        return Residuals(np.where(found[0].imag == 0, found[0].real, np.nan), slopes.swapaxes(0, 1))

    def shortfall(self, theta: Array, ln_y: Array) -> Residuals:
        """About how far the root lies above ln y. It needs no solving, and exists where the root does not."""
        return self.slopes(theta, lambda solution: -solution.excess(ln_y))

    def gradient(self, theta: Array, ln_y: Array) -> Array:
        """∂ln y/∂theta [candidate, state, variable], where ln y[candidate, state] are the roots."""
        here, above = self.at(theta).excess(np.array([ln_y, ln_y + 1e-6]))
        slope = np.maximum((above - here) / 1e-6, _LEAST_SLOPE)
        return self.shortfall(theta, ln_y).jacobian / slope[..., None]


def enthalpy(name: str, slope: float, error: float | None = None) -> Parameter:
    """The enthalpy behind a slope against 1/T [K]."""
    return Parameter(name, -slope * R / 1000, "kJ/mol", error=error and error * R / 1000)


def note(message: str, code: str = "assumed") -> Finding:
    return Finding("note", message, code=code)


def not_physical(what: str) -> Finding:
    return Finding("warning", f"Not physical: {what}", code="unphysical")


def unusual(parameter: Parameter, low: float, high: float) -> list[Finding]:
    """A warning, if the value lies outside the range in which it makes physical sense."""
    if low <= parameter.value <= high:
        return []
    value = f"{parameter.value:.3g} {parameter.unit}".strip()
    return [not_physical(f"{parameter.name} is {value}; {low:g} to {high:g} is usual.")]


def estimates(components: Iterable[Component], used: Iterable[str]) -> Iterator[Finding]:
    for component in components:
        if names := ", ".join(name for name in used if name in component.estimated):
            message = (
                f'This fit rests on {names} of "{component.name}" as estimated from its structure. '
                "Its parameters hold only with those values."
            )
            yield Finding("warning", message, code="estimated")
