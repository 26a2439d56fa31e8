"""Every model that a job can name, and the one way in to all of them."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pkgutil import resolve_name

from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.domain import Fit, Job, Kind, Objection, XlthermoError, suggest
from xlthermo.domain.findings import findings
from xlthermo.fitting.method import Method
from xlthermo.models.activity import MODELS
from xlthermo.models.correlations import CORRELATIONS
from xlthermo.models.eos import EQUATIONS
from xlthermo.regression.optimizers import OPTIMIZER_NAMES

# Each method is imported on first use, so that a run loads only the ones that it needs.
_LIQUID, _CORRELATION = "liquid.method:LiquidMethod", "solid.correlation:CorrelationMethod"
_METHODS = {
    **{model.name: _LIQUID for model in MODELS},
    **dict.fromkeys(EQUATIONS, "solid.cubic:CubicMethod"),
    **dict.fromkeys(CORRELATIONS, _CORRELATION),
    "GMDH": "gmdh:GmdhMethod",
}
MODEL_KINDS: dict[str, Kind] = {
    name: "solubility" if path.startswith("solid") else "lle" for name, path in _METHODS.items()
}
DEFAULT_MODELS = ("NRTL", "UNIQUAC", "PRSV", "SRK", *(name for name in CORRELATIONS if name != "Polynomial"))
# A kind of measurement with an objective of its own, which is its default where there are no tie lines.
_OWN_METHODS = {LiquidSolubility: ("aapd", "solid.activity:ActivityMethod")}


def method(model: str) -> Method:
    return resolve_name(f"xlthermo.fitting.{_METHODS[model]}")(model)


def _path(job: Job) -> str:
    path = _CORRELATION if job.equation else _METHODS[job.model]
    for record, (objective, own) in _OWN_METHODS.items():
        asked = job.objective == objective or not (job.objective or job.system.tie_lines)
        if path == _LIQUID and asked and job.system.rows(record):
            return own
    return path


def method_for(job: Job) -> Method:
    return resolve_name(f"xlthermo.fitting.{_path(job)}")(job.model)


def vet(job: Job) -> list[Objection]:
    """All that speaks against a job. It can run if none is an error."""
    if job.model not in _METHODS and not job.equation:
        return [Objection(job, "model", f'There is no model "{job.model}". {suggest(job.model, _METHODS)}')]
    fitter, objections = method_for(job), []
    if job.objective and job.objective not in fitter.objectives:
        cause = f'{job.model} has no objective "{job.objective}".'
        objections.append(Objection(job, "objective", f"{cause} {suggest(job.objective, fitter.objectives)}"))
        job = replace(job, objective="")
    if job.optimizer not in OPTIMIZER_NAMES:
        remedy = suggest(job.optimizer, OPTIMIZER_NAMES)
        objections.append(Objection(job, "optimizer", f'There is no optimizer "{job.optimizer}". {remedy}'))
        job = replace(job, optimizer="auto", options={})
    try:
        fitter.settings(job)
    except XlthermoError as error:
        objections.append(Objection(job, "options", str(error)))
        job = replace(job, options={})
    return objections + fitter.vet(job)


def group_jobs(jobs: Sequence[Job]) -> list[tuple[Job, ...]]:
    """The independent units of work: each job alone, but for those that are fitted together."""
    groups: dict[Hashable, list[Job]] = {}
    for position, job in enumerate(jobs):
        key = method_for(job).group(job)
        groups.setdefault(position if key is None else (job.model, key), []).append(job)
    return [tuple(group) for group in groups.values()]


def failed(job: Job, reason: str) -> Fit:
    kind: Kind = "solubility" if _path(job).startswith("solid") else "lle"
    said = findings("error", "failed", [reason])
    return Fit(job=job, kind=kind, objective=method_for(job).objective(job), status="failed", findings=said)


def run_jobs(group: Sequence[Job]) -> list[Fit]:
    """Fit one group of vetted jobs. Whatever goes wrong becomes a failed fit with its reason."""
    fitter = method_for(group[0])
    start = time.perf_counter()
    try:
        fits = fitter.run(group)
    except XlthermoError as error:
        fits = [failed(job, str(error)) for job in group]
    except Exception as error:  # one bad system must not stop the others
        reason = f"xlthermo met a fault of its own ({type(error).__name__}: {error}). Please report it."
        fits = [failed(job, reason) for job in group]
    share = (time.perf_counter() - start) / len(fits)
    return [replace(fit, seconds=share, findings=fit.job.system.findings + fit.findings) for fit in fits]
