import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.equilibrium.liquids import BUTYL_ACETATE_WATER, THREE_LIQUIDS, random_nrtl
from xlthermo.domain import Component
from xlthermo.equilibrium import binary_gaps, flash, phase_diagram, split_pairs, tangent_plane_minimum
from xlthermo.equilibrium.phase_map import phase_map
from xlthermo.models.activity.margules import Margules2


def margules(A12, A13, A23):
    return Margules2([Component(name) for name in "abc"], [A12, A13, A23], 300.0)


def test_type_1_ends_in_the_plait_point_that_symmetry_gives():
    (region,) = phase_diagram(margules(0, 3, 0)).regions
    (plait,) = region.plait_points
    assert plait == pytest.approx([1 / 3] * 3, abs=1e-6)  # x1 = x3 = 1/A13
    assert region.tie_lines[1, :, 0].tolist() == [0, 0]
    assert len(region.branches) == 1


def test_type_2_runs_from_edge_to_edge():
    liquid = margules(0, 3, 2.6)
    (region,) = phase_diagram(liquid).regions
    assert (region.plait_points, len(region.branches)) == ((), 2)
    assert region.tie_lines[..., 0] == pytest.approx(binary_gaps(liquid, (0, 2))[0], abs=1e-8)
    assert region.tie_lines[..., -1] == pytest.approx(binary_gaps(liquid, (1, 2))[0], abs=1e-8)


def test_an_island_is_closed_and_touches_no_edge():
    liquid = margules(-9, 1.5, 1.5)
    (region,) = phase_diagram(liquid).regions
    (outline,) = region.branches
    assert split_pairs(liquid) == ()
    assert len(region.plait_points) == 2
    assert outline[:, 0].tolist() == outline[:, -1].tolist()
    assert outline.min() > 0


def test_three_liquids_are_found_with_the_regions_around_them():
    diagram = phase_diagram(THREE_LIQUIDS)
    (triangle,) = diagram.three_liquids
    assert triangle == pytest.approx(flash(THREE_LIQUIDS, [0.4, 0.1, 0.5]).x, abs=1e-8)
    assert len(diagram.regions) == 3


def test_every_side_of_a_triangle_starts_a_region():
    diagram = phase_diagram(random_nrtl(55, 3))
    assert (len(diagram.three_liquids), len(diagram.regions)) == (1, 3)


@pytest.mark.parametrize(("A", "pairs"), [(1.999, ()), (2.001, ((0, 2),))])
def test_a_pair_splits_from_its_critical_value_on(A, pairs):
    assert split_pairs(margules(0, A, 0)) == pairs


def test_a_binary_with_two_gaps_has_two_common_tangents():
    assert len(binary_gaps(BUTYL_ACETATE_WATER, (0, 1))) == 2


def test_the_map_names_the_region_that_holds_no_feed():
    hull = phase_map(margules(2.3, 2.3, 0))
    on_one_three, on_one_two = np.array([[0.5], [0.01], [0.49]]), np.array([[0.5], [0.49], [0.01]])
    assert hull.unvisited_regions(on_one_three) == []  # one band joins both edges
    apart = phase_map(margules(2.1, 2.1, 1.5))
    (stray,) = apart.unvisited_regions(on_one_three)
    assert stray == pytest.approx([0.5, 0.5, 0], abs=0.03)
    assert apart.unvisited_regions(np.hstack([on_one_three, on_one_two])) == []


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_every_drawn_tie_line_is_a_stable_equilibrium(seed):
    liquid = random_nrtl(seed, 3)
    diagram = phase_diagram(liquid)
    assert diagram.regions or not split_pairs(liquid)
    for region in diagram.regions:
        activity = region.tie_lines * np.exp(liquid.ln_gamma(region.tie_lines))
        assert activity[:, 0] == pytest.approx(activity[:, 1], abs=1e-7)
        assert tangent_plane_minimum(liquid, region.tie_lines[:, 0])[0].min() > -5e-4
