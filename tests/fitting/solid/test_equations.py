"""Equations that users type, and the built-in ones in the same form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.known import held
from tests.solids import CO2, errors, fitted, solid_system, values
from xlthermo.domain import Job, Solubility, System, XlthermoError
from xlthermo.fitting import run_jobs
from xlthermo.models.correlations import CORRELATIONS
from xlthermo.models.correlations.expression import parse
from xlthermo.models.reference_fluid import reference_fluid

T = np.repeat([308.0, 318.0, 328.0, 338.0], 6)
P = np.tile([110.0, 130, 160, 200, 250, 320], 4)
RHO = reference_fluid(CO2).density(T, P)


@pytest.mark.parametrize(
    "text, value",
    [
        ("2 + 3*4 - 6/3/2", 13),
        ("-2^2 + 2**3**2 + 2^-1", 508.5),
        ("8 − 2 − 1 × 3²", -3),
        ("LN(exp(2)) + log(100) + sqrt[9]", 7),
        ("1,5e1 + .5 + t/p", 17.5),
        ("6/-3*2", -4),
    ],
)
def test_arithmetic(text, value):
    assert parse(f"y = {text}").given({"T": 300.0, "P": 150.0}).right == pytest.approx(value)


@pytest.mark.parametrize(
    "text, words",
    [
        ("a + b/T", "equals sign"),
        ("ln(z) = a", "name the solubility"),
        ("ln(y) = a*x", "not as both"),
        ("ln y = a", "brackets"),
        ("lny = a + b*y", "brackets"),
        ("ln(y) = a + b ln(rho)", 'has "ln" after'),
        ("ln(y) = a + b(1 - T)", "type * before"),
        ("ln(y) = (a + b", 'or ")"'),
        ("ln(y) = a +", "ends after"),
        ("y = a.real", 'has "."'),
        ("y = sin(T)", "no function"),
        ("y = " + "(" * 300 + "a" + ")" * 300, "Shorten"),
        ("y = " + "+".join(f"a{k}" for k in range(21)), "20 constants"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(XlthermoError) as raised:
        parse(text)
    assert words in str(raised.value)


_TERMS = st.recursive(
    st.sampled_from(["a", "b", "lambda", "T", "P", "rho", "y", "0", "2", "1e300", "M(2)"]),
    lambda terms: (
        st.builds("{}({})".format, st.sampled_from(["ln", "exp", "sqrt", "-"]), terms)
        | st.builds("({}{}{})".format, terms, st.sampled_from("+-*/^"), terms)
    ),
    max_leaves=5,
)


@settings(max_examples=40, deadline=None)
@given(st.builds("{} = {}".format, st.sampled_from(["y", "ln(y)"]) | _TERMS, _TERMS) | st.text(max_size=30))
def test_any_text_is_fitted_or_refused_in_words(text):
    job = Job(solid_system(), "mine", equation=text or "?")
    if not errors(job):
        [fit] = run_jobs([job])
        assert not any("fault of its own" in reason for reason in fit.reasons)


@pytest.mark.parametrize(
    "text, y, expected",
    [
        ("ln(y) = a + b/T + c*ln(rho)", np.exp(-20 - 4000 / T + 4 * np.log(RHO)), [-20, -4000, 4]),
        ("a + b/T = log(y*P)", 10 ** (5 - 2000 / T) / P, [5, -2000]),
        ("y = a*exp(b/T)*rho^k", 2e-9 * np.exp(-4000 / T) * RHO**4, [2e-9, -4000, 4]),
        ("ln(y) = a + b/(T - c) + d*rho", np.exp(-2 - 900 / (T - 200) + 0.005 * RHO), [-2, -900, 200, 0.005]),
        (
            "ln(y) = a + A/T + c*(rho/700)^n",
            np.exp(2 - 4000 / T + 3 * (RHO / 700) ** 1.7),
            [2, -4000, 3, 1.7],
        ),
    ],
)
def test_a_typed_equation_is_fitted_back_without_starting_values(text, y, expected):
    fit = fitted(solid_system(zip(T, P, y, strict=True)), "mine", equation=text)
    assert list(values(fit).values()) == pytest.approx(expected, rel=1e-3)
    assert fit.aapd < 1e-3 and fit.held_out_aapd < 0.1


@pytest.mark.parametrize("name", [name for name, form in CORRELATIONS.items() if "y" in form.text])
def test_a_built_in_equation_typed_by_the_user_gives_the_same_fit(name):
    built_in = fitted(solid_system(), name)
    typed = fitted(solid_system(), "mine", equation=CORRELATIONS[name].text)
    assert typed.aapd == built_in.aapd < 25


def test_bounds_tell_a_from_A():
    fit = fitted(solid_system(), "mine", held({"A": -5000}), equation="ln(y) = a + A/T + c*ln(rho)")
    assert [p.fixed for p in fit.parameters] == [False, True, False]


def test_of_two_constants_that_only_multiply_one_is_held():
    fit = fitted(solid_system(), "mine", equation="ln(y) = a*b + c/T + d*ln(rho)")
    assert fit.aapd == pytest.approx(
        fitted(solid_system(), "mine", equation="ln(y) = a + c/T + d*ln(rho)").aapd, rel=1e-3
    )


def test_an_equation_with_no_value_is_refused():
    [objection] = errors(Job(solid_system(), "mine", equation="ln(y) = a + b*ln(P - 100)"))
    assert "no value at some points" in objection.message


def test_mst_gains_a_term_for_the_cosolvent_and_the_others_a_set_of_constants():
    share = np.tile([0, 0.03], 12)
    y = np.exp((-10_000 + 3 * RHO + 21 * T + 9000 * share) / T) / P
    rows = tuple(Solubility(*row[:3], cosolvent=row[3]) for row in zip(T, P, y, share, strict=True))
    system = System("mixed", (*solid_system().components, CO2), solubilities=rows)
    mst, bartle = fitted(system, "MST"), fitted(system, "Bartle")
    assert [p.value for p in mst.parameters] == pytest.approx([-10_000, 3, 21, 9000], rel=1e-5)
    assert mst.points[1].cosolvent_enhancement == pytest.approx(np.exp(270 / 308), rel=1e-5)
    assert [p.name for p in bartle.parameters] == ["A@0", "B@0", "C@0", "A@0.03", "B@0.03", "C@0.03"]
    assert bartle.aapd < 5 and np.isnan(bartle.model.solubility([318], 150, 0.01))


@pytest.mark.parametrize("text", ["y = a*exp(b/T)*rho^k", "y = exp(a)*exp(b/T)*rho^k"])
def test_the_left_out_aapd_does_not_depend_on_how_an_equation_is_arranged(text):
    linear = fitted(solid_system(), "Mine", equation="ln(y) = a + b/T + k*ln(rho)")
    curved = fitted(solid_system(), "Mine", equation=text)
    assert curved.held_out_aapd == pytest.approx(linear.held_out_aapd, rel=0.12)
