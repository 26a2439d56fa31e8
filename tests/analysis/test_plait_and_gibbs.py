from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.equilibrium.liquids import TESSIER_1, nrtl, random_nrtl
from xlthermo.analysis import analyse_system
from xlthermo.analysis.gibbs import (
    binary_section,
    miscibility_boundary,
    spinodal,
    tie_line_section,
    zero_lines,
)
from xlthermo.analysis.lines import Missing
from xlthermo.domain import CloudPoint, System, TieLine
from xlthermo.equilibrium import flash, phase_diagram, split_pairs

TYPE_1 = nrtl([[0, 0.6, 3.5], [0.2, 0, -0.3], [2.5, 0.1, 0]], 0.2)
TYPE_2 = nrtl([[0, 2.2, 3.5], [1.4, 0, 0.1], [2.5, 0.1, 0]], 0.2)


def measured(liquid, share, clouds=False, **declared):
    """Six tie lines from the first `share` of a model's region, and perhaps its whole binodal."""
    (region,) = phase_diagram(liquid).regions
    picks = np.linspace(2, share * region.tie_lines.shape[2] - 2, 6).astype(int)
    lines = [sorted(map(tuple, region.tie_lines[..., k].T.tolist()), reverse=True) for k in picks]
    points = [CloudPoint(300, tuple(x)) for branch in region.branches for x in branch.T[::4].tolist()]
    tie_lines = tuple(TieLine(300, tuple(line)) for line in lines)
    return System(
        "S", liquid.components, tie_lines=tie_lines, cloud_points=tuple(points) * clouds, **declared
    )


def hessian(liquid, x, h=1e-4):
    """Of G^M in x2 and x3, by differences of G^M alone."""
    moves = h * np.array([[-1, 1, 0], [-1, 0, 1]])
    G = liquid.mixing_gibbs
    return np.array(
        [[G(x + a + b) - G(x + a - b) - G(x - a + b) + G(x - a - b) for a in moves] for b in moves]
    ) / (4 * h * h)


def assert_critical(liquid, x):
    """G^M is flat to the third order in one direction."""
    h = min(x.min() / 100, 1e-3)
    values, vectors = np.linalg.eigh(hessian(liquid, x, h / 2))
    assert abs(values[0]) < 1e-3 * values[1]
    step = h * vectors[:, 0] @ [[-1, 1, 0], [-1, 0, 1]]
    G = [liquid.mixing_gibbs(x + k * step) for k in (-2, -1, 1, 2)]
    third = (G[3] - 2 * G[2] + 2 * G[1] - G[0]) / (2 * h**3)
    assert abs(third) < 2e-3 * (np.abs(step / h) ** 3 / x**2).sum()


@pytest.mark.parametrize("liquid", [TYPE_1, TESSIER_1])
def test_a_models_plait_point_is_critical_and_a_point_beside_it_is_not(liquid):
    (region,) = phase_diagram(liquid).regions
    assert region.plait_points
    for x in region.plait_points:
        assert_critical(liquid, x)
        (line,) = spinodal(liquid)
        beside = line[:, np.abs(np.abs(line - x[:, None]).sum(0) - 0.05).argmin()]
        with pytest.raises(AssertionError):
            assert_critical(liquid, beside)


def test_the_plait_points_of_random_liquids_are_critical():
    checked = 0
    for liquid in (random_nrtl(seed, 3) for seed in range(25)):
        for x in (x for region in phase_diagram(liquid).regions for x in region.plait_points):
            assert_critical(liquid, x)
            checked += 1
    assert checked >= 5


def test_treybal_finds_the_plait_point_of_the_model_that_made_the_data():
    point = analyse_system(measured(TYPE_1, 0.8, clouds=True)).plait_point
    assert point.x == pytest.approx(phase_diagram(TYPE_1).regions[0].plait_points[0], abs=0.03)
    assert not point.rough


def test_without_cloud_points_a_far_plait_point_needs_a_declaration_and_is_called_rough():
    system = measured(TYPE_1, 0.35)
    assert isinstance(analyse_system(system).plait_point, Missing)
    assert analyse_system(replace(system, miscible_pairs=((0, 1), (1, 2)))).plait_point.rough


@pytest.mark.parametrize("clouds", [False, True])
@pytest.mark.parametrize("share", [0.3, 0.4, 0.55, 0.7, 0.85, 1])
def test_type_2_has_no_plait_point(share, clouds):
    assert not phase_diagram(TYPE_2).regions[0].plait_points
    assert isinstance(analyse_system(measured(TYPE_2, share, clouds)).plait_point, Missing)


def test_a_binarys_tangent_lies_under_its_curve_and_a_miscible_pair_has_none():
    section = binary_section(TYPE_1, (0, 2))
    (tangent,) = section.tangents
    above = section.curve[1] - np.polyval(np.polyfit(*tangent, 1), section.curve[0])
    assert above.min() == pytest.approx(0, abs=1e-9) and above.max() > 0.1
    assert not binary_section(TYPE_1, (0, 1)).tangents


def test_the_tangent_at_one_phase_meets_the_other_only_in_equilibrium():
    ends = flash(TYPE_1, np.array([0.45, 0.1, 0.45])).x
    for shift, touches in ((0, True), (0.03, False)):
        section = tie_line_section(TYPE_1, ends + shift * np.outer([0, 1, -1], [0, 1]))
        miss = np.interp(1, *section.curve) - section.tangents[0][1, 1]
        assert (abs(miss) < 1e-9) == touches


def test_the_spinodal_is_where_the_curvature_vanishes():
    (line,) = spinodal(TYPE_1)
    for x in line[:, line.min(0) > 0.02].T[::10]:
        values = np.linalg.eigvalsh(hessian(TYPE_1, x))
        assert abs(values[0]) < 0.005 * values[1]


@settings(max_examples=15)
@given(st.floats(0.1, 0.47), st.floats(0, 1))
def test_pairs_split_on_one_side_of_the_miscibility_boundary(alpha, position):
    points = np.hstack(miscibility_boundary(alpha, -4, 8))
    points = points[:, points.min(0) > -2]
    tau = points[:, round(position * (points.shape[1] - 1))]
    for shift in (-0.05, 0.05):
        assert bool(split_pairs(nrtl([[0, tau[0] + shift], [tau[1] + shift, 0]], alpha))) == (shift > 0)


def test_a_closed_contour_is_one_line():
    grid = np.array(np.meshgrid(*[np.linspace(-2, 2, 40)] * 2))
    (circle,) = zero_lines(np.hypot(*grid) - 1, grid)
    assert np.hypot(*np.diff(circle)).sum() == pytest.approx(2 * np.pi, rel=0.01)
