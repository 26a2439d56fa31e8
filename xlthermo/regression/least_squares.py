"""Levenberg-Marquardt for a batch of candidates, within bounds and inequality constraints.

It lowers the objective plus a penalty on the constraints' violation. Each step minimises a quadratic model
of that, in which a constraint counts as soon as the step would cross it, so a fit can follow a boundary.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

import numpy as np

from xlthermo.domain.composition import Array, Indices, Mask
from xlthermo.regression import tolerances as tol
from xlthermo.regression.parameters import Parameters
from xlthermo.regression.residuals import Loss, Residuals

_NEARLY_MET = 5 * tol.SMOOTH_VIOLATION  # a candidate that violates more gets no slack


@dataclass(frozen=True)
class Batch:
    """Its fields are arrays whose first axis is the candidate, or tuples of further batches."""

    def _each(self, change: Callable[..., Any], *others: Self) -> Self:
        def changed(*values: Any) -> Any:
            if type(values[0]) is not tuple:
                return change(*values)
            return tuple(first._each(change, *rest) for first, *rest in zip(*values, strict=True))

        return type(self)(*map(changed, *(vars(batch).values() for batch in (self, *others))))

    def take(self, chosen: Indices) -> Self:
        return self._each(lambda values: values.take(chosen, 0))

    def put(self, positions: Indices, source: Self, chosen: Indices) -> None:
        self._each(lambda mine, theirs: mine.__setitem__(positions, theirs.take(chosen, 0)), source)

    def join(self, others: Sequence[Self]) -> Self:
        return self._each(lambda *values: np.concatenate(values), *others)

    def stepped(self, step: Array) -> Self:
        """As it is expected to be after a step [candidate, variable]."""
        return self


State = TypeVar("State", bound=Batch)


@dataclass(frozen=True)
class Candidates(Batch, Generic[State]):
    """`gradient` and `curvature` are half those of the `objective`, by Gauss-Newton.

    No constraint may be negative. `warm_starts` are what the model remembers from step to step.
    """

    theta: Array
    objective: Array
    gradient: Array
    curvature: Array
    constraints: Array
    constraint_jacobian: Array
    warm_starts: tuple[State, ...]

    @classmethod
    def of(cls, theta: Array, loss: Loss, constraints: Residuals | None, warm: Sequence[State]) -> Self:
        residuals, jacobian = loss.residuals
        values, slopes = constraints or (residuals[:, :0], jacobian[:, :0])
        transposed = jacobian.transpose(0, 2, 1)
        objective, gradient, curvature = loss.value, _apply(transposed, residuals), transposed @ jacobian
        size = objective**2 + curvature.trace(0, 1, 2) + np.abs(values).sum(1) + np.abs(slopes).sum((1, 2))
        if (broken := ~(size < tol.OVERFLOWED)).any():
            objective[broken], gradient[broken], curvature[broken] = tol.WORST_OBJECTIVE, 0, 0
            values[broken], slopes[broken] = -1, 0
        return cls(theta, objective, gradient, curvature, values, slopes, tuple(warm))

    def __len__(self) -> int:
        return len(self.theta)

    @property
    def violation(self) -> Array:
        return _violation(self.constraints)

    def penalised(self, penalty: float) -> Array:
        return self.objective + penalty * self.violation


def _violation(constraints: Array) -> Array:
    short = np.maximum(-constraints, 0)
    smooth = np.minimum(short, tol.SMOOTH_VIOLATION)
    return (smooth * (short - smooth / 2)).sum(1) / tol.SMOOTH_VIOLATION


@dataclass(frozen=True)
class Descent:
    """`penalty` weighs the violation. A candidate takes up to `steps`, and stops once they gain less
    than `tolerance`, or once it is unlikely to come within `reach` of the best. The tolerance widens by
    `slack` times a candidate's distance behind the best."""

    penalty: float
    steps: int
    tolerance: float
    reach: float = np.inf
    slack: float = 0.0


def _apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _minimise_model(
    matrix: Array, gradient: Array, rows: Array, room: Array, weights: Array, active: Mask
) -> Array:
    """Minimise ½ p·matrix·p + gradient·p + ½ Σ weights · min(room + rows·p, 0)², from a guess at `active`."""
    # Stiff rows can swamp the damping, and the sum would then be singular by rounding.
    regular = 1 + 1e-13 * np.eye(gradient.shape[1])
    weighted = rows.transpose(0, 2, 1) * weights[:, None]
    gradient, room = gradient[..., None], room[..., None]
    steps, unsettled = np.empty_like(gradient), np.arange(len(gradient))
    for attempt in range(tol.ACTIVE_SET_ROUNDS):
        pull = weighted * active[:, None]
        steps[unsettled] = step = np.linalg.solve((matrix + pull @ rows) * regular, -(gradient + pull @ room))
        crossed = (room + rows @ step)[..., 0] < 0
        if attempt > 1:  # from here on only add, so that the choice cannot go round in circles
            crossed |= active
        (changed,) = (crossed != active).any(1).nonzero()
        if not len(changed):
            break
        unsettled, active = unsettled[changed], crossed[changed]
        matrix, gradient, rows = matrix[changed], gradient[changed], rows[changed]
        room, weighted = room[changed], weighted[changed]
    return steps[..., 0]


