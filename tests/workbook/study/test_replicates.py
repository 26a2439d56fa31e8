"""Rows of one Sample: their mean and its uncertainty, against known truth."""

import numpy as np
import pytest

import xlthermo
from tests.known import DODECANE
from tests.workbook.sheets import add_column, assert_dodecane, liquid, load, places, said, save
from xlthermo.analysis.distribution import ratios, uncertainties
from xlthermo.workbook.study.replicates import pooled_variances, strays

TRUE = np.array([line.phases for line in DODECANE.tie_lines])
ERRORS = {"even": lambda x: 0.001 + 0 * x, "in proportion": lambda x: 0.015 * x * (1 - x)}


def measured(truth=TRUE, count=3, errors="in proportion", seed=0):
    """As [sample, reading, phase, component]."""
    noise = np.random.default_rng(seed).normal(size=(len(truth), count, *truth.shape[1:]))
    return (truth[:, None] + noise * ERRORS[errors](truth)[:, None]).round(5)


def book(readings):
    tables = liquid(Fits=[["Model"], ["NRTL"]])
    tables["Tie lines"][0].append("Sample")
    tables["Tie lines"][1:] = [
        ["dodecane", *x.ravel().tolist(), f"S{k}"] for k, sample in enumerate(readings, 1) for x in sample
    ]
    return tables


def closed(readings):
    return (readings / readings.sum(-1, keepdims=True)).round(5)


def lines_of(study):
    return study.systems[0].tie_lines


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize(("samples", "count"), [(6, 3), (6, 2), (2, 2)])
def test_twice_the_uncertainty_covers_the_truth_95_times_in_100(errors, samples, count):
    covered, alarms = [], 0
    for seed in range(100):
        x = measured(TRUE[:samples], count, errors, seed)
        stray = strays(list(x), np.full((2, 3), 1e-5))
        u = np.sqrt(pooled_variances(list(x), stray) / count)
        covered.append(np.abs(x.mean(1) - TRUE[:samples]) < 2 * u)
        alarms += stray.any()
    assert 0.93 < np.mean(covered) < 0.985
    assert alarms <= 5


def test_the_uncertainty_reaches_the_fit_and_D_and_S(tmp_path):
    (first,) = xlthermo.fit(save(tmp_path / "first.xlsx", liquid(Fits=[["Model"], ["NRTL"]]))).fits
    truth = np.array([line.calculated for line in first.lines])
    x = closed(measured(truth))
    outcome = xlthermo.fit(save(tmp_path / "book.xlsx", book(x)))
    (fit,), (system,) = outcome.fits, outcome.study.systems
    assert not outcome.study.problems
    assert np.array([line.phases for line in system.tie_lines]) == pytest.approx(x.mean(1))
    assert [(line.sample, len(line.replicates)) for line in system.tie_lines][-1] == ("S6", 3)
    assert "scatter" not in [finding.code for finding in fit.findings]
    errors = [np.abs(found - truth).mean() for found in ([one.calculated for one in fit.lines], x.mean(1))]
    assert errors[0] < errors[1]
    z = [
        (np.array(ratios(line.phases)) - ratios(true)) / uncertainties(line)
        for line, true in zip(system.tie_lines, truth, strict=True)
    ]
    assert 0.5 < np.std(z) < 1.5


def test_traces_that_repeat_well_do_not_outweigh_the_other_fractions(tmp_path):
    (fit,) = xlthermo.fit(save(tmp_path / "book.xlsx", book(closed(measured())))).fits
    assert fit.rmsd < 0.002


def test_a_sample_that_scatters_counts_for_less_in_the_fit(tmp_path):
    x = closed(measured(errors="even"))
    x[2, 1, 1] += (0, 0.025, -0.025)
    (fit,) = xlthermo.fit(save(tmp_path / "book.xlsx", book(x))).fits
    calculated, true, mean = (ratios(line)[1] for line in (fit.lines[2].calculated, TRUE[2], x[2].mean(0)))
    assert abs(calculated - true) < abs(calculated - mean)


@pytest.mark.parametrize(("decimals", "step"), [(3, 0.001), (2, 0.01)])
def test_identical_readings_have_their_rounding_and_are_not_pasted_twice(tmp_path, decimals, step):
    tables = book(TRUE.round(decimals)[:, None])
    tables["Tie lines"][1:] *= 3
    study = load(tmp_path, tables)
    assert not places(study), said(study)
    assert np.array([line.uncertainty for line in lines_of(study)]) == pytest.approx(
        np.full(TRUE.shape, step / 12**0.5)
    )


