from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.known import DODECANE
from xlthermo.analysis import analyse_system
from xlthermo.analysis.binodal import distances
from xlthermo.analysis.distribution import ratios, uncertainties, zeros
from xlthermo.analysis.lines import Missing
from xlthermo.analysis.outliers import outlying
from xlthermo.domain import Component, System, TieLine
from xlthermo.report.analysis.distribution import table

LINES = DODECANE.tie_lines


def with_lines(*lines):
    lines = [line if isinstance(line, TieLine) else TieLine(298.2, line) for line in lines]
    return analyse_system(replace(DODECANE, tie_lines=tuple(lines)))


def test_the_dodecane_paper():
    analysis = analyse_system(DODECANE)
    S = [343.78, 247.62, 247.02, 152.57, 123.66, 122.44]
    assert [ratios(line.phases)[2] for line in analysis.system.tie_lines] == pytest.approx(S, abs=0.005)
    for key, known in {"othmer_tobias": (1.6321, 1.3991, 0.9979), "hand": (-1.1698, 0.7178, 0.9974)}.items():
        line = analysis.tests[key]
        assert pytest.approx(known, abs=5e-5) == (line.A, line.B, line.R2)


def test_bachman_and_its_errors_agree_with_scipy():
    one, two = np.array([line.phases for line in LINES]).transpose(1, 2, 0)
    known, line = stats.linregress(two[2] / one[0], two[2]), analyse_system(DODECANE).tests["bachman"]
    assert (line.A, line.B, line.R2, line.A_error, line.B_error) == pytest.approx(
        (known.intercept, known.slope, known.rvalue**2, known.intercept_stderr, known.stderr)
    )


def bent_series(count, noise, rng):
    """From nearly no solute towards a plait point, with a distribution that bends every straight line."""
    w = np.linspace(0.01, 0.35, count)
    one = np.c_[w, 0.005 + 0.8 * w**2]
    two = np.c_[0.01 + 0.7 * w**2, 0.5 * w**0.7]
    phases = np.stack([np.c_[1 - one.sum(1), one], np.c_[two, 1 - two.sum(1)]], 1)
    phases = np.abs(phases + rng.normal(0, noise, phases.shape))
    return phases / phases.sum(-1, keepdims=True)


@pytest.mark.parametrize("count", [6, 10])
def test_scatter_and_bends_are_seldom_outliers_and_a_wrong_inner_tie_line_mostly_is(count):
    rng, accused, found = np.random.default_rng(0), 0, 0
    for trial in range(60):
        phases = bent_series(count, 0.001, rng)
        accused += bool(outlying(phases))
        phases[wrong := 1 + trial % (count - 2), 1] += 0, 0.04, -0.04
        found += outlying(phases) == [wrong]
    assert accused <= 3 and found >= 54


def test_one_wrong_tie_line_does_not_hide_another():
    phases = bent_series(12, 0.001, np.random.default_rng(0))
    phases[3, 0] += -0.08, 0.08, 0
    phases[8, 1] += 0.03, 0, -0.03
    assert outlying(phases) == [3, 8]


def test_identical_tie_lines_have_no_outlier():
    assert outlying(np.array([LINES[0].phases] * 6)) == []


def test_the_regions_beside_a_tie_triangle_are_not_drawn_as_one_line():
    analysis = with_lines(replace(LINES[0], third=(0.3, 0.4, 0.3)), *LINES[1:])
    assert "tie triangle" in analysis.tests["hand"].reason


def test_zeros_give_blanks_with_reasons():
    no_solute, dry = ((0.999, 0, 0.001), (0.004, 0, 0.996)), ((0.95, 0.05, 0), (0, 0.1, 0.9))
    analysis = with_lines(no_solute, dry, *LINES)
    first, second = analysis.system.tie_lines[:2]
    assert ratios(first.phases) == (pytest.approx(0.004 / 0.999), None, None)
    assert "zero: solute in I" in zeros(first)
    assert ratios(second.phases) == (0, 2, None) and "carrier in II" in zeros(second)
    assert analysis.tests["hand"].skipped == (1,)


def test_a_tie_line_that_is_left_out_keeps_its_row_but_not_its_place_in_the_fit():
    analysis = with_lines(replace(LINES[0], left_out=True), *LINES[1:])
    assert len(table(analysis).rows) == 6
    assert analysis.tests["hand"].B == with_lines(*LINES[1:]).tests["hand"].B


def test_two_tie_lines_prove_nothing():
    assert all(isinstance(line, Missing) for line in with_lines(*LINES[:2]).tests.values())


def test_stated_uncertainties_propagate_as_random_errors_would():
    u = ((0.004, 0.002, 0.001), (0.0002, 0.004, 0.004))
    found = uncertainties(replace(LINES[3], uncertainty=u))
    one, two = np.random.default_rng(0).normal(LINES[3].phases, u, (40000, 2, 3)).transpose(1, 2, 0)
    D1, D2 = two[:2] / one[:2]
    assert found == pytest.approx((D1.std(), D2.std(), (D2 / D1).std()), rel=0.02)


def test_each_isotherm_has_its_own_lines():
    warm = [replace(line, T=318.1 + 0.05 * k) for k, line in enumerate(LINES[:4])]
    analysis = with_lines(*warm, *LINES)
    assert [isotherm.numbers for isotherm in analysis.isotherms] == [(5, 6, 7, 8, 9, 10), (1, 2, 3, 4)]
    assert pytest.approx(-1.1698, abs=5e-5) == analysis.isotherms[0].tests["hand"].A
    assert isinstance(analysis.plait_point, Missing)


def test_two_solvents_count_as_one():
    lines = [TieLine(298.2, tuple((a, b, c / 4, 3 * c / 4) for a, b, c in line.phases)) for line in LINES]
    system = System("four", (*DODECANE.components, Component("decane")), tie_lines=tuple(lines))
    assert pytest.approx(1.6321, abs=5e-5) == analyse_system(system).tests["othmer_tobias"].A


@given(st.permutations(range(9)))
def test_distance_from_the_cloud_points_in_any_order(order):
    clouds = np.array([(0.8 - c, 0.2, c) for c in np.linspace(0.2, 0.6, 9)])[list(order)]
    on, below, beyond = (0.43, 0.2, 0.37), (0.45, 0.1, 0.45), (0.05, 0.2, 0.75)
    found = distances(np.array([on, below, beyond]), clouds)
    assert found == [pytest.approx(0, abs=1e-12), pytest.approx(0.1 * 3**0.5 / 2), None]


@pytest.mark.parametrize("wrong", [300, 301])
def test_a_swapped_end_is_found_in_a_series_too_long_to_compare_all_pairs(wrong):
    phases = bent_series(700, 0.001, np.random.default_rng(0))
    phases[wrong, 1] = phases[wrong, 1, ::-1].copy()
    assert outlying(phases) == [wrong]
