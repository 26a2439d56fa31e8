import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.data import system_of
from tests.fitting.liquid.made import TERNARY_FEEDS, B, fit, made, truth, values
from tests.known import DODECANE, held
from xlthermo.domain import Bound, CloudPoint, TieLine
from xlthermo.equilibrium import flash, phase_diagram

UNDECLARED = replace(DODECANE, miscible_pairs=())


@pytest.fixture(scope="module")
def nrtl():
    return fit(DODECANE)


def test_dodecane_is_fitted_consistently(nrtl):
    uniquac = fit(DODECANE, "UNIQUAC")
    assert (nrtl.status, uniquac.status) == ("consistent", "consistent")
    assert nrtl.rmsd <= 0.00095
    assert uniquac.rmsd <= 0.00167
    assert nrtl.split_pairs == uniquac.split_pairs == ((0, 2),)
    # The paper's 0.003 of dodecane in the water is far above what dissolves, and bends that γ∞.
    (finding,) = nrtl.findings
    assert finding.code == "trace" and finding.message.startswith("0.003 of n-dodecane is far more")


def test_the_false_minimum_is_shown_with_its_reason(nrtl):
    assert nrtl.unchecked.rmsd < 0.85 * nrtl.rmsd
    assert "would not form" in nrtl.unchecked.advice or "declared miscible" in nrtl.unchecked.advice


def test_the_same_seed_gives_the_same_numbers_and_another_much_the_same_rmsd(nrtl):
    assert fit(DODECANE).parameter_set == nrtl.parameter_set
    assert fit(DODECANE, seed=5).rmsd == pytest.approx(nrtl.rmsd, rel=0.02)


def test_parameters_rounded_as_a_paper_prints_them_stay_consistent(nrtl):
    printed = {p.name: round(p.value, 2 if p.unit else 5) for p in nrtl.parameters}
    judged = fit(DODECANE, bounds=held(printed))
    assert judged.status == "consistent"
    assert judged.rmsd == pytest.approx(nrtl.rmsd, rel=1e-3)


def test_undeclared_pairs_bring_the_best_of_each_type_and_what_to_declare(nrtl):
    each = [fit(UNDECLARED, seed=seed) for seed in range(4)]
    assert sum(bool(one.rivals) for one in each) >= 3  # the search is random, and a rival is not its aim
    free = next(one for one in each if one.rivals)
    assert max(one.rmsd for one in each) < nrtl.rmsd
    assert free.split_pairs == ((0, 1), (0, 2))
    rival = next(rival for rival in free.rivals if rival.split_pairs == ((0, 2),))
    assert rival.rmsd == pytest.approx(nrtl.rmsd, rel=0.05)
    assert "1-2 mix" in rival.advice
    assert any("which no tie line shows" in note for note in free.notes)


def test_where_nothing_is_consistent_the_fit_says_why():
    impossible = fit(DODECANE, "Margules2", bounds=(Bound("A12", min=2.5),), effort="quick")
    assert impossible.status == "inconsistent"
    assert "No consistent fit was found" in impossible.reasons[-1]
    assert impossible.rmsd > 0


def test_bounds_hold_and_parameters_at_them_are_flagged():
    fitted = values(fit(DODECANE, bounds=(Bound("b13", max=1500), Bound("alpha23", value=0.3, fixed=True))))
    assert (fitted["b13"].value, fitted["b13"].at_bound) == (pytest.approx(1500), True)
    assert (fitted["alpha23"].value, fitted["alpha23"].fixed) == (pytest.approx(0.3), True)
    assert all(p.min <= p.value <= p.max for p in fitted.values() if not p.fixed)


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_tie_lines_of_any_ordinary_system_are_fitted_back(seed):
    parameters = truth(b=B * np.random.default_rng(seed).uniform(0.7, 1.2, B.shape))
    assume(len(flash(parameters.at(300.0), TERNARY_FEEDS[-1]).fractions) == 2)
    fitted = fit(made(parameters), effort="quick")
    assert fitted.status == "consistent"
    assert fitted.rmsd < 1e-4


def test_zeros_and_a_line_without_solute_are_fitted():
    lines = made(truth(), [(0.5, 0, 0.5), *TERNARY_FEEDS]).tie_lines
    rounded = tuple(TieLine(300.0, tuple(tuple(round(x, 2) for x in p) for p in t.phases)) for t in lines)
    fitted = fit(replace(made(truth()), tie_lines=rounded), effort="quick")
    assert min(min(line.phases[0][2], line.phases[1][0]) for line in rounded) == 0
    assert fitted.status == "consistent"
    assert [phase[1] for phase in fitted.lines[0].calculated] == [0, 0]
    assert fitted.rmsd < 0.004


