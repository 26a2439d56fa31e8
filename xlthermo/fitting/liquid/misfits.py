"""Where a fit contradicts the evidence, whatever its verdict. An error here makes it unusable."""

from collections.abc import Iterator

import numpy as np

from xlthermo.constraints.unflashed import LEAST_GAMMA, ordinary_pairs
from xlthermo.constraints.verdict import Verdict
from xlthermo.datasets.prior import expectation
from xlthermo.datasets.tie_lines import TRACE, CalculatedTieLines, Traces
from xlthermo.domain import Finding, System, embedded
from xlthermo.domain.composition import Array, Mask

POOR_RMSD = 0.02  # NRTL and UNIQUAC fit nearly all published systems to half of this
_TRACE_FACTOR = 5.0  # published traces scatter by a factor of two or three
# Published tie lines give a γ∞ within this factor, times γ∞ to this power, of modified UNIFAC's in 97 of 100.
_GAMMA_FACTOR, _GAMMA_POWER = 30.0, 0.25
_MISCIBLE = 7.0  # ln γ∞; no pair that mixes in all proportions comes near a γ∞ of 1,000
_NEARLY_PURE = 0.7  # a liquid with this fraction of one component shows how much of a trace that dissolves
_WIDE_SPAN = 25.0  # K; over less, a + b/T bends enough for any miscibility gap
STATED_CHI2 = (1 / 9, 4.0)  # a scatter a third of the stated uncertainties, or twice them
# With the default uncertainties. One published ternary in four reaches the first, one in thirty the second.
LARGE_CHI2, POOR_CHI2 = 25.0, 100.0
_PHASES = ("I", "II")
_Surprise = tuple[float, int, int, float]  # how far beyond reason ln γ∞ of i in j is; what groups predict


def _two_digits(ln_value: float) -> str:
    if np.log(100) <= ln_value < np.log(1e6):
        return f"{float(f'{np.exp(ln_value):.2g}'):,.0f}"
    return f"{np.exp(ln_value):.2g}" if abs(ln_value) < 700 else f"1e{ln_value / np.log(10):+.0f}"


def _name(system: System, i: int) -> str:
    return embedded(system.components[i].name)


def of_scatter(verdict: Verdict, chi2: float | None, stated: bool) -> Iterator[Finding]:
    """One finding at most on how closely the fit follows its measurements, by the uncertainties `stated`."""
    if verdict.lines and verdict.consistent and verdict.lines.rmsd > POOR_RMSD:
        message = (
            f"This fit misses the tie lines by far: its RMSD is {verdict.lines.rmsd:.2g}, where less than "
            f"{POOR_RMSD / 2:g} is usual. {_remedy(verdict)}"
        )
        yield Finding("error", message, code="misfit")
    elif chi2 is None or not verdict.consistent:
        return
    elif chi2 > (STATED_CHI2[1] if stated else POOR_CHI2):
        message = (
            f"The deviations are {chi2**0.5:.2g} times the {'stated' if stated else 'usual'} uncertainties "
            f"(χ² = {chi2:,.{0 if chi2 > 10 else 1}f}): those are too small, or the model cannot follow "
            f"the data. {_remedy(verdict)}"
        )
        yield Finding("warning", message, code="scatter")
    elif stated and chi2 < STATED_CHI2[0]:
        message = (
            f"The scatter is only {chi2**0.5:.2g} of the stated uncertainties (χ² = {chi2:.2g}): "
            "they may be too large. The errors follow them."
        )
        yield Finding("warning", message, code="scatter")


def _remedy(verdict: Verdict) -> str:
    system, parameters = verdict.system, verdict.parameters
    T = [*system.temperatures, *(point.T for point in system.cloud_points)]
    gap_alone = len(system.components) == 2 and not system.has_pair_data
    if gap_alone and T and np.ptp(T) > _WIDE_SPAN and not any(parameters.e + parameters.f):
        return (
            "If the gap widens and narrows again with T, as in a closed loop, add a row with the Parameter e "
            "on the Bounds sheet."
        )
    return "Check the data, or try another model or the option effort=thorough."


