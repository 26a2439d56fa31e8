"""Fit one group of jobs: by the built-in search or by a named optimizer, and left out in turn if asked."""

from dataclasses import replace

import numpy as np

from xlthermo.constraints.tolerances import COARSE
from xlthermo.constraints.verdict import line_numbers
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.tie_lines import TieLines
from xlthermo.domain import Job, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.search import tuning
from xlthermo.fitting.liquid.search.generations import Found, Search
from xlthermo.fitting.liquid.search.regression import LiquidRegression
from xlthermo.regression import optimizers


def _as_it_is(theta: Array) -> Found:
    return Found(theta, np.zeros((0, len(theta))), np.zeros(0))


def _squeezed(theta: Array) -> Array:
    return np.arcsinh(theta / tuning.LINEAR_RANGE)


def solve(regression: LiquidRegression, job: Job) -> Found:
    """`job` gives the optimizer and the seed."""
    parameters, rng = regression.parameters, np.random.default_rng(abs(job.seed))
    if not len(parameters):
        return _as_it_is(np.zeros(0))
    if job.optimizer == "auto":
        return Search(regression, rng, None).run()
    low, high, settings, visited = parameters.low, parameters.high, regression.settings, list[Array]()

    def stretched(points: Array) -> Array:
        return np.clip(tuning.LINEAR_RANGE * np.sinh(points), low, high)

    def cost(points: Array) -> Array:
        losses = regression.losses(theta := stretched(points))
        # Ever fewer of each round's best, since a population draws together.
        visited.append(theta[np.argsort(losses)[: tuning.VISITED // (3 * len(visited) + 3) + 1]])
        return losses

    typed = np.isfinite(parameters.start).any()
    start = _squeezed(parameters.with_starts((low + high) / 2)) if typed else None
    optimum = optimizers.minimise(job.optimizer, cost, _squeezed(low), _squeezed(high), settings, rng, start)
    if not np.isfinite(optimum.value):
        raise XlthermoError(f"{job.optimizer} met no parameters that can be evaluated. Narrow the bounds.")
    # The optimizer knows nothing of consistency, so the places that it passed matter as much as its last.
    last = stretched(np.vstack([optimum.x, optimum.population[: tuning.POPULATION_KEPT]]))
    starts = np.vstack([last, np.vstack(visited)[: tuning.VISITED]])
    found = Search(regression, rng, starts).run() if settings["polish"] else _as_it_is(last[0])
    return replace(found, history=tuple((calls, regression.value(best)) for calls, best in optimum.history))


def leave_one_out(regression: LiquidRegression, theta: Array, position: int) -> float:
    """The RMSD of a job's tie lines, each predicted by parameters refitted, from theta, without it."""
    coefficients, objective, settings = regression.coefficients, regression.objective, regression.settings
    system, squares = regression.members[position].system, []
    for k in line_numbers(system):
        others = replace(system, tie_lines=system.tie_lines[: k - 1] + system.tie_lines[k:])
        fewer = LiquidRegression(coefficients, objective, settings, {position: others})
        refitted = fewer.polished(fewer.evaluate(theta[None]), COARSE).theta[0] if len(theta) else theta
        left_out = TieLines(MeasuredTieLines(system, system.tie_lines[k - 1 : k]))
        squares.append(left_out.table(coefficients.parameter_set(position, refitted)).rmsd ** 2)
    return float(np.sqrt(np.mean(squares)))
