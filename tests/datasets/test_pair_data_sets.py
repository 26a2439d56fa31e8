from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.equilibrium.liquids import nrtl as at_300_K
from tests.pair_data import (
    ACID,
    AZEOTROPIC,
    HEAVY,
    LIGHT,
    SPLITTING,
    THIRD,
    binary,
    fitted,
    isobar,
    isotherm,
    models_near,
    nrtl,
    reversed_pair,
)
from xlthermo.datasets.bubble_points import BubblePoints
from xlthermo.datasets.heats_of_mixing import HeatOfMixing, HeatsOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution, InfiniteDilutions
from xlthermo.domain import Antoine, BubblePoint, Component, System
from xlthermo.domain.units import R
from xlthermo.equilibrium import binary_gaps, flash_many
from xlthermo.equilibrium.incipient import coexisting_liquids
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.models.activity.uniquac import Uniquac
from xlthermo.models.activity.wilson import Wilson

X = np.linspace(0.05, 0.95, 7)
PAIRS = ((0, 1), (2, 0), (1, 2))
ROWS = [(pair, 310.0 + 9 * k, float(x)) for pair in PAIRS for k, x in enumerate(X)]
TERNARY = System(
    "ternary",
    (ACID, replace(HEAVY, name="formic acid"), THIRD),
    measurements=tuple(BubblePoint(pair, T, 0.3, x, 0.4 if x < 0.8 else None) for pair, T, x in ROWS)
    + tuple(InfiniteDilution(pair, T, 5.0) for pair, T, _ in ROWS)
    + tuple(HeatOfMixing(pair, T, x, 400.0) for pair, T, x in ROWS),
)
KINDS = (BubblePoints, InfiniteDilutions, HeatsOfMixing)
B = np.array([[0, 100, 300], [200, 0, 1200], [50, 700, 0]])
STARTS = {
    "NRTL": ParameterSet.from_matrices(Nrtl, TERNARY.components, b=B, alpha=0.25),
    "UNIQUAC": ParameterSet.from_matrices(Uniquac, TERNARY.components, b=-B / 3),
    "Wilson": ParameterSet.from_matrices(Wilson, TERNARY.components, b=-B),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", STARTS)
def test_the_jacobian_agrees_with_differences_inside_a_gap_and_outside(kind, model):
    start, data = STARTS[model], kind(TERNARY)
    assert bool(binary_gaps(start.at(330.0), (1, 2))) == start.model.can_split
    steps = 1e-4 * np.eye(24)
    up, down = (data.residuals(models_near(start, theta, "abef")).values for theta in (steps, -steps))
    jacobian = data.residuals(models_near(start, 0.0, "abef")).jacobian[0]
    assert jacobian.shape == (data.count, 24)
    assert jacobian == pytest.approx((up - down).T / 2e-4, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12, deadline=None, derandomize=True)
@given(seed=st.integers(0, 1000), model=st.sampled_from(list(STARTS)), size=st.sampled_from([3, 30, 3000]))
def test_wild_candidates_have_finite_residuals(kind, seed, model, size):
    theta = np.random.default_rng(seed).normal(scale=size, size=(8, 6))
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        residuals = kind(TERNARY).residuals(models_near(STARTS[model], theta))
    assert np.isfinite(residuals.values).all()
    assert np.isfinite(residuals.jacobian).all()


@pytest.mark.parametrize("truth", [AZEOTROPIC, SPLITTING])
def test_bubble_points_give_their_parameters_back_in_either_order_and_across_a_gap(truth):
    points = isobar(truth, 1.0, [0.002, 0.01, *X]) + tuple(map(reversed_pair, isotherm(truth, 320.0, X)))
    data = BubblePoints(binary(truth, measurements=points))
    found = fitted(data, nrtl(200.0, 400.0))
    assert found.b == pytest.approx(truth.b, abs=0.01)
    table = data.table(found)
    for quantity in table.quantities:
        assert quantity.calculated == pytest.approx(quantity.measured, abs=1e-6)
    assert table.misfits == ()
    assert "misses the bubble points of 1-2" in data.table(nrtl(0.0, 0.0)).misfits[0]


def test_residuals_have_unit_variance_under_the_stated_uncertainties():
    rng = np.random.default_rng(0)
    stated = {"T_uncertainty": 0.3, "P_uncertainty": 0.01, "x_uncertainty": 0.002, "y_uncertainty": 0.01}
    points = [
        replace(p, **stated, **{q: rng.normal(getattr(p, q), stated[f"{q}_uncertainty"]) for q in "TPxy"})
        for p in isotherm(AZEOTROPIC, 350.0, X[1:-1]) * 100
    ]
    data = BubblePoints(binary(AZEOTROPIC, measurements=tuple(points)))
    assert data.stated
    for part in np.split(data.residuals(models_near(AZEOTROPIC, 0.0)).values[0], 2):
        assert part.std() == pytest.approx(1, abs=0.1)


def test_a_pure_row_counts_for_nothing():
    points = isotherm(AZEOTROPIC, 340.0, [0, 0.5, 1])
    data = BubblePoints(
        binary(AZEOTROPIC, measurements=(*points[:2], replace(points[2], P=points[2].P * 1.05)))
    )
    assert data.count == 2


def test_pressures_too_high_for_an_ideal_vapour_are_refused():
    points = tuple(replace(p, P=p.P * 100) for p in isotherm(AZEOTROPIC, 340.0, [0, *X, 1]))
    (objection,) = BubblePoints.objections(binary(AZEOTROPIC, measurements=points))
    assert (objection.subject, objection.field, objection.severity) == (points[0], "P", "error")
    assert "fails above 10 bar" in objection.message


def test_a_missing_vapour_pressure_is_lacking_and_the_advice_for_a_salt_works():
    points = (BubblePoint((0, 1), 340.0, 0.3, 0.5, 1.0),)
    salt = Component("[xmim][Y]")
    (objection,) = BubblePoints.objections(System("s", (LIGHT, salt), measurements=points))
    assert (objection.subject, objection.field, objection.lacking) == (salt, "antoine", True)
    system = System("s", (LIGHT, replace(salt, antoine=Antoine(-20, 0, 0))), measurements=points)
    assert BubblePoints.objections(system) == []
    data = BubblePoints(system)
    P, y = data.table(fitted(data, nrtl(0.0, 0.0, components=system.components))).quantities
    assert (*P.calculated, *y.calculated) == pytest.approx((0.3, 1.0))


def test_limiting_activity_coefficients_follow_nrtls_closed_form():
    t12, t21 = -55 / 320, 670 / 320
    gammas = np.exp([t21 + t12 * np.exp(-0.3 * t12), t12 + t21 * np.exp(-0.3 * t21)])
    points = (InfiniteDilution((0, 1), 320.0, gammas[0]), InfiniteDilution((1, 0), 320.0, gammas[1]))
    data = InfiniteDilutions(binary(AZEOTROPIC, measurements=points))
    assert data.table(AZEOTROPIC).quantities[0].calculated == pytest.approx(gammas)
    assert data.table(AZEOTROPIC).misfits == ()
    assert fitted(data, nrtl(0.0, 500.0)).b == pytest.approx(AZEOTROPIC.b, abs=1e-3)
    assert "for light in heavy" in data.table(nrtl(0.0, 0.0)).misfits[0]


def test_the_heat_of_mixing_takes_in_every_term_in_T():
    from thermo.nrtl import NRTL

    def square(upper, lower):
        return [[0, upper], [lower, 0]]

    a, e, f, d = square(0.5, -1.0), square(0.1, -0.05), square(-0.002, 0.001), square(0.001, 0.001)
    truth = nrtl(-55.0, 670.0, a=a, e=e, f=f, d=d)
    terms = {"tau_as": a, "tau_bs": square(-55, 670), "tau_es": e, "tau_fs": f, "alpha_ds": d}
    alpha = square(0.3 - 0.27315, 0.3 - 0.27315)
    points = tuple(
        HeatOfMixing((1, 0), 320.0, 1 - x, NRTL(T=320.0, xs=[x, 1 - x], alpha_cs=alpha, **terms).HE())
        for x in X
    )
    data = HeatsOfMixing(binary(truth, measurements=points))
    (hE,) = data.table(truth).quantities
    assert hE.calculated == pytest.approx(hE.measured, rel=1e-6)
    assert data.residuals(models_near(truth, 0.0)).values == pytest.approx(0, abs=1e-4)
    assert "misses the heats of mixing" in data.table(nrtl(0.0, 0.0)).misfits[0]


def test_inside_a_gap_the_heat_of_mixing_is_that_of_the_two_liquids():
    ends = binary_gaps(SPLITTING.at(320.0), (0, 1))[0]
    above, below = (SPLITTING.at(T).excess_gibbs(ends) for T in (320.01, 319.99))
    expected = -R * 320**2 * (above - below).mean() / 0.02
    point = HeatOfMixing((0, 1), 320.0, float(ends[0].mean()), expected)
    (hE,) = HeatsOfMixing(binary(SPLITTING, measurements=(point,))).table(SPLITTING).quantities
    assert hE.calculated == pytest.approx([expected])


@given(st.integers(0, 10**6))
def test_a_pair_s_mixtures_have_the_activities_of_the_global_flash_even_across_two_humps(seed):
    rng, x = np.random.default_rng(seed), 1 / (1 + np.exp(np.linspace(-10, 10, 41)))
    liquid, x = at_300_K(rng.uniform(-1.5, 8, (2, 2)), rng.uniform(0.2, 0.47)), np.array([x, 1 - x])
    batch = Nrtl(liquid.components, liquid.coefficients[:, None].repeat(41, 1), np.full(41, 300.0))
    found, stable = coexisting_liquids(batch, x)[:, 0], flash_many(liquid, x).x[:, 0]
    assert liquid.ln_activity(found) == pytest.approx(liquid.ln_activity(stable), abs=1e-6)
