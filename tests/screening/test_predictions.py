"""The tie lines that the screening predicts, and what it learns from measured ones."""

from dataclasses import replace

import numpy as np
import pytest

from tests.known import DODECANE
from xlthermo import properties
from xlthermo.domain import Component, System, TieLine
from xlthermo.domain.composition import to_mass, to_mole
from xlthermo.domain.screenings import Screening
from xlthermo.equilibrium.flash import flash
from xlthermo.models.activity import ModifiedUnifac
from xlthermo.screening import screen
from xlthermo.screening.estimates import ERRORS, learn, likeness
from xlthermo.screening.prediction import is_predictable, predict_tie_lines, with_groups
from xlthermo.screening.solvents import COMMON_SOLVENTS, MISCIBLE_WITH_WATER, named


def known(*names):
    return tuple(with_groups(named(name)) for name in names)


def screened(solvents, systems=(), solute="butyric acid", **conditions):
    asked = Screening(*known("water", solute), solvents=known(*solvents), **conditions)
    return {one.name: one for one in screen(asked, systems).solvents}


def with_lines(system, change):
    return replace(system, tie_lines=tuple(TieLine(one.T, change(one.phases)) for one in system.tie_lines))


def test_every_listed_solvent_has_groups_and_a_name_that_agrees_with_its_number():
    assert len({one.cas for one in COMMON_SOLVENTS}) == len(COMMON_SOLVENTS) >= 100
    assert [one.name for one in COMMON_SOLVENTS if not is_predictable(with_groups(one))] == []
    for one in (*COMMON_SOLVENTS, *MISCIBLE_WITH_WATER):
        assert properties.identify(Component(one.name)).skeleton == properties.identify(one).skeleton, (
            one.name
        )


@pytest.mark.parametrize("solute", ["ethanol", "propionic acid", "phenol"])
def test_predicted_tie_lines_are_those_of_the_global_flash(solute):
    draw, feed = np.random.default_rng(1), known("water", solute)
    solvents = known("heptane", "toluene", "1-hexanol", "methyl isobutyl ketone", "butyl acetate")
    T, fractions = draw.uniform(285, 335, 5), draw.uniform(0.001, 0.03, 5)
    w = predict_tie_lines(*feed, solvents, T, fractions)
    assert w[1, 0] == pytest.approx(fractions)
    for k, solvent in enumerate(solvents):
        M = [one.M for one in (*feed, solvent)]
        split = flash(ModifiedUnifac((*feed, solvent), (), T[k]), to_mole(w[..., k].mean(1), M))
        assert to_mass(split.x, M) == pytest.approx(w[..., k], rel=2e-3)


@pytest.mark.parametrize("solute", ["acetic acid", "phenol"])
def test_solvents_that_mix_with_the_carrier_are_left_out(solute):
    mixing = ("methanol", "acetone", "acetonitrile", "tetrahydrofuran", "1-propanol", "ethylene glycol")
    result = screen(Screening(*known("water", solute), solvents=known("toluene", *mixing)))
    assert [one.name for one in result.solvents] == ["toluene"]
    assert len(result.one_liquid) == len(mixing)


def test_a_measured_solvent_has_the_figures_of_its_tie_line():
    one = screened(["dodecane"], [DODECANE], T=298.2, fraction=0.115)["dodecane"]
    assert (one.evidence, one.sources) == ("measured", ("dodecane",))
    assert (one.D, one.S, one.loss) == pytest.approx((0.226 / 0.115, 247.62, 0.003), rel=1e-4)
    far = screened(["dodecane"], [DODECANE], T=330, fraction=0.03)["dodecane"]
    assert far.D_interval[1] / far.D_interval[0] > 2 * one.D_interval[1] / one.D_interval[0]


def test_the_basis_and_the_order_of_components_and_phases_change_nothing():
    M = [one.M for one in DODECANE.components]
    turned = with_lines(DODECANE, lambda phases: tuple(tuple(to_mole(w, M)[[1, 2, 0]]) for w in phases[::-1]))
    turned = replace(turned, basis="mole", components=tuple(DODECANE.components[i] for i in (1, 2, 0)))
    first, second = (screened(["dodecane", "toluene"], [system]) for system in (DODECANE, turned))
    for name, one in first.items():
        assert pytest.approx((second[name].D, second[name].S)) == (one.D, one.S)


