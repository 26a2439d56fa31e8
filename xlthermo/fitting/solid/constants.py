"""A correlation's constants for one solvent: which the data determine, their starts, and how they vary."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.solid import Solution
from xlthermo.fitting.solid.model import Response
from xlthermo.models.correlations.expression import Equation
from xlthermo.regression.least_squares import Batch, Candidates, Descent, minimise
from xlthermo.regression.limits import Limits
from xlthermo.regression.linear_map import Linear, LinearMap
from xlthermo.regression.multistart import StartSampler
from xlthermo.regression.parameters import Parameters
from xlthermo.regression.residuals import Residuals, log_of_squares

Known = Mapping[str, Array]  # the state at each point, by an equation's names
UNLIMITED = (-np.inf, np.inf)
COMPLEX_STEP = 1e-30j  # exact, for plain arithmetic
_DETERMINED = 1e-9  # the share of a term that the earlier ones must leave unexplained
_REACH = 5.0  # how far the search may move ln y from least squares, in its root mean square
_SMALLEST, _LARGEST = 1e-7, 1e7  # the sizes among which a constant that enters nonlinearly is sought
_DRAWS, _DESCENDING, _MOST_ROUNDS, _MOST_POINTS = 150, 6, 6, 200  # in that search
_DESCENT = Descent(0, 30, 1e-4, reach=0.5)
_SECANT = 1e-3  # in ln y


@dataclass(frozen=True)
class _Correlated(Solution):
    """An equation in y alone, at so many states."""

    equation: Equation
    count: int

    def excess(self, ln_y: Array) -> Array:
        """Newton's step to the root, so that it is the same however the equation was arranged."""
        y = np.exp(ln_y + np.zeros(self.count))
        here, below = self.equation.given({"y": y}), self.equation.given({"y": y * np.exp(-_SECANT)})
        return _SECANT * (here.left - here.right) / ((here.left - below.left) - (here.right - below.right))


def solution_of(equation: Equation, known: Known) -> Callable[[Array], Solution]:
    at_states, names, count = equation.given(known), equation.constants, len(known["T"])
    return lambda values: _Correlated(at_states.given(dict(zip(names, values, strict=True))), count)


def _projected(terms: Callable[[Array], Residuals], constants: Array, linear: list[int]) -> Residuals:
    """The linear ones of constants[candidate, k] are solved for, in place, and then follow the others."""
    deviations, slopes = (np.where(np.isfinite(own), own, 1e50) for own in terms(constants))
    design, sizes = slopes[..., linear], np.linalg.norm(slopes[..., linear], axis=1)[:, None] + 1e-300
    inverse = np.linalg.pinv(design / sizes) / sizes.swapaxes(1, 2)
    constants[:, linear] -= (inverse @ deviations[..., None])[..., 0]
    deviations, slopes = terms(constants)
    return Residuals(deviations, slopes - design @ (inverse @ slopes))


