"""The multistart search.

Each generation passes many starts through stages of rising cost, and drops most on the way: equal
activities at the measured points; the true flash, with the measured lines kept stable; then the whole
diagram kept consistent. Once generations bring nothing better, the best are polished and put to the verdict.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlthermo.constraints.tolerances import COARSE, FINE
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.search import tuning
from xlthermo.fitting.liquid.search.regression import Fits, LiquidRegression, WarmStarts
from xlthermo.regression.least_squares import minimise
from xlthermo.regression.multistart import StartSampler


@dataclass(frozen=True)
class Found:
    """The variables of the `best` fit, of the best of other diagram types, and of the lowest unchecked one.

    `minima`[k, variable] are the points at which the search came to rest, and `excess` their objectives'
    rise above the best. With no minima, nobody searched for consistent parameters.
    """

    best: Array
    minima: Array
    excess: Array
    rivals: tuple[Array, ...] = ()
    unchecked: Array | None = None
    history: tuple[tuple[int, float], ...] = ()


def _values(pool: Fits) -> Array:
    return pool.penalised(tuning.POOL_PENALTY)


class Search:
    """From random starts, or only from the `given` ones and their offspring.

    It keeps, with their objectives, the best point of each diagram type that `passed`, and all it `judged`.
    """

    def __init__(self, regression: LiquidRegression, rng: np.random.Generator, given: Array | None) -> None:
        self.regression, self.parameters, self.rng, self.given = regression, regression.parameters, rng, given
        self.effort = tuning.EFFORTS[regression.settings["effort"]]
        self.sampler, self.resolution, self.best = StartSampler(self.parameters, rng), COARSE, np.inf
        self.lowest: list[Fits] = []  # of each generation, by the objective alone
        self.passed: dict[bytes, tuple[float, Array]] = {}
        self.judged: list[tuple[float, Array]] = []
        lines = max(len(own.T) / max(own.isotherms, 1) for own in regression.each)
        self.pairs = max(len(own.pairs) for own in regression.each)
        self.size = self.effort.breadth * np.clip(len(self.parameters), *tuning.SIZE_LIMITS)
        self.size *= np.clip(tuning.USUAL_LINES / max(lines, 1), tuning.LEAST_BREADTH, 1)
        self.size *= min(tuning.USUAL_PAIRS / self.pairs, 1)
        if all(member.objective.has_groups for member in regression.each):
            self.size *= tuning.PRIOR_BREADTH

    def run(self) -> Found:
        regression, unchecked = self.regression, None
        pool = self._by_generations() if regression.follows_tie_lines else self._in_one_stage()
        # If none is consistent, the one that came closest stands in.
        (value, best), *others = sorted(self.passed.values() or self.judged, key=lambda entry: entry[0])
        rivals = tuple(theta for own, theta in others if self.passed and own < value + tuning.COMPETING)
        # Under a prior, a lower RMSD is no rival: the objective gives some up on purpose.
        if self.lowest and not regression.objective.has_prior:
            unchecked = self._lowest_unchecked(best)
        return Found(best, pool.theta, np.abs(_values(pool) - value), rivals, unchecked)

    def _by_generations(self) -> Fits:
        starts = self._random(self._count(tuning.FIRST_STARTS)) if self.given is None else self.given
        first = starts[: tuning.TYPED_STARTS]
        typed = self.parameters.with_starts(first)
        pool = self._generation(starts, typed[:0] if self.given is None and (typed == first).all() else typed)
        self._refine(pool := self._evolved(pool, self.effort.patience))
        if self.best > _values(pool).min() + tuning.FAR_WORSE:
            # What seemed much the best was refused: the coarse constraints miss this system's faults.
            self.resolution = FINE
            self._refine(pool := self._evolved(self.regression.scanned(pool, FINE), tuning.SECOND_PATIENCE))
        if self.best > _values(pool).min() + tuning.FAR_WORSE:  # so do the fine ones: try all that is left
            self._judge(self.regression.polished(pool.join([self._with_more_caution(pool)]), FINE))
        return pool

    def _in_one_stage(self) -> Fits:
        """Where there is no tie line to follow, or the model never splits."""
        regression, count = self.regression, self._count(tuning.DIRECT.entrants)
        theta = self._random(count) if self.given is None else self.given[: tuning.POPULATION_KEPT]
        theta[: tuning.TYPED_STARTS] = self.parameters.with_starts(theta[: tuning.TYPED_STARTS])
        starts = self._supposing(theta, tuning.DIRECT_SUPPOSING_SHARE)
        pool = self._descend(regression.evaluate(theta, starts), tuning.DIRECT)
        if any(member.system.cloud_points for member in regression.each):
            # Either branch of a binodal can pass through a cloud point, which makes many more minima.
            theta = np.vstack(self._offspring(pool, count, count))
            pool = pool.join([self._descend(regression.evaluate(theta), tuning.DIRECT)])
        best = self._diverse(pool, _values(pool), self._count(tuning.FINALISTS))
        pool = pool.join([self._descend(self._with_more_caution(best), tuning.DIRECT)])
        # Consistency is no aim where a split that nobody saw is clearly real, by the prior or by the data.
        expected = any(member.objective.expects_unseen_split for member in regression.each)
        within = _values(pool) < _values(pool).min() + (tuning.SLIGHT if expected else tuning.REJECTED)
        # Those held at the brink of splitting are judged apart, or they would pass for refused neighbours.
        held = np.hstack([own.miscible for own in pool.warm_starts]).sum(1)
        for pairs_held in np.unique(held[within]):
            self._judge(pool.take(np.flatnonzero(within & (held == pairs_held))))
        return pool

    def _count(self, per_variable: float) -> int:
        return max(round(per_variable * self.size), 2)

    def _random(self, count: int) -> Array:
        """Of many pairs, some would always start in a wild minimum, so all start nearer to ideal."""
        theta = self.sampler.random(count)
        if self.pairs > tuning.USUAL_PAIRS:
            theta[:, self.sampler.locates] *= self.rng.uniform(0, tuning.NEAR_IDEAL, (count, 1))
        return theta.clip(self.parameters.low, self.parameters.high)

    def _offspring(self, pool: Fits, far: int, near: int) -> tuple[Array, Array]:
        """Starts that owe little or nothing to the pool, and neighbours of its best."""
        ranked = self._diverse(pool, _values(pool), len(pool)).theta
        fresh = round(tuning.RANDOM_OFFSPRING * far) if self.given is None else 0
        starts = np.vstack([self.sampler.redrawn(ranked, far - fresh), self._random(fresh)])
        return starts, self.sampler.perturbed(ranked, near)

    def _supposing(self, theta: Array, share: float) -> WarmStarts:
        """Cold starts, of which this share must keep undeclared pairs miscible."""
        unproven, trying = self.regression.unproven, self.rng.random((len(theta), 1)) < share
        supposed = self.rng.random((len(theta), len(unproven))) < tuning.SUPPOSED_SHARE
        return self.regression.holding(self.regression.cold_starts(theta), unproven & trying & supposed)

    def _descend(self, candidates: Fits, stage: tuning.Stage) -> Fits:
        evaluate = partial(self.regression.evaluate, resolution=self.resolution if stage.flashes else None)
        return minimise(evaluate, candidates, self.parameters, stage.descent)

    def _diverse(self, candidates: Fits, values: Array, count: int) -> Fits:
        return candidates.take(self.sampler.diverse(candidates.theta, values, count))

    def _leaders(self, candidates: Fits, values: Array, within: float) -> list[int]:
        """Positions of the best of each diagram type, best first, that lie `within` this of the best."""
        order = np.argsort(values, kind="stable")[: (values <= values.min() + within).sum()]
        _, first = np.unique(self.regression.splitting(candidates.theta[order]), axis=0, return_index=True)
        return order[np.sort(first)].tolist()

    def _select(self, candidates: Fits, penalty: float, stage: tuning.Stage) -> Fits:
        """A stage's entrants: a diverse choice of the best, and the best of each type that could compete."""
        values = candidates.penalised(penalty)
        leaders = self._leaders(candidates, values, tuning.COULD_COMPETE)[: tuning.DIAGRAM_TYPES]
        chosen = self.sampler.diverse(candidates.theta, values, self._count(stage.entrants))
        return candidates.take(np.union1d(chosen, leaders))

    def _generation(self, starts: Array, ready: Array) -> Fits:
        """Points that are `ready` skip the first stages."""
        regression = self.regression
        first, flashed, scanned = tuning.LATER_GENERATION if self.lowest else tuning.FIRST_GENERATION
        new = regression.evaluate(starts, self._supposing(starts, tuning.SUPPOSING_SHARE), None)
        new = self._descend(new, tuning.ROUGH)
        new = self._diverse(new, new.penalised(first.descent.penalty), self._count(first.entrants))
        new = self._descend(new, first)
        new = regression.evaluate(new.theta, new.warm_starts)
        self.lowest.append(self._diverse(new, new.objective, tuning.LOWEST_KEPT))
        new = self._select(new, tuning.FIRST_CHOICE_PENALTY, flashed)
        new = self._descend(new.join([regression.evaluate(ready)] if len(ready) else []), flashed)
        new = self._select(new, flashed.descent.penalty, scanned)
        return self._descend(regression.scanned(new, self.resolution), scanned)

    def _evolved(self, pool: Fits, patience: int) -> Fits:
        """The pool after further generations, until this many in a row have brought no progress."""
        record, idle = _values(pool).min(), 0
        while idle < patience - self._signs_of_ease(pool) and len(self.lowest) < self.effort.most:
            far, near = self._count(tuning.ROUGH.entrants), self._count(tuning.PERTURBED)
            pool = pool.join([self._generation(*self._offspring(pool, far, near))])
            pool = self._select(pool, tuning.POOL_PENALTY, tuning.POOLED)
            pool = self._descend(self.regression.scanned(pool, self.resolution), tuning.POOLED)
            lowest = _values(pool).min()
            record, idle = min(lowest, record), 0 if lowest < record - tuning.PROGRESS else idle + 1
        return pool

    def _signs_of_ease(self, pool: Fits) -> int:
        """How many hold: consistency costs next to nothing; several starts agree, or variables are few."""
        values, lowest = _values(pool), min(seen.objective.min() for seen in [pool, *self.lowest])
        simple, poor = len(self.parameters) <= tuning.FEW_VARIABLES, self.regression.objective.poor_values
        if self.regression.value(np.exp(values.min())) > poor[simple]:
            return 0  # a model that is strained has many minima
        confirmed = (values < values.min() + tuning.CONFIRMING).sum() >= tuning.CONFIRMATIONS
        return int(values.min() < lowest + tuning.FREE_OF_COST) + int(confirmed or simple)

    def _refine(self, pool: Fits) -> None:
        """The best few, free to change diagram type, and the best of other types, held to theirs."""
        regression, values = self.regression, _values(pool)
        best = self.sampler.diverse(pool.theta, values, self._count(tuning.FINALISTS))
        best = best[values[best] < values.min() + tuning.FINALIST_REACH]
        rivals = self._leaders(pool, values, tuning.COMPETING)[1 : 1 + tuning.RIVAL_TYPES]
        chosen = pool.take(np.array([*best, *rivals]))
        held = (np.arange(len(chosen)) >= len(best))[:, None] & ~regression.splitting(chosen.theta)
        chosen = replace(chosen, warm_starts=regression.holding(chosen.warm_starts, held))
        refused = self._judge(regression.polished(chosen, self.resolution))
        # The constraints overlooked something, so those refused get the fine ones, and at last wider margins.
        for attempt in range(tuning.SECOND_TRIES, -1, -1):
            if len(refused):
                again = refused if attempt else self._with_more_caution(refused)
                refused = self._judge(regression.polished(again, FINE))

    def _with_more_caution(self, refused: Fits) -> Fits:
        """Two copies of each, with wider margins. In the second, no pair may split unless it was seen to."""
        regression, twice = self.regression, refused.join([refused])
        held = np.hstack([own.miscible for own in refused.warm_starts])
        held = np.vstack([held, held | regression.unproven])
        starts = regression.holding(twice.warm_starts, held, tuning.MORE_CAUTION)
        return regression.evaluate(twice.theta, starts)

    def _judge(self, finalists: Fits) -> Fits:
        """Record those that pass. Returns the refused ones that would have been the best."""
        regression, theta, values = self.regression, finalists.theta, finalists.objective
        types, refused = [splits.tobytes() for splits in regression.splitting(theta)], list[int]()
        self.judged += zip(finalists.penalised(tuning.ROUGH.descent.penalty), theta, strict=True)
        for k in np.argsort(values, kind="stable"):
            of_its_type, fine = self.passed.get(types[k], (np.inf,))[0], values[k] <= self.best
            would_count = values[k] < min(of_its_type - tuning.SLIGHT / 2, self.best + tuning.COMPETING)
            twin = (self.sampler.similarity(theta[[k]], theta[refused]) > tuning.SAME_MINIMUM).any()
            if twin or not would_count:
                continue
            hopeful = finalists.constraints[k].min() > -tuning.HOPELESS_VIOLATION
            if hopeful and regression.consistent(theta[k], fine):
                self.passed[types[k]], self.best = (values[k], theta[k]), min(values[k], self.best)
            else:
                refused.append(k)
        return finalists.take(np.array([k for k in refused if values[k] < self.best - tuning.SLIGHT], int))

    def _lowest_unchecked(self, best: Array) -> Array:
        regression, theta = self.regression, np.vstack([best, *(seen.theta for seen in self.lowest)])
        if any(member.system.miscible_pairs for member in regression.each):
            # Every start so far has kept those pairs miscible.
            cheap = partial(regression.evaluate, resolution=None, free=True)
            starts = cheap(self.sampler.random(self._count(tuning.UNCHECKED_STARTS)))
            theta = np.vstack([theta, minimise(cheap, starts, self.parameters, tuning.ROUGH.descent).theta])
        flashed = partial(regression.evaluate, free=True)
        lowest = flashed(theta)
        lowest = self._diverse(lowest, lowest.objective, tuning.LOWEST_REFINED)
        lowest = minimise(flashed, lowest, self.parameters, tuning.UNCONSTRAINED)
        return lowest.theta[lowest.objective.argmin()]
