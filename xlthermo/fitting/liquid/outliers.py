"""The tie line that does not agree with the others.

A fit bends towards a wrong tie line, and misses good ones smoothly where its form is wrong. So each line is
set against what the others predict of it, through the linearised model and the smooth part of its misfit.
The numbers here were chosen on published systems with a planted error: see docs/benchmarks.md.
"""

import numpy as np

from xlthermo.analysis.outliers import FEWEST_TO_NAME_ONE, ln_odds
from xlthermo.constraints.verdict import line_numbers
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.tie_lines import TieLines
from xlthermo.domain import Finding
from xlthermo.domain.composition import Array
from xlthermo.domain.sampling import at_even_steps
from xlthermo.domain.temperature import isotherms
from xlthermo.fitting.liquid.statistics import Statistics

_FEWEST = 4
_TRACE = 0.03  # the scatter of a fraction w grows as √(w (1 − w) + this), and as its line shortens
_TYPICAL_SIZE = 0.23  # that sum, for the fraction whose scatter counts as 1
_SMOOTH, _SMOOTH_REACH = 3.0, 0.3  # the misfit's variance over the scatter's; its reach along the series
_LANDMARKS = 24  # lines; many more than fit side by side within that reach
_RIDGE = 3.0  # a variable moves by about 0.6 when a line is left out
_USUAL_SCATTER, _USUAL_DOF = 0.008, 3.0  # counts as if observed, so that a slight error is never named
_DATA_ALONE = 0.7  # the weight of what the series says without a model
_USUAL_LN_ODDS = -2.0  # stands for that where it says nothing
_THRESHOLD = 2.5  # about 3 in 100 published systems reach it, and some of those hold a real mistake


def _smooth_curves(measured: Array) -> Array:
    """Curves [line, k] whose products give the misfit's covariance between the lines measured[line, :].

    Nyström's method takes them from a few of the lines, so the work grows only linearly.
    """
    roots, landmarks = np.sqrt(measured), at_even_steps(range(len(measured)), _LANDMARKS)
    # The squared distances; the roots of two liquids have a length of √2.
    apart = np.maximum(4 - 2 * roots @ roots[landmarks].T, 0)
    covariance = _SMOOTH * np.exp(-apart / (2 * _SMOOTH_REACH**2 * apart.max() + 1e-18))
    sizes, directions = np.linalg.eigh(covariance[landmarks])
    return covariance @ directions / np.sqrt(np.maximum(sizes, 1e-9))


def _variance_ratios(lines: MeasuredTieLines, residuals: Array, jacobian: Array, others: Array) -> Array:
    """Fisher's F for leaving out each line. `others` is the information that other data sets give."""
    (n, _, count), free = lines.measured.shape, len(others)
    measured = lines.measured.transpose(2, 0, 1).reshape(count, -1)
    both = np.array([measured, (measured + residuals.reshape(count, -1)).clip(0, 1)])
    length = np.linalg.norm(lines.measured[:, 0] - lines.measured[:, 1], axis=0)
    sizes = np.sqrt(((both * (1 - both)).mean(0) + _TRACE) / _TYPICAL_SIZE * (length.max() / length)[:, None])
    residuals = residuals / sizes.ravel()
    # A ridge regression, on the model's variables and on smooth curves for each fraction.
    design = np.hstack([jacobian / sizes.reshape(-1, 1), np.kron(_smooth_curves(measured), np.eye(2 * n))])
    variance = max(residuals @ residuals / lines.count, _USUAL_SCATTER**2 / 1e4)
    ridge = np.eye(design.shape[1])
    ridge[:free, :free] = variance * (_RIDGE * np.eye(free) + others)
    covariance = np.linalg.inv(design.T @ design + ridge)
    pulls = (residuals - design @ (covariance @ (residuals @ design))).reshape(count, -1)
    blocks = design.reshape(count, 2 * n, -1)
    own = np.eye(2 * n) - blocks @ covariance @ blocks.swapaxes(1, 2)
    gains = (pulls * np.linalg.solve(own, pulls[..., None])[..., 0]).sum(1)
    dof = max(lines.count - n - free + (covariance * ridge)[:free].sum(), 1)
    rest = pulls.ravel() @ residuals - gains + _USUAL_DOF * _USUAL_SCATTER**2
    return gains / n / (rest / (dof + _USUAL_DOF))


def _odds_by_data_alone(lines: MeasuredTieLines) -> Array:
    odds = np.full(len(lines.T), _USUAL_LN_ODDS)
    for group in isotherms(set(lines.T)) if len(lines.masses) == 3 else ():
        if (here := np.isin(lines.T, group)).sum() >= FEWEST_TO_NAME_ONE:
            odds[here] = ln_odds(lines.measured[..., here].T)
    return odds


def outlier(statistics: Statistics, position: int, fitted: bool) -> tuple[int | None, list[Finding]]:
    """Its position among the tie lines in use, and a warning unless the data alone has already shown it.

    Only a consistent fit that was `fitted` to these lines can show another.
    """
    system = statistics.regression.coefficients.jobs[position].system
    cells = {(one.sheet, one.cell) for one in system.findings if one.code == "outlier"}
    for k, place in enumerate(line.place for line in system.used_tie_lines):
        if place and any((place.sheet, cell) in cells for cell in place.cells.values()):
            return k, []
    lines = statistics.members[position].lines if fitted else None
    if lines is None or lines.triangles or len(lines.T) < _FEWEST:
        return None, []
    member, models = statistics.members[position], statistics.models[position]
    if lines.feeds not in models.flashes:
        models = member.flashed_models(models.theta, always=True)
    residuals, jacobian = (part[0] for part in TieLines(lines).residuals(models))
    others = statistics.jacobian(lambda k, own: k != position or not hasattr(own, "lines"))
    ratios = _variance_ratios(lines, residuals, jacobian, others.T @ others / statistics.variance)
    evidence = np.log(ratios + 0.5) + _DATA_ALONE * np.arcsinh(_odds_by_data_alone(lines) / 2)
    if not evidence[k := int(evidence.argmax())] > _THRESHOLD:
        return None, []
    message = f"Tie line {line_numbers(system)[k]} does not agree with the others. Check it, or leave it out."
    return k, [Finding.at(lines.rows[k], "phases", "warning", message, "outlier")]
