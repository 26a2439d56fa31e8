"""The end of a search: the best candidates are polished, and put to the strict verdict."""

from dataclasses import replace
from functools import partial

import numpy as np

from xlthermo.constraints.tolerances import COARSE, FINE, Resolution
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.search import tuning
from xlthermo.fitting.liquid.search.regression import Fits, LiquidRegression
from xlthermo.regression.least_squares import minimise
from xlthermo.regression.multistart import StartSampler


def polish(regression: LiquidRegression, candidates: Fits, resolution: Resolution) -> Fits:
    """Steps and scans in turn, until the steps are too slight for a scan to find anything new."""
    evaluate, strict = partial(regression.evaluate, resolution=resolution), tuning.POLISH[-1].penalty
    best = candidates.take(np.arange(len(candidates)))
    for descent in tuning.POLISH:
        before = candidates.penalised(descent.penalty)
        candidates = minimise(evaluate, candidates, regression.parameters, descent)
        values = candidates.penalised(descent.penalty)
        in_the_running = values - 2 * (before - values) < values.min() + tuning.IN_THE_RUNNING
        unsettled = in_the_running | (candidates.violation > tuning.MET_VIOLATION)
        settled = (before - values)[unsettled].max() < tuning.SLIGHT
        if not settled:
            candidates = regression.scanned(candidates, resolution)
        # Steps can run into a fault that only the next scan shows, so the best scanned state is kept.
        better = np.flatnonzero(candidates.penalised(strict) < best.penalised(strict))
        best.put(better, candidates, better)
        if settled:
            break
    return best


def with_more_caution(regression: LiquidRegression, refused: Fits) -> Fits:
    """Two copies of each, with wider margins. In the second, no pair may split unless it was seen to."""
    twice, starts = refused.join([refused]), []
    second = (np.arange(len(twice)) >= len(refused))[:, None]
    for own, member in zip(twice.warm_starts, regression.each, strict=True):
        miscible = own.miscible | second & member.required.unproven
        starts.append(replace(own, caution=tuning.MORE_CAUTION * own.caution, miscible=miscible))
    return regression.evaluate(twice.theta, tuple(starts))


class Refinement:
    """Keeps, with their objectives, the best point of each diagram type that `passed`, and all it `tried`."""

    def __init__(self, regression: LiquidRegression, sampler: StartSampler) -> None:
        self.regression, self.sampler = regression, sampler
        self.passed: dict[bytes, tuple[float, Array]] = {}
        self.tried: list[tuple[float, Array]] = []
        self.best = np.inf

    def ranking(self) -> list[Array]:
        """The best of each competing type, best first. If none is consistent, the one that came closest."""
        ranked = sorted(self.passed.values() or self.tried, key=lambda entry: entry[0])
        return [
            theta
            for value, theta in ranked[: None if self.passed else 1]
            if value < self.best + tuning.COMPETING
        ]

    def refine(self, pool: Fits, count: int, resolution: Resolution) -> None:
        """The best few, free to change diagram type, and the best of other types, held to theirs."""
        regression, values = self.regression, pool.penalised(tuning.POOL_PENALTY)
        best = self.sampler.diverse(pool.theta, values, count)
        best = best[values[best] < values.min() + tuning.FINALIST_REACH]
        rivals = regression.best_of_each_type(pool.theta, values, tuning.COMPETING)[
            1 : 1 + tuning.RIVAL_TYPES
        ]
        chosen = pool.take(np.array([*best, *rivals]))
        held = (np.arange(len(chosen)) >= len(best))[:, None]
        each = zip(chosen.warm_starts, regression.each, regression.splitting(chosen.theta), strict=True)
        starts = tuple(
            replace(own, miscible=one.required.declared | held & ~splits) for own, one, splits in each
        )
        refused = self.judge(
            polish(regression, regression.evaluate(chosen.theta, starts, resolution), resolution)
        )
        # The constraints overlooked something, so those refused get the fine ones, and then wider margins.
        if len(refused) and resolution is COARSE:
            refused = self.judge(polish(regression, regression.scanned(refused, FINE), FINE))
        if len(refused):
            self.judge(
                polish(regression, regression.scanned(with_more_caution(regression, refused), FINE), FINE)
            )

    def judge(self, finalists: Fits) -> Fits:
        """Record those that pass. Returns the refused ones that would have been the best."""
        regression, theta, values = self.regression, finalists.theta, finalists.objective
        types = [splits.tobytes() for splits in np.hstack(regression.splitting(theta))]
        self.tried += zip(finalists.penalised(tuning.ROUGH.descent.penalty), theta, strict=True)
        refused: list[int] = []
        for k in np.argsort(values, kind="stable"):
            of_its_type = self.passed.get(types[k], (np.inf,))[0]
            would_count = values[k] < min(of_its_type - tuning.SLIGHT / 2, self.best + tuning.COMPETING)
            twin = (self.sampler.similarity(theta[[k]], theta[refused]) > tuning.SAME_MINIMUM).any()
            if twin or not would_count:
                continue
            hopeful = finalists.constraints[k].min() > -tuning.HOPELESS_VIOLATION
            verdicts = (
                regression.verdict(own, theta[k], values[k] <= self.best) for own in regression.members
            )
            if hopeful and all(verdict.consistent for verdict in verdicts):
                self.passed[types[k]], self.best = (values[k], theta[k]), min(values[k], self.best)
            else:
                refused.append(k)
        return finalists.take(np.array([k for k in refused if values[k] < self.best - tuning.SLIGHT], int))
