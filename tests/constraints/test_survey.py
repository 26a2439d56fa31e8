from dataclasses import replace

import numpy as np
import pytest

from tests.equilibrium.liquids import blend, blend_feeds, nrtl
from tests.fitting.liquid.made import made
from xlthermo.constraints.survey import MappedDiagram, SampledDiagram
from xlthermo.constraints.verdict import Verdict
from xlthermo.equilibrium import flash
from xlthermo.models.activity import Nrtl, ParameterSet

SEEN = np.array([[0.5], [0.02], [0.46], [0.02]])


def judged(n, **changed):
    """The verdict on a blend's own tie lines, with τ of some pairs changed, as tau24=1.5."""
    b = np.array(blend(n).matrices()["b"])
    for name, tau in changed.items():
        i, j = (int(digit) - 1 for digit in name[-2:])
        b[i, j] = b[j, i] = 300 * tau
    parameters = ParameterSet.from_matrices(Nrtl, blend(n).components, b=b, alpha=0.25)
    feeds = blend_feeds(n, 8)[:2]
    return Verdict(made(parameters, feeds), parameters, [300.0])


@pytest.mark.parametrize("n", [5, 9])
def test_true_parameters_are_consistent_and_the_verdict_says_that_it_sampled(n):
    verdict = judged(n)
    assert verdict.consistent
    assert f"With {n} components" in verdict.how_checked and "tangent-plane" in verdict.how_checked


def test_a_ternary_is_said_to_be_checked_whole():
    assert "whole phase diagram" in judged(3).how_checked


def test_three_liquids_far_from_the_tie_lines_are_found_among_seven_components():
    verdict = judged(7, tau16=2.5, tau36=2.5)
    assert any("Three liquids coexist" in reason for reason in verdict.reasons[:])
    allowed = replace(verdict.system, three_liquids=True)
    assert Verdict(allowed, verdict.parameters, [300.0]).consistent


def test_a_narrow_gap_between_two_solutes_is_found_among_seven_components():
    (reason,) = judged(7, tau26=1.25).reasons[:]
    assert "apart from all measured tie lines" in reason


def quaternary(seed):
    tau = np.random.default_rng(seed).uniform(-0.6, 1.7, (4, 4))
    tau[0, 2], tau[2, 0] = 3.5, 1.8
    return nrtl(tau, 0.25)


def test_sampling_finds_the_stray_regions_that_the_map_of_a_quaternary_shows():
    mapped, sampled = (
        [bool(kind(quaternary(seed), False).unvisited_regions(SEEN)) for seed in range(8, 13)]
        for kind in (MappedDiagram, SampledDiagram)
    )
    assert sampled == mapped
    assert any(mapped) and not all(mapped)


def test_three_liquids_between_the_points_of_a_quaternary_lattice_are_found():
    feed, _ = next(MappedDiagram(quaternary(45), True).three_liquids())
    assert len(flash(quaternary(45), feed).fractions) == 3


def test_a_narrow_gap_that_widens_into_the_measured_region_is_no_stray():
    liquid = quaternary(13)
    assert all(len(flash(liquid, [z, 0.4, 0.6 - z, 0]).fractions) == 2 for z in (0, 0.01, 0.05, 0.2))
    assert SampledDiagram(liquid, False).unvisited_regions(SEEN) == []


def test_a_third_liquid_that_is_too_like_the_second_for_the_lattice_is_found():
    components = blend(3).components
    liquid = Nrtl(
        components, [2.47466, 1.8669, 6.59314, 2.30911, 1.58425, -0.55042, 0.47, 0.23443, 0.31364], 298
    )
    assert flash(liquid, [0.40884, 0.5473, 0.04386]).x.shape[1] == 3
    feed, sure = next(MappedDiagram(liquid, fine=True).three_liquids())
    assert sure and flash(liquid, feed).x.shape[1] == 3
