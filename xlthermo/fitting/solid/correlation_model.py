"""A correlation's constants for one set of data: which it determines, where they start, and how they vary."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Bound, System, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.solid import Solution
from xlthermo.fitting.solid.bounds import limits_of
from xlthermo.fitting.solid.model import SolubilityModel, differences
from xlthermo.models.correlations import CORRELATIONS
from xlthermo.models.correlations.expression import Equation, parse
from xlthermo.regression.candidates import Batch, Candidates
from xlthermo.regression.least_squares import Descent, minimise
from xlthermo.regression.limits import Limits
from xlthermo.regression.linear_map import Linear, LinearMap
from xlthermo.regression.multistart import StartSampler
from xlthermo.regression.parameters import NamedParameter, Parameters
from xlthermo.regression.residuals import Residuals, log_of_squares

_MOST_CONSTANTS = 100  # over all solvents; more would take minutes, and mean nothing
_UNLIMITED = (-np.inf, np.inf)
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


@dataclass(frozen=True, kw_only=True)
class CorrelationModel(SolubilityModel):
    """`named` are the equation's constants, for each measured solvent in turn if it names no co-solvent.

    Those that are `held` could not be determined. It then knows no other T or co-solvent than a lone one.
    """

    equation: Equation
    held: tuple[str, ...]
    step = 1e-30j  # exact, for plain arithmetic
    no_solution = "no value (y is not between 0 and 1, or the fit knows nothing of this T or solvent)"

    def local(self, states: States, unseen: bool = False) -> LinearMap:
        data, mixes = self.data, "cosolvent" in self.equation.known
        same, sets = (
            np.abs(states.cosolvent[:, None] - data.cosolvents) < 1e-9,
            1 if mixes else len(data.cosolvents),
        )
        known = same.any(1) | (mixes and not (self.held and len(data.cosolvents) == 1))
        if self.held and len(data.temperatures) == 1:
            known &= data.nominal(states.T) == data.temperatures[0]
        values = self.variables.linear_map([one.value for one in self.named], (sets, len(self.named) // sets))
        own = same.argmax(1) % sets
        return LinearMap(np.where(known, values.offset[own].T, np.nan), values.gains[own].swapaxes(0, 1))

    def solution(self, states: States) -> Callable[[Array], Solution]:
        return _solution(self.equation, _known(self.equation, self.data, states))


def properties(equation: Equation, data: Solubilities) -> dict[str, float | None]:
    """Those that it names, as in M(2). The fluid's are from the equation that gives its density."""
    owners = [data.fluid if "rho" in equation.known else data.components[0], *data.components[1:], None]
    return {
        name: getattr(owners[int(name[-2]) - 1], name[:-3], None) for name in equation.known if "(" in name
    }


def _known(equation: Equation, data: Solubilities, states: States) -> dict[str, Array]:
    return states._asdict() | ({"rho": data.density(states)} if "rho" in equation.known else {})


def _solution(equation: Equation, known: Mapping[str, Array]) -> Callable[[Array], Solution]:
    at_states, names, count = equation.given(known), equation.constants, len(known["T"])
    return lambda values: _Correlated(at_states.given(dict(zip(names, values, strict=True))), count)


