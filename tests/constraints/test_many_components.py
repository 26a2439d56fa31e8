"""The search, under its constraints, for more components than a lattice can map."""

import numpy as np
import pytest

import xlthermo
from tests.equilibrium.liquids import blend, blend_feeds
from tests.fitting.liquid.made import fit, fit_all, made, noisy, values
from xlthermo import properties
from xlthermo.domain import Component, Job
from xlthermo.equilibrium import flash_many
from xlthermo.extraction import ModelEquilibrium, design_extraction
from xlthermo.models.activity import ModifiedUnifac, ParameterSet

FIVE = made(blend(5), blend_feeds(5, 12))


def held_out_error(fitted, truth):
    feeds = blend_feeds(len(truth.components), 20, seed=1).T
    found, true = (flash_many(own.at(300.0), feeds).x for own in (fitted.parameter_set, truth))
    return np.abs(found - true).max()


def test_five_components_are_fitted_back_and_extract_two_solutes_at_once():
    fitted = fit(FIVE, "NRTL", "composition")
    assert fitted.status == "consistent"
    assert held_out_error(fitted, blend(5)) < 1e-4
    design = xlthermo.extract(fitted, 100, [90, 6, 0, 4, 0], [0, 0, 6, 0, 4], stages=4, recovery=0.9)
    true = design_extraction(ModelEquilibrium(blend(5).at(300.0), np.ones(5)), design.duty)
    assert design.solvent == pytest.approx(true.solvent, rel=1e-3)
    assert design.recoveries == pytest.approx([None, 0.9, None, true.recoveries[3], None], abs=1e-3)


def test_five_components_share_their_pairs_with_a_ternary():
    systems = FIVE, made(blend(3), blend_feeds(3, 5), name="part")
    options = {"joint": "all", "effort": "quick"}
    whole, ternary = fit_all(*(Job(system, "NRTL", "composition", options=options) for system in systems))
    assert (whole.status, ternary.status) == ("consistent", "consistent")
    assert (
        values(whole)["b13"].value
        == values(ternary)["b13"].value
        == pytest.approx(blend(3).matrices()["b"][0][2], rel=0.01)
    )


def test_nine_components_are_fitted_from_noisy_tie_lines():
    names = "water;acetic acid;toluene;propionic acid;1-octanol;ethanol;acetone;butyl acetate;butyric acid"
    components = (properties.fill_in(Component(name), ModifiedUnifac.needs) for name in names.split(";"))
    truth = ParameterSet(ModifiedUnifac, tuple(components))
    fitted = fit(noisy(made(truth, blend_feeds(9, 18)), np.random.default_rng(0), 1e-3), effort="quick")
    assert fitted.status == "consistent"
    assert fitted.rmsd < 1.2e-3
    assert held_out_error(fitted, truth) < 0.02
    assert len(flash_many(fitted.parameter_set.at(300.0), blend_feeds(9, 200, seed=1).T).fractions) == 2
