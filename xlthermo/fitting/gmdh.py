"""GMDH for tie lines: one polynomial network for each fraction of each phase, fed with the midpoint."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain import Fit, Job, Objection, Option, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.findings import findings
from xlthermo.fitting.liquid.method import LiquidMethod
from xlthermo.fitting.liquid.results import TieLineFit
from xlthermo.fitting.method import Method
from xlthermo.models.gmdh import Neuron, grow

FEWEST_LINES = 4
OPTIONS = (
    Option("layers", 3, "The most layers that a network may grow.", 1, 8),
    Option("survivors", 4, "How many of a layer's neurons feed the next.", 2, 16),
    Option("compare", True, "Also fit NRTL without each tie line in turn, for its leave-one-out error."),
)
EMPIRICAL = (
    "GMDH is empirical: it has no Gibbs energy, so its tie lines are not equilibria. "
    "It holds only between the measured tie lines."
)


@dataclass(frozen=True, kw_only=True)
class GmdhFit(TieLineFit):
    nrtl_leave_one_out: float | None = None


class GmdhMethod(Method):
    objectives = ("composition",)

    def options(self, job: Job) -> tuple[Option, ...]:
        return OPTIONS

    def vet(self, job: Job) -> list[Objection]:
        message = "GMDH finds its own terms and has no bounds. Delete this row."
        objections = [Objection(bound, "parameter", message) for bound in job.bounds]
        if (count := len(job.system.used_tie_lines)) < FEWEST_LINES:
            message = f'GMDH needs at least {FEWEST_LINES} tie lines, and "{job.system.name}" has {count}.'
            objections.append(Objection(job, "model", f"{message} Add tie lines, or choose NRTL."))
        if job.optimizer != "auto":
            message = "GMDH is fitted by linear least squares and needs no optimizer. Leave this blank."
            objections.append(Objection(job, "optimizer", message))
        if job.feeds:
            message = "GMDH has no Gibbs energy, so it flashes no feeds. Fit NRTL or UNIQUAC for them."
            objections.append(Objection(job, "model", message, "warning"))
        return objections

    def run(self, jobs: Sequence[Job]) -> list[Fit]:
        """The inputs are the midpoint's fractions and T [K]. The outputs are phase I's, then phase II's."""
        [job] = jobs
        settings, lines = self.settings(job), job.system.tie_lines
        used = np.flatnonzero([not line.left_out for line in lines])
        measured = np.array([line.phases for line in lines])
        measured /= measured.sum(-1, keepdims=True)
        inputs = np.vstack([measured.mean(1).T, [line.T for line in lines]])

        def train(chosen: np.ndarray) -> list[Neuron]:
            targets = measured[chosen].reshape(len(chosen), -1).T
            return [grow(inputs[:, chosen], y, settings["layers"], settings["survivors"]) for y in targets]

        calculated = _predict(networks := train(used), inputs)
        unseen = [_predict(train(used[used != k]), inputs)[k] for k in used]
        leave_one_out = float(np.sqrt(np.mean((measured[used] - unseen) ** 2)))
        nrtl, comparison = _nrtl_error(job) if settings["compare"] else (None, "not asked for")
        notes = [f"Leave-one-out RMSD: GMDH {leave_one_out:.3g}, NRTL {comparison}."]
        if any(line.weight != 1 for line in job.system.used_tie_lines):
            notes.append("GMDH gives every tie line the same weight.")
        fitted = []
        for k, line in enumerate(lines):
            a, b, c, d = map(tuple, measured[k].tolist() + calculated[k].tolist())
            fitted.append(FittedLine(k + 1, line, (a, b), (c, d)))
        fit = GmdhFit(
            job=job,
            kind="lle",
            objective="composition",
            status="inconsistent",
            findings=(*findings("error", "empirical", [EMPIRICAL]), *findings("note", "assumed", notes)),
            equation="\n".join(_equations(networks, job)),
            settings=settings,
            rmsd=float(np.sqrt(np.mean((measured - calculated)[used] ** 2))),
            lines=tuple(line for line in fitted if not line.line.left_out),
            left_out=tuple(line for line in fitted if line.line.left_out),
            free_parameters=sum(network.size for network in networks),
            leave_one_out=leave_one_out,
            nrtl_leave_one_out=nrtl,
        )
        return [fit]


def _predict(networks: Sequence[Neuron], inputs: Array) -> Array:
    """Tie lines [line, phase, component]. A phase of which nothing is left is the midpoint."""
    phases = np.array([network(inputs) for network in networks]).T.reshape(inputs.shape[1], 2, -1).clip(0, 1)
    phases = np.where(phases.any(-1, keepdims=True), phases, inputs[:-1].T[:, None])
    return phases / phases.sum(-1, keepdims=True)


def _equations(networks: Sequence[Neuron], job: Job) -> Iterator[str]:
    yield (
        f"z: the tie line's midpoint; I_i, II_i: component i in each phase; {job.system.basis} fractions; "
        "T in K. Each result is limited to 0…1, then each phase is scaled to sum to 1."
    )
    numbers = range(1, len(job.system.components) + 1)
    for network, (phase, i) in zip(networks, product(("I", "II"), numbers), strict=True):
        yield from network.equations(f"{phase}_{i}", [*(f"z{j}" for j in numbers), "T"])


def _nrtl_error(job: Job) -> tuple[float | None, str]:
    """NRTL's leave-one-out RMSD on the same tie lines, and the words for it."""
    rival = Job(job.system, "NRTL", "composition", seed=job.seed, options={"leave_one_out": "yes"})
    nrtl = LiquidMethod(rival.model)
    try:
        if errors := [objection for objection in nrtl.vet(rival) if objection.severity == "error"]:
            raise XlthermoError(errors[0].message)
        (fit,) = nrtl.run([rival])
        if not isinstance(fit, TieLineFit) or fit.leave_one_out is None:
            raise XlthermoError(" ".join(fit.reasons) or "too few tie lines")
    except XlthermoError as error:
        return None, f"not available ({error})"
    return fit.leave_one_out, f"{fit.leave_one_out:.3g}"