@dataclass(frozen=True)
class _Points:
    """The points that share one set of constants, with what the equation knows of them."""

    equation: Equation
    known: Mapping[str, Array]
    ln_y: Array

    def only(self, chosen: np.ndarray | slice) -> "_Points":
        known = {name: own[chosen] for name, own in self.known.items()}
        return _Points(self.equation, known, self.ln_y[chosen])

    def terms(self, constants: Array, **changes: Array) -> tuple[Array, Array]:
        """Deviations in ln y [..., point] at constants[k, ...], and their slopes [..., point, k]."""
        solution = _solution(self.equation, {**self.known, **changes})
        values, step = constants[..., None] + 0 * self.ln_y, CorrelationModel.step
        deviations, slopes = differences(lambda at: -solution(at).excess(self.ln_y), values, step)
        return deviations, np.moveaxis(slopes, 0, -1)

    def projected(self, constants: Array, linear: list[int]) -> tuple[Array, Array, Array]:
        """With the linear ones solved for: constants[k, candidate], the deviations, and their slopes."""
        deviations, terms = (np.where(np.isfinite(own), own, 1e50) for own in self.terms(constants))
        sizes = np.linalg.norm(terms[..., linear], axis=1, keepdims=True) + 1e-300
        inverse, solved = np.linalg.pinv(terms[..., linear] / sizes) / sizes.swapaxes(1, 2), constants.copy()
        solved[linear] -= (inverse @ deviations[..., None])[..., 0].T
        deviations, slopes = self.terms(solved)
        return solved, deviations, slopes - terms[..., linear] @ (inverse @ slopes)

    def least_squares(self, limits: list[Limits]) -> Array:
        """By variable projection: the other constants are sought at random, over all their decades."""
        names, free = self.equation.constants, [k for k, own in enumerate(limits) if own.held is None]
        linear = [names.index(name) for name in self.equation.linear([names[k] for k in free])]
        others, variables = [k for k in free if k not in linear], Parameters()
        for k in others:
            ends = np.r_[limits[k].range((-_LARGEST, _LARGEST)), limits[k].start or 1]
            low, high, start = np.arcsinh(ends / _SMALLEST)
            variables.vary((low, high), start=start, group=k)
        few = self.only(slice(None, None, len(self.ln_y) // _MOST_POINTS + 1))

        def constants(theta: Array) -> Array:
            values = np.tile([own.held or 0.0 for own in limits], (len(theta), 1)).T
            values[others] = _SMALLEST * np.sinh(theta.T)
            return values

        def evaluate(theta: Array, _: object = ()) -> Candidates[Batch]:
            _, deviations, slopes = few.projected(constants(theta), linear)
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
        solved, deviations, slopes = self.projected(constants(best[:1]), linear)
        if not (np.isfinite(deviations).all() and np.isfinite(slopes).all()):
            raise XlthermoError(
                "it has no value at some points, whatever its constants are. Look for a division by 0, or "
                "the logarithm or root of a number that is not positive."
            )
        return solved[:, 0]

    def undetermined(self, constants: Array, limits: list[Limits], T: Array) -> list[int]:
        """The constants whose terms repeat others' at these T; by preference those in T or co-solvent."""
        terms = np.nan_to_num(self.terms(constants, T=T)[1])
        elsewhere = self.terms(constants, T=T + 10, cosolvent=self.known["cosolvent"] + 0.1)[1]
        order = np.argsort(~np.isclose(terms, elsewhere, 1e-6, 0).all(0), kind="stable")
        free = [k for k in order.tolist() if limits[k].held is None]
        terms /= np.linalg.norm(terms, axis=0) + 1e-300
        ranks = [np.linalg.matrix_rank(terms[:, free[: k + 1]], _DETERMINED) for k in range(len(free))]
        return [k for k, gain in zip(free, np.diff([0, *ranks]), strict=True) if not gain]

    def values(self, best: Array, limits: list[Limits], variables: Parameters) -> list[Linear]:
        """Each free constant has a variable. One without limits also follows the later ones as least squares
        would, which makes the variables' effects on ln y orthogonal, so that no search meets a valley."""
        free = sorted(
            (k for k, own in enumerate(limits) if own.held is None), key=lambda k: limits[k].limited
        )
        triangle = np.linalg.qr(self.terms(best)[1][:, free], "r") / np.sqrt(len(self.ln_y))
        values = [Linear(value) for value in best.tolist()]
        for i, k in reversed([*enumerate(free)]):
            scale = 1 / abs(triangle[i, i])
            reach = limits[k].range((best[k] - _REACH * scale, best[k] + _REACH * scale))
            values[k] = variables.vary(reach, start=best[k], scale=scale)
            if not limits[k].limited:
                moves = [values[j] - Linear(best[j]) for j in free[i + 1 :]]
                values[k] -= Linear.combined(triangle[i, i + 1 :] / triangle[i, i], moves)
        return values


@lru_cache(32)  # a job is vetted more than once, and then fitted
def correlation_model(
    name: str, text: str, systems: tuple[System, ...], bounds: tuple[Bound, ...]
) -> CorrelationModel:
    """It starts at the solution of least squares."""
    data, units = Solubilities(*systems), CORRELATIONS[name].units if name in CORRELATIONS else {}
    equation = parse(text).given(properties(parse(text), data))
    constants, linear = equation.constants, equation.linear(equation.constants)
    solvents = [0.0] if "cosolvent" in equation.known else data.cosolvents.tolist()
    too_few = XlthermoError(
        f"the data cannot determine its {len(solvents) * len(constants)} constants (points: "
        f"{data.count}, isotherms: {len(data.temperatures)}, solvents: {len(data.cosolvents)}). "
        "Measure at more conditions, choose a shorter equation, or fix a constant on the Bounds sheet."
    )
    if len(solvents) * len(constants) > _MOST_CONSTANTS:
        raise too_few
    variables, named, held = Parameters(), [], []
    for share in solvents:
        chosen = (data.cosolvent == share) | (len(solvents) == 1)
        points = _Points(equation, _known(equation, data, data.states), np.log(data.y)).only(chosen)
        names = [f"{own}@{share:g}" if len(solvents) > 1 else own for own in constants]
        limits = [limits_of(own, bounds, [share], {*constants} - {own}) for own in constants]
        T = data.nominal_states.T[chosen]
        while repeating := points.undetermined(best := points.least_squares(limits), limits, T):
            for k in repeating:
                value = limits[k].start or (0.0 if constants[k] in linear else best[k])
                limits[k] = Limits(start=float(np.clip(value, *limits[k].range(_UNLIMITED))), fixed=True)
                held.append(names[k])
        for k, value in enumerate(points.values(best, limits, variables)):
            unit = units.get(constants[k], "")
            named.append(NamedParameter(names[k], value, unit, limits[k].range(_UNLIMITED)))
    if len(variables) >= data.count or len(held) > len(variables) + len(bounds):
        raise too_few
    return CorrelationModel(
        data=data, variables=variables, named=tuple(named), equation=equation, held=tuple(held)
    )
