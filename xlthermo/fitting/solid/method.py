"""The one route of every model of solubility: vet the data, set the model up, search, and report."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.datasets.solubilities import Solubilities, points_of
from xlthermo.domain import Fit, Job, Objection, Option, Refusal, XlthermoError
from xlthermo.fitting.method import Method
from xlthermo.fitting.solid.aapd import AapdSearch
from xlthermo.fitting.solid.assemble import assemble, can_predict
from xlthermo.fitting.solid.model import SolubilityModel, note
from xlthermo.fitting.solid.statistics import SolubilityStatistics
from xlthermo.regression.optimizers import check_budget, optimizer_options

_PLAUSIBLE = Option("plausible", True, "With no, the lowest AAPD is the result even if another liquid forms.")
_WORTHWHILE = 0.75  # more parameters must lower the AAPD to this share


class SolidMethod(Method):
    """Once the AAPD is `good_enough` [%], no more parameters are tried."""

    objectives = ("aapd",)
    good_enough = 0.0

    @abstractmethod
    def vet_data(self, job: Job, data: Solubilities) -> list[Objection]:
        """The objections of the model itself, to sound measurements. It may raise a Refusal instead."""

    @abstractmethod
    def starts(self, job: Job, data: Solubilities) -> Sequence[SolubilityModel]:
        """The forms of the model to try, with the simplest first."""

    def options(self, job: Job) -> tuple[Option, ...]:
        return (_PLAUSIBLE, *optimizer_options(job.optimizer, job.options))

    def vet(self, job: Job) -> list[Objection]:
        try:
            data = _measurements(job)
            check_budget(job.optimizer, self.settings(job))
            with np.errstate(all="ignore"):
                objections = self.vet_data(job, data)
        except Refusal as refusal:
            return [refusal.objection]
        except XlthermoError as error:
            return [Objection(job, "options", str(error))]
        message = "This row is not predicted. A fluid needs P, and a Cosolvent needs a third component."
        for row in (row for row in job.system.predictions if not can_predict(job.system, row)):
            objections.append(Objection(row, "cosolvent" if row.cosolvent else "P", message, "warning"))
        return objections

    @np.errstate(all="ignore")  # wild candidates overflow; they are recognised and dropped
    def run(self, jobs: Sequence[Job]) -> list[Fit]:
        """The first of the starts that describes the data, or else the last whose parameters paid."""
        job, settings = jobs[0], self.settings(jobs[0])
        data, kept = Solubilities(*{one.system.name: one.system for one in jobs}.values()), list[float]()
        for start in self.starts(job, data):
            if kept and 2 * len(start.variables) > data.count:
                continue
            theta, course = AapdSearch(start, job.seed).run(job.optimizer, settings)
            fitted = start.at(theta)
            aapd = 100 * np.abs(fitted.y / data.y - 1).mean()
            if np.isnan(aapd) or (settings["plausible"] and fitted.splits(data.states, fitted.y).any()):
                aapd = np.inf
            if not kept or aapd < _WORTHWHILE * kept[-1]:
                kept, model, history = [*kept, aapd], fitted, course
            if aapd <= self.good_enough:
                break
        statistics, fits = SolubilityStatistics(model, settings["plausible"]), list[Fit]()
        for job in jobs:
            fields = model.details(job, statistics.parameters)
            if len(kept) > 1:
                outcome = f"has an AAPD of {kept[0]:.1f} %" if np.isfinite(kept[0]) else "is not consistent"
                fields["findings"].insert(0, note(f"The simplest fit {outcome}, so this one fits more."))
            fits.append(assemble(job, statistics, fields | {"settings": settings, "history": history}))
        return fits


def wrong_medium(job: Job, data: Solubilities) -> Refusal:
    meant, has = ("fluid", "liquid") if data.liquid else ("liquid", "fluid")
    message = f'{job.model} is for a solid in a {meant}, and "{job.system.name}" is one in a {has}.'
    return Refusal(job, "model", f"{message} Choose another model.", lacking=True)


def _measurements(job: Job) -> Solubilities:
    system, points = job.system, points_of(job.system)
    if not points:
        message = f'{job.model} needs solubilities, and "{system.name}" has none.'
        raise Refusal(job, "model", f"{message} Type them, or another model.", lacking=True)
    if system.solubilities and (others := system.rows(LiquidSolubility)):
        message = f'"{system.name}" has solubilities in a fluid too. Give these a system of their own.'
        raise Refusal(others[0], "System", message)
    mixed = next((point for point in points if point.cosolvent), None)
    if mixed and len(system.components) < 3:
        message = f'"{system.name}" has no co-solvent. Type it as Component 3 on the Systems sheet.'
        raise Refusal(mixed, "cosolvent", message)
    if len(system.components) != (3 if mixed else 2):
        message = (
            "A system with solubilities has two components, the solvent and then the solid, and a third "
            "if its rows give a Cosolvent. Type that, or clear the others."
        )
        raise Refusal(system, "components", message)
    for field in "TPy" if system.solubilities else "Tx":
        high, limit = (np.inf, "above 0") if field in "TP" else (1, "between 0 and 1")
        if wrong := [point for point in points if not 0 < getattr(point, field) < high]:
            raise Refusal(wrong[0], field, f"{field} must be {limit}. Correct it, or clear the row.")
    return Solubilities(system)