def _step(
    now: Candidates[State], damping: Array, parameters: Parameters, penalty: float
) -> tuple[Array, Array]:
    """The step, and the fall of the penalised objective that it should bring."""
    identity = np.eye(now.theta.shape[1])
    below, above = now.theta - parameters.low, parameters.high - now.theta
    inward, clear = np.where(below < above, 1.0, -1.0), np.minimum(below, above)
    near = (now.constraints < tol.OUT_OF_REACH).any(0)
    values, slopes = now.constraints.compress(near, 1), now.constraint_jacobian.compress(near, 1)
    stiffness = penalty / (2 * np.maximum(-values, tol.SMOOTH_VIOLATION))
    at_bound = (clear < 1e-9) & (inward * now.gradient > 0)
    step = _minimise_model(
        now.curvature + damping[:, None, None] * identity,
        now.gradient,
        rows=np.concatenate([slopes, inward[..., None] * identity], 1),
        room=np.concatenate([values, clear], 1),
        weights=np.concatenate([stiffness, np.full(clear.shape, tol.BOUND_STIFFNESS)], 1),
        active=np.concatenate([values < tol.SMOOTH_VIOLATION, at_bound], 1),
    )
    step = np.minimum(np.maximum(step, -below), above)
    step /= np.maximum(np.abs(step).max(1, keepdims=True) / tol.LONGEST_STEP, 1)
    change = (step * (2 * now.gradient + _apply(now.curvature, step))).sum(1)
    relief = _violation(values) - _violation(values + _apply(slopes, step))
    # The logarithm of a sum of squares cannot fall by its model below −1; another objective can.
    return step, penalty * relief - np.where(change > -1, np.log(np.maximum(1 + change, 1e-6)), change)


def minimise(
    evaluate: Callable[[Array, tuple[State, ...]], Candidates[State]],
    start: Candidates[State],
    parameters: Parameters,
    descent: Descent,
) -> Candidates[State]:
    count, penalty = len(start), descent.penalty
    states = start.join([start])  # each candidate's best state, then the one that it has gone uphill to
    values, damping = start.penalised(penalty), np.full(count, tol.FIRST_DAMPING)
    idle, moving = np.zeros(count, bool), np.arange(count)
    expected = np.zeros(count)  # what an uphill step promised, which the next is to make good
    pace = np.full(count, np.inf)  # the most that a step has lately gained or promised
    for remaining in range(descent.steps - 1, -1, -1):
        correcting, own = expected[moving] > 0, damping[moving]
        now = states.take(moving + count * correcting)
        step, promised = _step(now, own * tol.CORRECTION_DAMPING**correcting, parameters, penalty)
        behind = (values[moving] - values.min()) * (now.violation < _NEARLY_MET)
        tolerance = descent.tolerance + descent.slack * behind
        # An evaluation costs far more than a step's promise, which is seldom exceeded.
        worth = correcting | (np.abs(promised) > tolerance * np.where(idle[moving], 1, tol.SURELY_CONVERGED))
        if not worth.all():
            if not len(kept := worth.nonzero()[0]):
                break
            now, each = now.take(kept), (moving, correcting, own, step, promised, tolerance)
            moving, correcting, own, step, promised, tolerance = (array[kept] for array in each)
        trial = evaluate(now.theta + step, tuple(state.stepped(step) for state in now.warm_starts))
        fall = values[moving] - trial.penalised(penalty)
        promised = np.where(correcting, expected[moving], promised)
        better = fall > 0
        # A long step leaves a curved valley, and often the next one comes back into it far lower.
        uphill = ~better & ~correcting & (fall > -tol.UPHILL) & (promised > descent.tolerance)
        (kept,) = (better | uphill).nonzero()
        states.put((moving + count * uphill)[kept], trial, kept)
        values[moving[better]] -= fall[better]
        expected[moving] = promised * uphill
        gain_ratio = np.minimum(fall / np.maximum(promised, 1e-12), 1)
        eased = np.maximum(own * (1 - (2 * gain_ratio - 1) ** 3).clip(*tol.DAMPING_CHANGE), tol.LEAST_DAMPING)
        # A failed step says how long the next may be, whatever the damping was.
        needed = np.minimum(promised / ((step * step).sum(1) + 1e-12), tol.MOST_DAMPING) * ~correcting
        raised = np.maximum(tol.DAMPING_RISE * own, needed)
        damping[moving] = np.where(better, eased, np.where(uphill, own, raised))
        gain = np.maximum(fall, np.abs(promised))
        idle[moving] = gain < tolerance
        hope = np.maximum(pace[moving], gain) * max(remaining, 1)
        pace[moving] = gain
        moving = moving[values[moving] - hope < values.min() + descent.reach]
        if not len(moving):
            break
    return states.take(np.arange(count))
