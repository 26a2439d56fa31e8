"""The way into fits of activity models: how jobs are vetted, split into isotherms, and joined."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from xlthermo.datasets.registry import kinds_of
from xlthermo.domain import Fit, Job, Objection, Option, XlthermoError
from xlthermo.domain.names import counted
from xlthermo.domain.temperature import isotherms
from xlthermo.fitting.catalog import failed
from xlthermo.fitting.liquid.assemble import assemble
from xlthermo.fitting.liquid.objectives import OBJECTIVES, Composition, KValue, Objective, Sorensen
from xlthermo.fitting.liquid.options import OPTIONS, conflicts
from xlthermo.fitting.liquid.parameters.coefficients import Coefficients
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.fitting.liquid.search.regression import LiquidRegression
from xlthermo.fitting.liquid.search.solve import solve
from xlthermo.fitting.liquid.statistics import Statistics
from xlthermo.fitting.method import Method
from xlthermo.models.activity import MODELS
from xlthermo.regression.optimizers import optimizer_options

_UNKNOWN = "No fitted system gives {}. Add a system with those pairs to the joint fit, or fix them on Bounds."


def _too_few(coefficients: Coefficients) -> str | None:
    """A prior stands in for missing data, but not for all of it."""
    jobs = [coefficients.jobs[k] for k in coefficients.fitted] or coefficients.jobs
    lines, free = [line for job in jobs for line in job.system.used_tie_lines], len(coefficients.parameters)
    count = sum(np.count_nonzero(np.add(*line.phases)) * (2 if line.third else 1) for line in lines)
    if count >= free or (coefficients.prior and coefficients.fitted):
        return None
    names = " and ".join(f'"{job.system.name}"' for job in jobs)
    measured = any(job.system.used_tie_lines or kinds_of(job.system) for job in jobs)
    other = ", clear the Objective" if measured else ""
    return (
        f"{jobs[0].model} has {free} free parameters, but there are fewer data for {names}: "
        f"{counted(len(lines), 'tie line')}, which can determine {count}. Add tie lines{other}, or fix "
        "parameters on the Bounds sheet."
    )


def _each_isotherm(job: Job) -> list[Job]:
    """A job for each isotherm, with the cloud points, feeds and duties that are nearest to it."""
    system, groups = job.system, isotherms(job.system.temperatures)

    def nearest(T: float) -> int:
        return int(np.argmin([np.abs(np.subtract(group, T)).min() for group in groups]))

    def own(rows: Sequence[Any], k: int) -> tuple[Any, ...]:
        return tuple(row for row in rows if nearest(row.T) == k)

    jobs = []
    for k, group in enumerate(groups):
        # The other isotherms stay, left out, so that the lines keep their numbers.
        lines = tuple(t if nearest(t.T) == k else replace(t, left_out=True) for t in system.tie_lines)
        part = replace(system, T=fmean(group), tie_lines=lines, cloud_points=own(system.cloud_points, k))
        jobs.append(replace(job, system=part, feeds=own(job.feeds, k), duties=own(job.duties, k)))
    return jobs or [job]


def _as_part_of(job: Job, fit: Fit) -> Fit:
    if isinstance(fit, LiquidFit):
        own = {id(line) for line in job.system.tie_lines}
        fit = replace(fit, left_out=tuple(fitted for fitted in fit.left_out if id(fitted.line) in own))
    return replace(fit, job=job)


class LiquidMethod(Method):
    objectives = tuple(OBJECTIVES)

    def __init__(self, model: str) -> None:
        super().__init__(model)
        self.liquid = next(known for known in MODELS if known.name == model)

    def options(self, job: Job) -> tuple[Option, ...]:
        return OPTIONS + self._objective(job).options + optimizer_options(job.optimizer, job.options)

    def _objective(self, job: Job) -> type[Objective]:
        objective = OBJECTIVES[self.objective(job)]
        return KValue if objective in (Composition, Sorensen) and not self.liquid.can_split else objective

    def _measured(self, job: Job, objective: type[Objective]) -> list[float]:
        return [] if self.settings(job)["predict"] else objective.measured_temperatures(job.system)

    def _coefficients(self, jobs: Sequence[Job], objective: type[Objective]) -> Coefficients:
        measured = [self._measured(job, objective) for job in jobs]
        return Coefficients(self.liquid, jobs, measured, objective.has_prior)

    def vet(self, job: Job) -> list[Objection]:
        system, settings, objective = job.system, self.settings(job), self._objective(job)
        objections = self.liquid.objections(system.components) + [
            Objection(c, "M", f'A mass basis needs M of "{c.name}". Type it, in g/mol.', lacking=True)
            for c in system.components
            if c.M is None and system.basis == "mass"
        ]
        parts = _each_isotherm(job) if settings["isotherms"] == "separate" else [job]
        if objective.has_prior and not job.bounds and self._measured(job, objective):
            parts = []  # its coefficients can then have no fault, and take long to set up
        each = [self._coefficients([part], objective) for part in parts]
        objections += each[0].objections if each else []
        if objective.has_prior:
            objections += [objection for kind in kinds_of(system) for objection in kind.objections(system)]
        # A joint fit draws on other systems too, so its data are counted when it runs.
        sound = not settings["joint"] and all(objection.severity != "error" for objection in objections)
        if sound and (words := next(filter(None, map(_too_few, each)), None)):
            objections.append(Objection(system, "tie_lines", words))
        if objective.has_prior and settings["cloud_weight"]:
            words = "The likelihood objective weighs cloud points by their uncertainty. Delete cloud_weight."
            objections.append(Objection(job, "options", words, "warning"))
        refused = conflicts(job, settings, self.liquid.can_split, objective.has_prior)
        return objections + [Objection(job, "options", words) for words in refused]

    def group(self, job: Job) -> Hashable | None:
        """A likelihood fit is joined with others of its kind alone, so that one name serves both kinds."""
        name = self.settings(job)["joint"]
        return (name, self._objective(job).has_prior) if name else None

    @np.errstate(all="ignore")  # wild candidates overflow; they are recognised and dropped
    def run(self, jobs: Sequence[Job]) -> list[Fit]:
        if self.settings(jobs[0])["isotherms"] == "joint":
            return self._run_together(jobs)
        return [_as_part_of(jobs[0], self._run_together([part])[0]) for part in _each_isotherm(jobs[0])]

    def _run_together(self, jobs: Sequence[Job]) -> list[Fit]:
        lead = next((job for job in jobs if self._measured(job, self._objective(job))), jobs[0])
        coefficients = self._coefficients(jobs, self._objective(lead))
        for objection in coefficients.objections:
            if objection.severity == "error":
                raise XlthermoError(objection.message)
        if lacking := {k: names for k in range(len(jobs)) if (names := coefficients.unfitted(k))}:
            rest = [job for k, job in enumerate(jobs) if k not in lacking]
            others = iter(self._run_together(rest) if rest else [])
            return [
                failed(job, _UNKNOWN.format(lacking[k])) if k in lacking else next(others)
                for k, job in enumerate(jobs)
            ]
        if words := _too_few(coefficients):
            raise XlthermoError(words)
        regression = LiquidRegression(coefficients, self._objective(lead), self.settings(lead))
        statistics = Statistics(regression, found := solve(regression, lead))
        left_out_in_turn = [self.settings(job)["leave_one_out"] for job in jobs]
        return [assemble(found, statistics, k, asked) for k, asked in enumerate(left_out_in_turn)]