def test_a_single_row_is_as_uncertain_as_one_reading_and_a_typed_uncertainty_is_not_averaged_away(tmp_path):
    tables = book(closed(measured(errors="even")))
    del tables["Tie lines"][-2:]
    add_column(tables["Tie lines"], "Uncertainty", 0.004, 0.004, 0.004)
    u = np.array([line.uncertainty for line in lines_of(load(tmp_path, tables))])
    assert u[0] == pytest.approx(np.full((2, 3), 0.004))
    assert np.median(u[5] / u[4]) == pytest.approx(3**0.5, rel=0.1)


def test_a_replicate_that_is_left_out_is_not_in_the_mean(tmp_path):
    x = closed(measured())
    x[0, 0] = TRUE[3]
    tables = book(x)
    add_column(tables["Tie lines"], "Leave out", "yes")
    study = load(tmp_path, tables)
    assert not study.problems and [line.left_out for line in lines_of(study)] == [False] * 6
    assert lines_of(study)[0].phases == pytest.approx(x[0, 1:].mean(0))
    assert "2 to 3 replicates" in study.systems[0].notes[0] and study.systems[0].notes[1].endswith(": 2.")


@pytest.mark.parametrize(
    ("slip", "count", "words"), [(0.02, 6, "scatter far more"), (0.1, 8, "not averaged")]
)
def test_a_bad_replicate_is_named_and_spoils_no_other_sample(tmp_path, slip, count, words):
    x = closed(measured(errors="even"))
    clean = lines_of(load(tmp_path, book(x)))
    x[2, 1, 1] += (0, slip, -slip)
    study = load(tmp_path, book(x))
    assert {"Tie lines!F9", "Tie lines!G9"} & set(places(study, "warning")) and words in said(study)
    assert len(lines_of(study)) == count
    assert np.array(lines_of(study)[0].uncertainty) == pytest.approx(np.array(clean[0].uncertainty), rel=0.35)
    assert count == 8 or lines_of(study)[2].uncertainty[1][1] > slip / 4


def test_labels_that_repeat_at_another_temperature_are_other_samples(tmp_path):
    tables = book(closed(measured(count=4)))
    add_column(tables["Tie lines"], "T", *[298.1, 298.3, 308.2, 308.2] * 6)
    lines = lines_of(load(tmp_path, tables))
    assert [(line.T, len(line.replicates)) for line in lines] == [(298.2, 2), (308.2, 2)] * 6


@pytest.mark.parametrize(
    ("labels", "warnings"),
    [
        ("123456", []),
        ("AAAAAA", ["Tie lines!H2"]),
        ("AABBCC", ["Tie lines!H2"]),
        ("121212", ["Tie lines!H2"]),
    ],
)
def test_a_column_of_the_users_own_averages_nothing(tmp_path, labels, warnings):
    tables = liquid()
    add_column(tables["Tie lines"], "Sample", *labels)
    assert_dodecane(load(tmp_path, tables), warnings)


def test_samples_that_are_not_yet_measured_are_passed_over(tmp_path):
    tables = liquid()
    tables["Tie lines"] += [["dodecane", *[None] * 6], [None] * 7]
    add_column(tables["Tie lines"], "Sample", *range(1, 9))
    assert_dodecane(load(tmp_path, tables))


def test_a_dilute_series_under_one_label_is_not_averaged(tmp_path):
    series = [((0.999 - x, x, 0.001), (0.002, 2 * x, 0.998 - 2 * x)) for x in (0.002, 0.004, 0.006, 0.008)]
    study = load(tmp_path, book(np.array([series])))
    assert len(lines_of(study)) == 4 and "nothing is averaged" in said(study)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"H1": "u(T)", "H2": 0.1}, 0.1),
        ({"H1": "u(T) [°F]", "H2": 0.18}, 0.1),
        ({"E2": "298.2 ± 0.05"}, 0.05),
    ],
)
def test_the_uncertainty_of_the_temperature(tmp_path, cells, expected):
    (system,) = load(tmp_path, liquid(), {f"Systems!{cell}": value for cell, value in cells.items()}).systems
    assert (system.T_uncertainty, system.labels) == (pytest.approx(expected), ())
