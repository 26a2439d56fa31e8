"""The search for the lowest AAPD.

The AAPD is not convex. It gives up on a point at a cost of 100 % at most, so each choice of points to follow
has a minimum of its own. Starts therefore come from many random weightings of the points.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlthermo.datasets.solubilities import States
from xlthermo.domain.composition import Array
from xlthermo.fitting.solid.model import SolubilityModel
from xlthermo.regression import optimizers
from xlthermo.regression.least_squares import Batch, Candidates, Descent, minimise
from xlthermo.regression.multistart import StartSampler
from xlthermo.regression.optimizers.search import Settings
from xlthermo.regression.residuals import Loss, Residuals, log_of_squares

History = tuple[tuple[int, float], ...]
# A descent, after the share of the mean deviation below which it rounds the corner of |deviation|.
Stage = tuple[float, Descent]
_ALL = slice(None)

UNSOLVED = 1e9  # the deviation that a point with no root counts as: more than all others can make up for
ROOTLESS = 1.5  # in ln y, what a descent adds for it: enough to deter, and not to hide the other points
LARGEST_DEVIATION = 30.0  # in ln y; keeps the sums finite
LEAST_ROUNDING = 1e-9  # for data that a model meets exactly
BOLDNESS = 0.3  # 0 is reweighted least squares, and 2 is Newton's method

SCATTERED = 24  # random starts, for a model with several minima
LEAST_SQUARES = Descent(0, 15, 1e-2)
STARTS = (12, 64)  # fewest and most weightings; in between, as many as keep their Jacobians to JACOBIAN_SIZE
JACOBIAN_SIZE = 1e5
WEIGHT_SPREAD = (1, 5)  # standard deviation of a start's ln weights: from all points to only a few counting
FOLLOWED = 0.01  # points that the fit meets this closely keep it in place, where an isotherm is kept
EXPLORING = np.full(10, 0.05)  # the rounding in each reweighting of those starts
REWEIGHTINGS = 12  # for each stage that the linearised model stands in for
MOMENTUM = 0.8  # plain reweighting creeps along flat valleys, so it looks ahead by this share of a step
LINEAR = 1e-3  # it may always be wrong by this share of the mean deviation
STEEP = 1.0  # in ln y; a point that is overrated by more would make the reweighting swing
SPRINGS = (1e-9, 1e6)  # on a free step, to keep it finite, and on one at a bound
ROUNDS = 4  # of linearising anew about the best, where there are several minima
KEPT = 4  # minima that go on to the true model; the linearised one ranks them nearly alike
SAME_MINIMUM = 2e-3  # AAPDs that agree to this share
FINISHED = 2  # minima that get the last steps on the true model, which hardly change their order
FINISHING = (
    (0.03, Descent(0, 25, 1e-3, reach=0.05)),
    (3e-3, Descent(0, 15, 1e-4, reach=0.01)),
    (1e-4, Descent(0, 8, 5e-5, reach=0.002)),
)
# From an optimizer's points, or towards the margins.
FROM_AFAR = ((0.3, Descent(0, 20, 1e-2, reach=0.3)), (0.03, Descent(0, 12, 2e-3, reach=0.1)))
SAMPLE, SAMPLE_PER_VARIABLE = 60, 7  # points on which a large set's scattered starts descend
MANY_POINTS, WATCHED = 200, 20  # from so many points on, a descent keeps the margins of twice WATCHED
METASTABLE = 2.0  # an AAPD so many times higher by the stable roots shows that the search followed others
CONSTRAINED = Descent(10, 20, 3e-2, reach=1.0)  # to least squares, with a mild penalty
PENALTY = 100.0  # for each RT by which another liquid is more stable
LEAST_MARGIN = 6e-4  # RT; so that the parameters, rounded for print, still let no other liquid form


@dataclass(frozen=True)
class _Counted(Batch):
    points: Array


def _relative(deviations: Array) -> Array:
    return np.expm1(np.minimum(deviations, LARGEST_DEVIATION))


def _aapd(deviations: Array) -> Array:
    return 100 * np.fmin(np.abs(_relative(deviations)), UNSOLVED).mean(-1)


def _aapd_loss(deviations: Residuals, weights: Array, rounding: float) -> Loss:
    """2 ln Σ √(relative deviation² + rounding²), which is on the scale of ln(sum of squares)."""
    relative = _relative(deviations.values)
    sizes = np.hypot(relative, rounding)
    total = (weights * sizes).sum(1, keepdims=True)
    # Reweighted least squares creeps, and Newton's curvature overshoots. This lies between the two.
    curvature = (rounding / sizes) ** BOLDNESS / sizes
    root = np.sqrt(weights * curvature / total)
    jacobian = deviations.jacobian * (root * (1 + relative))[..., None]
    return Loss(2 * np.log(total[:, 0]), Residuals(root * relative / (sizes * curvature), jacobian))


class AapdSearch:
    """theta is [candidate, variable], and deviations are ln(calculated/measured y) [candidate, point].

    Wild candidates overflow, so call it with NumPy silenced.
    """

    def __init__(self, model: SolubilityModel, seed: int, points: np.ndarray | slice = _ALL) -> None:
        self.model, self.seed, self.rng = model, seed, np.random.default_rng(abs(seed))
        self.low, self.high = model.variables.low, model.variables.high
        self.response = model.response(States(*np.array(model.data.states)[:, points]))
        self.ln_y, self.isotherm = np.log(model.data.y[points]), model.data.isotherm[points]
        self.start = model.variables.with_starts(np.zeros((1, len(self.low)))).clip(self.low, self.high)

    def run(self, optimizer: str, settings: Settings) -> tuple[Array, History]:
        """The best fit, if possible one by which no other liquid forms; and the optimizer's history."""
        plausible, history = settings["plausible"] and bool(self.model.unstable), History()
        count, size = len(self.ln_y), max(SAMPLE, SAMPLE_PER_VARIABLE * self.start.size)
        if not self.start.size:
            return self.start[0], history
        if optimizer != "auto":
            box = self.low, self.high
            best = optimizers.minimise(optimizer, self.aapd, *box, settings, self.rng, self.start)
            found, history = np.vstack([best.x, best.population[: KEPT - 1]]), best.history
            if not settings["polish"]:
                return best.x, history
            squares = self._descend(found, self._exact, LEAST_SQUARES)  # quicker where the data are met
            minima = self._best(self.refined(found, FROM_AFAR), squares, found)
        elif self.model.several_minima and count >= 2 * size:  # a sample finds the valley as well
            sample = AapdSearch(self.model, self.seed, self.rng.choice(count, size, replace=False))
            minima = self.refined(sample.run(optimizer, settings)[0][None], FINISHING, plausible)
            if not plausible or self._plausible(minima):
                return minima[0], history
        else:
            minima = self._minima()
        stages = FINISHING[1:] if self.model.several_minima else FINISHING  # those have had the first
        minima = self._best(self.refined(minima, stages), minima)
        return self._stable(minima, plausible) if self.model.unstable else minima[0], history

    def _minima(self) -> Array:
        minima = self._descend(self.start, self._approximate, LEAST_SQUARES)
        if not self.model.several_minima:
            return self._best(self._explored(minima[0]), minima)
        minima = self._best(self._descend(self._scattered(minima, SCATTERED), self._exact, LEAST_SQUARES))
        valleys = [minima[1:]]  # each is refined once, even if what is explored about the best crowds it out
        for _ in range(ROUNDS):
            before, minima = minima[:1], self._best(self._explored(minima[0]), minima)
            minima = self._best(self.refined(np.vstack([minima, *valleys]), FINISHING[:1]), minima)
            valleys = []
            if self.aapd(minima[:1]) > (1 - SAME_MINIMUM) * self.aapd(before):
                break
        return minima[:FINISHED]

    def _stable(self, minima: Array, plausible: bool) -> Array:
        """The best of these by the stable roots. One that is metastable or implausible is sought anew."""
        misses = self._misses(minima)
        best = minima[[misses.argmin()]]
        metastable = misses.min() > METASTABLE * self.aapd(best)[0] + 1
        if not metastable and (not plausible or self._plausible(best)):
            return best[0]
        # The AAPD is flat where y is far too low, so least squares leads the way from there.
        starts = self._scattered(np.vstack([best, self.start]), KEPT)
        starts = self._descend(starts, self._approximate, CONSTRAINED)[:KEPT]
        others = self.refined(np.vstack([starts, best]), FROM_AFAR, True)[:FINISHED]
        others = np.vstack([minima, others, self.refined(others, FINISHING[1:2], True)])
        others = others[self._plausible(others)] if plausible else others
        return others[self._misses(others).argmin()] if len(others) else best[0]

    def _scattered(self, given: Array, count: int) -> Array:
        return np.vstack([given, StartSampler(self.model.variables, self.rng).random(count)])

    def _best(self, *sets: Array) -> Array:
        """The best few candidates, one for each distinct AAPD."""
        theta = np.vstack(sets)
        levels = np.log(self.aapd(theta) + 1e-12)  # an exact fit has an AAPD of 0
        order = levels.argsort(kind="stable")
        _, first = np.unique((levels[order] - levels.min()) // SAME_MINIMUM, return_index=True)
        theta = theta[order[first]]
        if self.model.several_minima:  # the nearest root may then be a metastable one
            theta = theta[self._misses(theta[:SCATTERED]).argsort(kind="stable")]
        return theta[:KEPT]

    def _explored(self, centre: Array) -> Array:
        """Half the starts weigh all points anew; the others only one isotherm, and keep the rest as it is."""
        tangent = self._exact(centre[None])
        count = int(np.clip(JACOBIAN_SIZE / tangent.jacobian.size, *STARTS))
        spread = self.rng.uniform(*WEIGHT_SPREAD, (count, 1))
        weights = np.exp(spread * self.rng.standard_normal((count, len(self.ln_y))))
        redrawn = self.isotherm == self.rng.choice(self.isotherm, (count, 1))
        weights[::2] = np.where(redrawn, weights, 1 / (tangent.values**2 + FOLLOWED**2))[::2]
        weights[1] = 1
        return self._reweighted(centre, tangent, weights, EXPLORING * np.abs(tangent.values).mean())[0]

    def _reweighted(
        self, centre: Array, tangent: Residuals, weights: Array, roundings: Array, counted: Array | float = 1
    ) -> tuple[Array, Array]:
        """Minima of the model as linearised at `centre`, by least squares that start with these weights and
        are reweighted once for each rounding; and the deviations that they should have."""
        (values,), (jacobian,) = map(np.nan_to_num, tangent)
        low, high, identity = self.low - centre, self.high - centre, np.eye(len(centre))
        steps = inside = np.zeros((len(weights), len(centre)))
        deviations: Any = None
        for rounding in np.maximum(roundings, LEAST_ROUNDING):
            # A step that crosses a bound is tied to it by a stiff spring, for as long as it pulls outwards.
            spring = np.where(steps == inside, *SPRINGS)
            weighted = jacobian.T * (weights / weights.mean(1, keepdims=True))[:, None]
            matrix = weighted @ jacobian + spring[..., None] * identity
            steps = np.linalg.solve(matrix, (spring * inside - weighted @ values)[..., None])[..., 0]
            inside = np.minimum(np.maximum(steps, low), high)
            last, deviations = deviations, values + inside @ jacobian.T
            ahead = deviations if last is None else deviations + MOMENTUM * (deviations - last)
            weights = counted * np.exp(np.minimum(ahead, STEEP)) / np.hypot(ahead, rounding) + 1e-100
        return centre + inside, deviations

    def refined(
        self, theta: Array, stages: Sequence[Stage], plausible: bool = False, counted: Array | None = None
    ) -> Array:
        """By descents that round the AAPD's corners less and less. Best first, unless each candidate has its
        own `counted` points. Where the linearised model is right within the rounding, it is quicker."""
        deviations = self._deviations(theta)
        size = min(float(_aapd(deviations[0])) / 100, 1)
        roundings = [max(share * size, LEAST_ROUNDING) for share, _ in stages]
        if not (plausible or self.model.several_minima):
            own = 1 if counted is None else counted
            schedule = np.geomspace(roundings[0], roundings[-1], REWEIGHTINGS * len(stages))
            weights = own * np.exp(deviations) / np.hypot(deviations, roundings[0])
            found, expected = self._reweighted(theta[0], self._exact(theta[:1]), weights, schedule, own)
            error = np.abs(self._deviations(found) - expected).max()
            if error < max(roundings[-1], LINEAR * size) and (own * expected).max() < STEEP:
                return found
        for rounding, (_, descent) in zip(roundings, stages, strict=True):
            descent = replace(descent, penalty=PENALTY if plausible else 0)
            theta = self._descend(theta, self._exact, descent, rounding, counted)
        return theta

    def _descend(
        self,
        theta: Array,
        deviations: Callable[[Array], Residuals],
        descent: Descent,
        rounding: float | None = None,
        counted: Array | None = None,
    ) -> Array:
        """To least squares in ln y or, with a `rounding`, the lowest AAPD. A penalty adds the margins."""
        at = self._watched(theta) if descent.penalty else _ALL
        watch = self if at is _ALL else AapdSearch(self.model, 0, at)

        def evaluate(theta: Array, own: Sequence[_Counted]) -> Candidates[_Counted]:
            found, weights = deviations(theta), own[0].points if own else np.ones((1, len(self.ln_y)))
            loss = _aapd_loss(found, weights, rounding) if rounding else log_of_squares(found)
            watched = Residuals(found.values[:, at], found.jacobian[:, at])
            margins = watch._margins(theta, watched).times(weights[:, at]) if descent.penalty else None
            return Candidates.of(theta, loss, margins, own)

        each = [] if counted is None else [_Counted(counted)]
        found = minimise(evaluate, evaluate(theta, each), self.model.variables, descent)
        return found.theta if each else found.theta[found.penalised(descent.penalty).argsort()]

    def _deviations(self, theta: Array) -> Array:
        """By the root nearest to each measurement."""
        return self.response.at(theta).follow(self.ln_y) - self.ln_y

    def aapd(self, theta: Array) -> Array:
        return _aapd(self._deviations(theta))

    def _misses(self, theta: Array) -> Array:
        """The AAPD by the stable roots."""
        return _aapd(np.log(self.response.at(theta).solubility()) - self.ln_y)

    def _approximate(self, theta: Array) -> Residuals:
        return self.response.shortfall(theta, self.ln_y)

    def _exact(self, theta: Array) -> Residuals:
        """A point with no root counts as far off, and is pushed back to where it has one."""
        ln_y = self.response.at(theta).follow(self.ln_y)
        exact = Residuals(ln_y - self.ln_y, self.response.gradient(theta, ln_y))
        if (rootless := np.isnan(ln_y)).any():
            values, jacobian = (own[rootless] for own in self._approximate(theta))
            exact.values[rootless] = np.abs(values) + ROOTLESS
            exact.jacobian[rootless] = np.sign(values)[:, None] * jacobian
        return exact

    def _least_margins(self, theta: Array) -> Array:
        solution = self.response.at(theta)
        return solution.least_margin(solution.solubility())[1]

    def _plausible(self, theta: Array) -> np.ndarray:
        """Whether no other liquid forms."""
        return np.asarray((self._least_margins(theta) >= 0).all(1))

    def _watched(self, theta: Array) -> np.ndarray | slice:
        """Margins are dear, and alike at like states. Of many points, the tightest and a spread will do."""
        if (count := len(self.ln_y)) < MANY_POINTS or count < self.model.data.count:
            return _ALL
        tightest = self._least_margins(theta[:1])[0].argsort()[:WATCHED]
        return np.union1d(tightest, np.linspace(0, count - 1, WATCHED, dtype=int))

    def _margins(self, theta: Array, deviations: Residuals) -> Residuals:
        """Of the liquid that comes nearest to forming at each point."""
        solution = self.response.at(theta)
        y = np.exp(np.minimum(self.ln_y + deviations.values, solution.nodes[-1]))
        trial, _ = solution.least_margin(y)
        values, slopes = self.response.slopes(theta, lambda at: at.margin(trial, y))
        by_ln_y = (values - solution.margin(trial, y * (1 - 1e-6))) / 1e-6
        return Residuals(values - LEAST_MARGIN, slopes + by_ln_y[..., None] * deviations.jacobian)
