from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import t as student

import xlthermo
from tests.fitting.liquid.made import B, fit, made, noisy, truth, values
from tests.known import DODECANE, held
from xlthermo.domain import CloudPoint, TieLine
from xlthermo.equilibrium import phase_diagram
from xlthermo.regression.statistics import aicc

ALPHA = held({"alpha": 0.25})
EXACT = made(truth())


def test_95_percent_intervals_hold_the_truth_with_alpha_free_and_the_default_search():
    true = {f"b{i + 1}{j + 1}": B[i, j] for i, j in permutations(range(3), 2)}
    true |= dict.fromkeys(("alpha12", "alpha13", "alpha23"), 0.25)
    t, holds, undetermined = student.ppf(0.975, 21 - len(true)), [], []
    for seed in range(20):
        fitted = values(fit(noisy(EXACT, np.random.default_rng(seed), 0.001)))
        holds += [abs(fitted[name].value - value) <= t * fitted[name].error for name, value in true.items()]
        undetermined += [fitted[name].undetermined for name in true]
    assert np.mean(holds) >= 0.88
    assert np.mean(np.compress(np.logical_not(undetermined), holds)) >= 0.88
    assert np.mean(undetermined) < 0.5


def test_half_the_tie_lines_do_not_give_smaller_errors():
    half, whole = (values(fit(replace(DODECANE, tie_lines=DODECANE.tie_lines[::k])))["b12"] for k in (2, 1))
    assert half.error > whole.error > abs(half.value - whole.value)


def stating(system, size):
    return replace(
        system, tie_lines=tuple(replace(t, uncertainty=((size,) * 3,) * 2) for t in system.tie_lines)
    )


@pytest.mark.parametrize("objective", ["composition", "likelihood"])
def test_stated_uncertainties_are_set_against_the_scatter(objective):
    system = noisy(EXACT, np.random.default_rng(2), 0.002)
    small, right, large = (fit(stating(system, size), "NRTL", objective) for size in (1e-4, 0.002, 0.05))
    assert small.chi2 > 100 > 3 > right.chi2 > 0.3 > 0.02 > large.chi2
    said = [" ".join(words for words in own.warnings if "χ²" in words) for own in (small, right, large)]
    assert ("too small" in said[0], said[1], "too large" in said[2]) == (True, "", True)

    def width(fitted):
        return np.ptp([[phase.low, phase.high] for phase in xlthermo.flash(fitted, (4, 2, 4))], axis=1).sum()

    assert width(large) > 3 * width(right)
    if objective == "composition":  # under a prior, b's error is that of the slope in T
        assert values(large)["b31"].error > 1.5 * values(right)["b31"].error


def test_a_wrong_tie_line_among_six_is_named_half_the_time_and_a_good_one_never():
    named, accused = [], []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        good = noisy(replace(EXACT, tie_lines=EXACT.tie_lines[:6]), rng, 0.002)
        phases = np.array([line.phases for line in good.tie_lines])
        phases[seed % 6, seed // 6, [1, 2 * (seed // 6)]] += 0.04, -0.04
        wrong = replace(good, tie_lines=tuple(TieLine(300.0, tuple(map(tuple, own))) for own in phases))
        found = [line.number for line in fit(wrong).lines if line.outlier]
        named.append(found == [seed % 6 + 1])
        accused.append(bool(found) and not named[-1])
        if seed % 2:
            accused.append(any(line.outlier for line in fit(good).lines))
    assert np.mean(named) >= 0.5
    assert not any(accused)


def test_cloud_points_that_weigh_count_in_the_objective_and_in_the_errors():
    (region,) = phase_diagram(truth().at(300.0)).regions
    rng = np.random.default_rng(3)
    clouds = region.branches[0][:, 3::5].T
    clouds = np.abs(clouds + rng.normal(0, 0.002, clouds.shape))
    lines = noisy(replace(EXACT, tie_lines=EXACT.tie_lines[:4]), rng, 0.002)
    system = replace(lines, cloud_points=tuple(CloudPoint(300.0, tuple(x / x.sum())) for x in clouds))
    plain, weighed = fit(system, bounds=ALPHA), fit(system, bounds=ALPHA, cloud_weight=1)
    assert plain.objective_value == pytest.approx(plain.rmsd, rel=1e-3)
    assert weighed.objective_value > 1.1 * weighed.rmsd
    assert values(weighed)["b21"].error < values(plain)["b21"].error / 2


def test_a_fit_reports_errors_and_correlations_of_its_free_parameters():
    fitted = fit(noisy(EXACT, np.random.default_rng(1), 3e-4), bounds=ALPHA, effort="quick")
    b13, correlations = values(fitted)["b13"], np.array(fitted.correlations)
    assert abs(b13.value - B[0, 2]) < 4 * b13.error < 100
    assert np.diag(correlations) == pytest.approx(np.ones(6))
    assert correlations[0, 1] < -0.5


def test_parameters_that_the_data_cannot_see_are_named():
    without_solute = made(truth(), [(0.5, 0, 0.5)] * 4)
    fitted = values(fit(without_solute, bounds=ALPHA, effort="quick"))
    assert all(fitted[name].undetermined or fitted[name].at_bound for name in ("b12", "b21", "b23", "b32"))
    assert not fitted["b13"].undetermined


def test_leave_one_out_is_worse_than_the_fit_but_of_its_order():
    fitted = fit(DODECANE, "UNIQUAC", effort="quick", leave_one_out="yes")
    assert fitted.rmsd < fitted.leave_one_out < 5 * fitted.rmsd


def test_aicc_needs_data_to_spare():
    assert aicc(18 * np.e, 18, 6) == pytest.approx(18 + 12 + 84 / 11)
    assert aicc(1.0, 7, 6) is None


def test_the_outlier_is_named_among_more_tie_lines_than_the_smooth_curves_are_taken_from():
    feeds = [((1 - s) / 2, s, (1 - s) / 2) for s in np.linspace(0.02, 0.3, 80)]
    system = noisy(made(truth(), feeds), np.random.default_rng(0), 1e-3)
    lines = list(system.tie_lines)
    first, (a, b, c) = lines[41].phases
    lines[41] = replace(lines[41], phases=(first, (a, b + 0.04, c - 0.04)))
    fitted = fit(replace(system, tie_lines=tuple(lines)), effort="quick")
    assert [line.number for line in fitted.lines if line.outlier] == [42]
