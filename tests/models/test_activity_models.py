"""One set of tests for every activity model with parameters of its own."""

import numpy as np
import pytest
import thermo
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.known import DODECANE
from tests.models.drawn import T, drawn
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import Component, XlthermoError
from xlthermo.domain.composition import normalise, to_mole
from xlthermo.equilibrium import flash
from xlthermo.models.activity import MODELS, ActivityModel, ParameterSet
from xlthermo.models.activity.margules import Margules2, Margules3
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.models.activity.uniquac import Uniquac
from xlthermo.models.activity.van_laar import VanLaar
from xlthermo.models.activity.wilson import TkWilson, Wilson
from xlthermo.regression.linear_map import LinearMap

every_model = pytest.mark.parametrize("model", [m for m in MODELS if m.terms], ids=lambda m: m.name)
any_mixture = given(seed=st.integers(0, 10**6), n=st.integers(2, 4))


def draw(model, seed, n, with_q_prime=True):
    rng = np.random.default_rng(seed)
    sizes = rng.uniform(0.9, 7, (n, 3)).tolist()
    components = [
        Component(str(i), r=r, q=q, q_prime=p if with_q_prime else None) for i, (r, q, p) in enumerate(sizes)
    ]
    parameters = drawn(model, components, seed, "befd" if with_q_prime else "b")
    return parameters, rng.dirichlet(np.full(len(parameters.components), 2.0))


@every_model
@settings(max_examples=12)
@any_mixture
def test_gibbs_duhem_and_pure_limits(model, seed, n):
    parameters, x = draw(model, seed, n)
    liquid, n = parameters.at(T), len(x)
    slopes = liquid.slopes(x)[1]
    assert x @ slopes == pytest.approx(0, abs=1e-9)
    assert slopes == pytest.approx(slopes.T, abs=1e-9)
    assert np.diag(liquid.ln_gamma(np.eye(n))) == pytest.approx(0, abs=1e-12)


@every_model
@settings(max_examples=12)
@any_mixture
def test_derivatives_equal_differences(model, seed, n):
    parameters, x = draw(model, seed, n)
    liquid, n, h = parameters.at(T), len(x), 1e-6
    more, less = x[:, None] + h * np.eye(n), x[:, None] - h * np.eye(n)
    total = [amounts.sum(0) * liquid.excess_gibbs(normalise(amounts)) for amounts in (more, less)]
    by_amount = (liquid.ln_gamma(normalise(more)) - liquid.ln_gamma(normalise(less))) / (2 * h)
    steps = h * np.eye(len(liquid.coefficients))
    moved = [
        model(liquid.components, liquid.coefficients[:, None] + s, T).ln_gamma(x[:, None])
        for s in (steps, -steps)
    ]
    assert liquid.ln_gamma(x) == pytest.approx((total[0] - total[1]) / (2 * h), abs=1e-6)
    assert liquid.slopes(x)[1] == pytest.approx(by_amount, rel=1e-5, abs=1e-6)
    assert liquid.sensitivities(x) == pytest.approx((moved[0] - moved[1]) / (2 * h), rel=1e-5, abs=1e-6)
    assert liquid.slopes(x)[1] == pytest.approx(ActivityModel.slopes(liquid, x)[1], abs=1e-9)


@every_model
def test_a_batch_of_temperatures_equals_each_alone(model):
    parameters, x = draw(model, 1, 3)
    together = parameters.at(np.array([280.0, 340.0])).ln_gamma(x[:, None])
    assert together[:, 1] == pytest.approx(parameters.at(340.0).ln_gamma(x), abs=1e-12)


@every_model
def test_matrices_give_the_parameters_back(model):
    parameters, _ = draw(model, 2, 4)
    matrices = {k: v for k, v in parameters.matrices().items() if k not in parameters.at(T).constants()}
    assert ParameterSet.from_matrices(model, parameters.components, **matrices) == parameters


@pytest.mark.parametrize("model", [Nrtl, Uniquac, Wilson], ids=lambda m: m.name)
@settings(max_examples=8)
@any_mixture
def test_agreement_with_thermo(model, seed, n):
    parameters, x = draw(model, seed, n, with_q_prime=False)
    m, state = parameters.matrices(), {"T": T, "xs": x.tolist()}
    if model is Nrtl:
        other = thermo.NRTL(**state, tau_as=m["a"], tau_bs=m["b"], alpha_cs=m["alpha"])
    elif model is Uniquac:
        other = thermo.UNIQUAC(**state, rs=m["r"], qs=m["q"], tau_as=m["a"], tau_bs=m["b"])
    else:
        other = thermo.Wilson(**state, lambda_as=m["a"], lambda_bs=m["b"])
    assert parameters.at(T).ln_gamma(x) == pytest.approx(np.log(other.gammas()), abs=1e-10)