def of_dilute_ends(verdict: Verdict, T: float, has_prior: bool) -> Iterator[Finding]:
    """The limiting activity coefficients at T [K], and the measured traces that bear on them."""
    system, n = verdict.system, len(verdict.system.components)
    fitted = verdict.parameters.at(T).ln_gamma(np.eye(n))
    ordinary = ordinary_pairs(system)
    for row in system.measurements:  # its own measurements say more of a pair than any rule does
        if pair := getattr(row, "pair", None):
            ordinary[pair] = ordinary[pair[::-1]] = False

    def stated(i: int, j: int) -> str:
        return f"γ∞ of {_name(system, i)} in {_name(system, j)} is {_two_digits(fitted[i, j])}"

    lowest, lines = np.where(ordinary, fitted, np.inf), verdict.lines
    if not has_prior and verdict.parameters.a and lowest.min() < np.log(LEAST_GAMMA):
        cause = f"{stated(*divmod(int(lowest.argmin()), n))}, which no ordinary pair of liquids has."
        yield Finding("error", f"{cause} These parameters hold for tie lines at most.", code="implausible")
    elif verdict.parameters.a and (surprises := list(_unexpected(verdict, T, fitted, ordinary))):
        _, i, j, expected = max(surprises)
        if np.isnan(expected):
            yield Finding("warning", f"{stated(i, j)}, far too much for a pair that mixes.", code="gamma")
        else:
            message = f"{stated(i, j)}, where modified UNIFAC expects about {_two_digits(expected)}."
            blamed = _blamed_trace(system, lines, i, j, fitted[i, j] - expected) if lines else None
            yield blamed or Finding("warning", message, code="gamma")
    if lines and lines.split.all() and lines.rmsd <= POOR_RMSD:
        yield from _missed_trace(system, lines, has_prior)


def _unexpected(verdict: Verdict, T: float, fitted: Array, ordinary: Mask) -> Iterator[_Surprise]:
    for pair in np.argwhere(np.triu(ordinary)).tolist():
        expected = expectation(tuple(verdict.system.components[i] for i in pair), T, False)
        for (i, j), value in zip((pair, pair[::-1]), expected.ln_gamma[[0, 1], [0, -1]], strict=True):
            excess = abs(fitted[i, j] - value) - np.log(_GAMMA_FACTOR) - _GAMMA_POWER * abs(value)
            if expected.groups and excess > 0:
                yield excess, i, j, value
            elif not expected.groups and tuple(pair) not in verdict.split_pairs and fitted[i, j] > _MISCIBLE:
                yield fitted[i, j] - _MISCIBLE, i, j, np.nan


def _blamed_trace(system: System, lines: CalculatedTieLines, i: int, j: int, excess: float) -> Finding | None:
    """The measured trace of i in the purest j, if following it put the fit's ln γ∞ off by this `excess`."""
    measured = lines.lines.measured
    phase, k = np.unravel_index(measured[j].argmax(), measured[j].shape)
    w, calculated = measured[i, phase, k], lines.calculated[i, phase, k]
    followed = w > 0 and abs(np.log(max(calculated, 1e-300) / w)) < np.log(_TRACE_FACTOR)
    if not followed or w > TRACE or measured[j, phase, k] < _NEARLY_PURE:
        return None
    cause = "Droplets or a limit of detection can cause that" if excess < 0 else "Check its analysis"
    message = (
        f"{w:.2g} of {_name(system, i)} is far {'more' if excess < 0 else 'less'} than {_name(system, j)} is "
        f"expected to dissolve, by modified UNIFAC. {cause}. The fits follow your value, so do not rely on "
        f"them for traces of {_name(system, i)} in {_name(system, j)}."
    )
    row = lines.lines.rows[lines.lines.row[k]]
    return Finding.at(row, f"{_PHASES[phase]} {i + 1}", "warning", message, "trace")


def _missed_trace(system: System, lines: CalculatedTieLines, has_prior: bool) -> Iterator[Finding]:
    misses = Traces(lines.lines).typical_misses(lines.calculated, has_prior)
    if misses and max(misses.values())[0] > np.log(_TRACE_FACTOR):
        (i, phase), (_, k) = max(misses.items(), key=lambda entry: entry[1])
        message = (
            f"This fit misses the traces of {_name(system, i)} in phase {_PHASES[phase]}: it gives "
            f"{lines.calculated[i, phase, k]:.2g} where {lines.lines.measured[i, phase, k]:.2g} was measured."
        )
        yield Finding("warning", message, code="trace")