def test_a_like_solvent_learns_more_than_an_unlike_one():
    names = ["decane", "1-hexanol"]
    weaker = with_lines(DODECANE, lambda p: (p[0], (p[1][0], p[1][1] / 3, 1 - p[1][0] - p[1][1] / 3)))
    before, after = (screened(names, [system], fraction=0.1) for system in (DODECANE, weaker))
    assert after["decane"].evidence == "predicted"
    assert after["decane"].D / before["decane"].D < 0.6 < after["1-hexanol"].D / before["1-hexanol"].D < 1


def test_tie_lines_with_salt_or_of_another_solute_teach_nothing():
    salted = replace(DODECANE, labels=(("Salt", "NaCl"),))
    assert screened(["dodecane"], [salted]) == screened(["dodecane"])
    assert screened(["dodecane"], [DODECANE], "ethanol") == screened(["dodecane"], (), "ethanol")


def test_a_solvent_without_groups_is_ranked_by_its_tie_lines():
    system = replace(DODECANE, components=(*DODECANE.components[:2], Component("our blend")))
    found = screened(["our blend", "no such liquid"], [system], fraction=0.115)
    assert [one.D for one in found.values()] == [pytest.approx(0.226 / 0.115), None]


def test_the_users_tie_lines_come_before_published_ones():
    paper = replace(with_lines(DODECANE, lambda p: (p[0], (0.01, 0.05, 0.94))), name="doi:10.1/x")
    alone = screened(["dodecane"], fraction=0.115, published=(paper,))["dodecane"]
    both = screened(["dodecane"], [DODECANE], fraction=0.115, published=(paper,))["dodecane"]
    assert (alone.D, alone.sources) == (pytest.approx(0.05 / 0.115, rel=1e-3), ("doi:10.1/x",))
    assert (both.D, both.sources) == (pytest.approx(0.226 / 0.115, rel=1e-3), ("dodecane",))


def test_a_published_salt_is_no_solvent():
    salted = System("doi:10.1/x", (*DODECANE.components[:2], Component("sodium chloride")), basis="mass")
    paper = replace(salted, tie_lines=DODECANE.tie_lines)
    result = screen(Screening(*known("water", "butyric acid"), published=(paper,)))
    assert "sodium chloride" not in {one.name for one in result.solvents}


def test_intervals_hold_errors_that_are_drawn_from_the_process():
    draw, error = np.random.default_rng(0), ERRORS[0]
    alike = likeness(known("hexane", "1-octanol", "butyl acetate", "1-pentanol"))
    covariance = error.common + error.alike * alike + error.own * np.eye(4)
    errors = draw.multivariate_normal(np.zeros(4), covariance, 500) * np.sqrt(4 / draw.chisquare(4, (500, 1)))
    mean, variance = np.array([learn(error, alike, one[:3], np.zeros(3)) for one in errors])[..., 0].T
    misses = np.abs(errors[:, 3] - mean)
    assert 0.93 < (misses < 2.78 * np.sqrt(variance)).mean() < 0.99
    assert np.median(misses) < 0.85 * np.median(np.abs(errors[:, 3]))


def test_no_interval_puts_more_than_all_solute_in_the_extract():
    (one,) = screened(["methyl isobutyl ketone"], solute="pentanoic acid", fraction=0.02).values()
    assert one.D_interval[0] < one.D < one.D_interval[1] < 1 / 0.02


def test_the_first_choice_can_be_recovered_though_another_extracts_better():
    found = screened(["methyl isobutyl ketone", "1-decanol", "hexane"], solute="acetic acid")
    ketone, first = found["methyl isobutyl ketone"], next(iter(found.values()))
    assert ketone.burden < first.burden
    assert ketone.regeneration.recoverable is False
    assert (first.name, first.regeneration.overhead) == ("1-decanol", "solute")


def test_the_extract_is_boiled_at_the_workbooks_pressure():
    asked = Screening(*known("water", "butyric acid"), solvents=known("toluene"))
    usual, vacuum = (screen(asked, [replace(DODECANE, boiling_at=P)]) for P in (None, 0.2))
    assert (usual.boiling_at, vacuum.boiling_at) == (1.01325, 0.2)
    assert usual.solvents[0].regeneration.heat != pytest.approx(vacuum.solvents[0].regeneration.heat, 0.01)


def test_a_list_that_names_only_the_feed_gives_no_solvent():
    result = screen(Screening(*known("water", "phenol"), solvents=known("water")))
    assert (result.solvents, result.one_liquid, result.first_choice, result.measure_next) == (
        (),
        (),
        None,
        None,
    )