@pytest.mark.parametrize("model", ["NRTL", "UNIQUAC"])
def test_one_tie_line_typed_five_times_is_matched_exactly_and_determines_little(model):
    fitted = fit(replace(DODECANE, tie_lines=DODECANE.tie_lines[:1] * 5), model, effort="quick")
    assert fitted.rmsd < 1e-8
    assert any(parameter.undetermined for parameter in fitted.parameters)


def spoilt(**changes):
    system = made(truth())
    first, (a, b, c) = system.tie_lines[3].phases
    lines = list(system.tie_lines)
    lines[3] = TieLine(300.0, (first, (a, b + 0.04, c - 0.04)), **changes)
    return replace(system, tie_lines=tuple(lines))


def test_the_tie_line_that_disagrees_is_named():
    fitted = fit(spoilt(), effort="quick")
    assert [line.number for line in fitted.lines if line.outlier] == [4]
    assert "Tie line 4 does not agree" in fitted.notes[0]


def test_a_line_left_out_is_predicted_but_not_counted():
    fitted = fit(spoilt(left_out=True), effort="quick")
    assert fitted.rmsd < 1e-4
    assert [line.number for line in fitted.lines] == [1, 2, 3, 5, 6, 7]
    assert [line.number for line in fitted.left_out] == [4]


def misses(fitted):
    return max(np.abs(np.subtract(t.measured, t.calculated)).max() for t in fitted.lines if t.number != 4)


def test_a_light_line_hardly_pulls_and_uncertainties_weigh_only_on_request():
    doubtful = spoilt(uncertainty=((0.1,) * 3,) * 2)
    sure = tuple(replace(t, uncertainty=t.uncertainty or ((0.001,) * 3,) * 2) for t in doubtful.tie_lines)
    doubtful, plain = replace(doubtful, tie_lines=sure), fit(spoilt(), effort="quick")
    assert misses(plain) > 2e-3
    assert misses(fit(spoilt(weight=1e-4), effort="quick")) < 2e-4
    assert misses(fit(doubtful, effort="quick", uncertainties="yes")) < 2e-4
    assert fit(doubtful, effort="quick").parameter_set == plain.parameter_set


def test_cloud_points_pull_the_binodal_beyond_the_tie_lines():
    (region,) = phase_diagram(truth().at(300.0)).regions
    clouds = region.branches[0][:, 3::6]
    lines = made(truth(), TERNARY_FEEDS[:4]).tie_lines
    rounded = tuple(TieLine(300.0, tuple(tuple(round(x, 3) for x in p) for p in t.phases)) for t in lines)
    system = replace(
        made(truth()), tie_lines=rounded, cloud_points=tuple(CloudPoint(300.0, tuple(x)) for x in clouds.T)
    )

    def farthest(fitted):
        fractions = fitted.tables[0].quantities[0]
        return np.abs(np.subtract(fractions.calculated, fractions.measured)).max()

    with_clouds = fit(system, effort="quick", cloud_weight=1)
    assert with_clouds.status == "consistent"
    assert farthest(with_clouds) < min(farthest(fit(system, effort="quick")) / 4, 1e-3)


def test_seeds_agree_on_a_gap_that_the_model_can_hardly_follow(shared):
    sets = json.loads((shared / "data" / "tie-lines.json").read_bytes())
    (own,) = (s for s in sets if s["doi"].endswith("je049932z") and "r" in s)
    rmsds = [fit(system_of(own), "UNIQUAC", seed=seed).rmsd for seed in range(3)]
    assert max(rmsds) < 1.05 * min(rmsds) < 0.081


def test_faults_that_the_coarse_constraints_miss_do_not_cost_the_consistent_fit(shared):
    sets = json.loads((shared / "yardstick" / "unseen.json").read_bytes())
    (own,) = (
        s for s in sets if s["components"] == ["water", "cyclohexanone", "cyclohexane"] and s["T"] == 323.2
    )
    fitted = fit(system_of(own))
    assert (fitted.status, fitted.rmsd < 0.012) == ("consistent", True)


@pytest.mark.parametrize("seed", range(3))
def test_a_best_fit_beside_three_liquids_is_not_taken_for_one_with_a_stray_region(shared, seed):
    sets = json.loads((shared / "yardstick" / "unseen.json").read_bytes())
    (data,) = (one for one in sets if "water+toluene+dibutyl-ether" in one["id"])
    found = fit(system_of(data), objective="likelihood", seed=seed)
    assert found.status == "consistent" and found.objective_value < 66  # the next minimum has 66.5