class Constants:
    """`best` are those of least squares. The `limits` come to fix any that are `held`, because at the
    isotherms' own T the data cannot tell them from the others."""

    def __init__(self, equation: Equation, known: Known, T: Array, ln_y: Array, limits: list[Limits]) -> None:
        self.equation, self.known, self.ln_y, self.limits = equation, known, ln_y, limits
        self.best, self.held, linear = self._least_squares(), list[int](), equation.linear(equation.constants)
        while repeating := self._undetermined(T):
            for k in repeating:
                value = limits[k].start or (0.0 if equation.constants[k] in linear else self.best[k])
                limits[k] = Limits(start=float(np.clip(value, *limits[k].range(UNLIMITED))), fixed=True)
            self.best, self.held = self._least_squares(), self.held + repeating

    def _free(self, order: Iterable[int]) -> list[int]:
        return [k for k in order if self.limits[k].held is None]

    def _terms(self, every: int = 1, **changes: Array) -> Callable[[Array], Residuals]:
        """From constants[candidate, k] to the deviations in ln y and their slopes, at every nth point."""
        known = {name: own[::every] for name, own in {**self.known, **changes}.items()}
        same = LinearMap(np.zeros((len(self.limits), len(known["T"]))), np.eye(len(self.limits))[:, None])
        response = Response(same, solution_of(self.equation, known), COMPLEX_STEP)
        return partial(response.shortfall, ln_y=self.ln_y[::every])

    def _least_squares(self) -> Array:
        """By variable projection: the other constants are sought at random, over all their decades."""
        names, limits, free = self.equation.constants, self.limits, self._free(range(len(self.limits)))
        linear = [names.index(name) for name in self.equation.linear([names[k] for k in free])]
        others, variables = [k for k in free if k not in linear], Parameters()
        for k in others:
            ends = np.r_[limits[k].range((-_LARGEST, _LARGEST)), limits[k].start or 1]
            low, high, start = np.arcsinh(ends / _SMALLEST)
            variables.vary((low, high), start=start, group=k)
        few = self._terms(len(self.ln_y) // _MOST_POINTS + 1)

        def constants(theta: Array) -> Array:
            values = np.tile([own.held or 0.0 for own in limits], (len(theta), 1))
            values[:, others] = _SMALLEST * np.sinh(theta)
            return values

        def evaluate(theta: Array, _: object = ()) -> Candidates[Batch]:
            deviations, slopes = _projected(few, constants(theta), linear)
            jacobian = slopes[..., others] * _SMALLEST * np.cosh(theta)[:, None]
            return Candidates.of(theta, log_of_squares(Residuals(deviations, jacobian)), None, ())

        best = variables.with_starts(np.zeros((1, len(others))))
        for attempt in range(min(2 * len(others) - 1, _MOST_ROUNDS)):
            sampler = StartSampler(variables, np.random.default_rng(attempt))
            draws = sampler.redrawn(best, _DRAWS) if attempt else sampler.random(_DRAWS)
            drawn = evaluate(np.vstack([best, draws]))
            lowest = drawn.take(drawn.objective.argsort()[:_DESCENDING])
            found = minimise(evaluate, lowest, variables, _DESCENT)
            best = found.theta[found.objective.argsort()]
        solved = constants(best[:1])
        if not all(np.isfinite(own).all() for own in _projected(self._terms(), solved, linear)):
            raise XlthermoError(
                "it has no value at some points, whatever its constants are. Look for a division by 0, or "
                "the logarithm or root of a number that is not positive."
            )
        return solved[0]

    def _undetermined(self, T: Array) -> list[int]:
        """The constants whose terms repeat others' at these T; by preference those in T or co-solvent."""
        terms = np.nan_to_num(self._terms(T=T)(self.best[None]).jacobian[0])
        moved = self._terms(T=T + 10, cosolvent=self.known["cosolvent"] + 0.1)(self.best[None]).jacobian[0]
        free = self._free(np.argsort(~np.isclose(terms, moved, 1e-6, 0).all(0), kind="stable"))
        terms /= np.linalg.norm(terms, axis=0) + 1e-300
        ranks = [np.linalg.matrix_rank(terms[:, free[: k + 1]], _DETERMINED) for k in range(len(free))]
        return [k for k, gain in zip(free, np.diff([0, *ranks]), strict=True) if not gain]

    def values(self, variables: Parameters) -> list[Linear]:
        """Each free constant has a variable. One without limits also follows the later ones as least squares
        would, which makes the variables' effects on ln y orthogonal, so that no search meets a valley."""
        best, limits, terms = self.best, self.limits, self._terms()(self.best[None]).jacobian[0]
        free = self._free(np.argsort([own.limited for own in limits], kind="stable"))
        triangle = np.linalg.qr(terms[:, free], "r") / np.sqrt(len(terms))
        values = [Linear(value) for value in best.tolist()]
        for i, k in reversed([*enumerate(free)]):
            scale = 1 / abs(triangle[i, i])
            reach = limits[k].range((best[k] - _REACH * scale, best[k] + _REACH * scale))
            values[k] = variables.vary(reach, start=best[k], scale=scale)
            if not limits[k].limited:
                moves = [values[j] - Linear(best[j]) for j in free[i + 1 :]]
                values[k] -= Linear.combined(triangle[i, i + 1 :] / triangle[i, i], moves)
        return values