def test_the_dodecane_paper_s_activity_coefficients():
    b = [[0, 481.95, 2143.46], [515.96, 0, -359.42], [686.93, 484.49, 0]]
    alpha = [[0, 0.3, 0.2], [0.3, 0, 0.3], [0.2, 0.3, 0]]
    liquid = ParameterSet.from_matrices(Nrtl, DODECANE.components, b=b, alpha=alpha).at(298.2)
    x = to_mole(DODECANE.tie_lines[0].phases[1], [c.M for c in DODECANE.components])
    assert np.exp(liquid.ln_gamma(x)) == pytest.approx([24.53, 0.86, 1.02], abs=0.005)


def test_margules3_has_a_as_ln_gamma_at_infinite_dilution_and_contains_margules2():
    components, x = [Component(name) for name in "abc"], np.array([0.2, 0.3, 0.5])
    uneven = Margules3(components, [1, 2, 3, 4, 5, 6, 7], T)
    assert uneven.ln_gamma(np.array([0.0, 1, 0])) == pytest.approx([1, 0, 6])
    even = Margules3(components, [1, 1, 3, 3, -2, -2, 0], T)
    assert even.ln_gamma(x) == pytest.approx(Margules2(components, [1, 3, -2], T).ln_gamma(x))


def test_tk_wilson_is_wilson_for_equal_volumes_and_ideal_without_interaction():
    x = np.array([0.3, 0.7])
    equal, unequal = (
        [Component("a", Vl=50), Component("b", Vl=50)],
        [Component("a", Vl=18), Component("b", Vl=90)],
    )
    assert TkWilson(equal, [-1, -2], T).ln_gamma(x) == pytest.approx(Wilson(equal, [-1, -2], T).ln_gamma(x))
    assert TkWilson(unequal, np.log([5, 1 / 5]), T).ln_gamma(x) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(
    ("model", "matrices", "words"),
    [
        (Nrtl, {"b": 1}, "needs alpha"),
        (Nrtl, {"b": [[0, 1]], "alpha": 0.2}, "2 by 2"),
        (Margules2, {"alpha": 0.2}, "no parameter alpha"),
        (Uniquac, {"b": 1}, 'needs r of "a"'),
    ],
)
def test_wrong_matrices_are_named(model, matrices, words):
    with pytest.raises(XlthermoError, match=words):
        ParameterSet.from_matrices(model, [Component("a"), Component("b")], **matrices)


BINARY = (Component("a"), Component("b"))


@pytest.mark.parametrize(("A12", "A21"), [(1.6798, 0.9227), (-0.8643, -0.5899), (3, 7)])
def test_van_laar_is_the_textbook_equation(A12, A21):
    x1 = np.array([1e-12, 0.2, 0.7, 1 - 1e-12])
    ratio = A12 * x1 / (A21 * (1 - x1))
    expected = np.array([A12 / (1 + ratio) ** 2, A21 / (1 + 1 / ratio) ** 2])
    assert VanLaar(BINARY, [A12, A21], T).ln_gamma(np.array([x1, 1 - x1])) == pytest.approx(expected)


def test_van_laar_with_no_interaction_is_ideal():
    assert (VanLaar(BINARY, [0.0, 0.0], T).ln_gamma(np.array([[0, 0.5, 1], [1, 0.5, 0]])) == 0).all()


def test_van_laar_s_pole_neither_stops_a_search_nor_gives_a_result():
    liquid, at_pole = VanLaar(BINARY, [3.0, -1.0], T), np.array([0.25, 0.75])
    ln_gamma, slopes = liquid.slopes(at_pole)
    assert abs(ln_gamma).max() < 3 and at_pole @ slopes == pytest.approx(0, abs=1e-12)
    with pytest.raises(XlthermoError, match="differ in sign"):
        flash(liquid, at_pole)


def test_the_equation_names_the_further_terms_that_are_in_use():
    def equation(**further):
        return ParameterSet.from_matrices(Nrtl, BINARY, b=100, alpha=0.2, **further).equation

    assert equation(e=0) == Nrtl.equation
    assert "τij = aij + bij/T + eij ln T;" in equation(e=1)
    assert "bij/T + fij T;" in equation(f=1, d=1) and "αij = alphaij + dij (T − 273.15 K)" in equation(d=1)


def test_a_matrix_may_leave_its_diagonal_empty():
    assert ParameterSet.from_matrices(Nrtl, BINARY, b=[[None, 1], [2, None]], alpha=0.3).b == (1, 2, 0)


def test_a_pair_keeps_the_sizes_of_its_mixture_where_only_some_components_have_a_volume():
    components = Component("a", r=1.0, Vl=18.0), Component("b", r=3.0, Vl=110.0), Component("c", r=2.0)
    values = ParameterSet.from_matrices(TkWilson, components, b=-300)
    x = np.array([0.3, 0.7, 0])
    whole, parts = values.at(T).ln_gamma(x)[:2], LinearMap(values.parts, np.zeros((*values.parts.shape, 0)))
    batch = LiquidModels(TkWilson, components, parts, np.zeros((1, 0)), derivatives=False).part((0, 1))
    assert values.part((0, 1)).at(T).ln_gamma(x[:2]) == pytest.approx(whole)
    assert values.at(T).part((0, 1)).ln_gamma(x[:2]) == pytest.approx(whole)
    assert batch.ln_gamma(np.array([T]), x[:2, None])[0].ravel() == pytest.approx(whole)
