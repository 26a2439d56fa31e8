import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from tests.known import held
from tests.solids import CO2, MEASURED, errors, fitted, solid_system, values
from xlthermo.domain import Bound, Component, Conditions, Job
from xlthermo.fitting import group_jobs, run_jobs
from xlthermo.models.reference_fluid import reference_fluid

T = np.repeat([308.0, 318.0, 328.0, 338.0], 6)
P = np.tile([110.0, 130, 160, 200, 250, 320], 4)


def chrastil(rho):
    c = np.exp(5 * np.log(rho) - 5000 / T - 16)
    return 1 / (1 + rho * 128.17 / 44.0098 / c)


def made(y, **changes):
    return solid_system(zip(T, P, y, strict=True), **changes)


def polynomial(constants, T, P):
    x, z = 1 / T, np.log(P / 10)
    return np.array(constants) @ [x**0, x, z, x * x, z * z, z * x, x**3, z**3, z * z * x, z * x * x]


@pytest.mark.parametrize(
    "model, y, expected",
    [
        ("Chrastil", chrastil, [5, -5000, -16, 41.572]),
        ("MST", lambda rho: np.exp((-10_000 + 3 * rho + 21 * T) / T) / P, [-10_000, 3, 21, 83.145]),
        ("Bartle", lambda rho: np.exp(22 - 8000 / T + 0.009 * (rho - 700)) / P, [22, -8000, 0.009, 66.516]),
    ],
)
@pytest.mark.parametrize("optimizer", ["auto", "ga"])
def test_known_constants_and_their_enthalpy_are_fitted_back(model, y, expected, optimizer):
    fit = fitted(made(y(reference_fluid(CO2).density(T, P)), Tc=None, Vs=None), model, optimizer=optimizer)
    assert list(values(fit).values()) == pytest.approx(expected, rel=1e-4)
    assert fit.aapd < 1e-4 and fit.status == "consistent" and not fit.warnings


def test_no_curve_through_three_points_has_a_lower_aapd():
    T, P, y = np.array(MEASURED).T
    y = y * np.exp(np.random.default_rng(0).normal(0, 0.6, len(y)))
    terms = np.column_stack([T**0, 1 / T, reference_fluid(CO2).density(T, P)])
    triples = np.array([c for c in combinations(range(len(y)), 3) if np.ptp(T[list(c)])])
    constants = np.linalg.solve(terms[triples], np.log(y * P)[triples][..., None])[..., 0]
    lowest = 100 * np.abs(np.expm1(np.minimum(constants @ terms.T - np.log(y * P), 20))).mean(1).min()
    assert fitted(solid_system(zip(T, P, y, strict=True)), "Bartle").aapd <= lowest + 1e-3


def test_bounds_on_constants_hold():
    system = made(chrastil(reference_fluid(CO2).density(T, P)))
    limited, fixed = (fitted(system, "Chrastil", b) for b in ([Bound("k", max=4.5)], held({"k": 4.5})))
    assert limited.aapd == pytest.approx(fixed.aapd, rel=1e-3) and limited.parameters[0].at_bound
    judged = fitted(system, "Chrastil", held({"k": 5, "a": -5000, "b": -16}))
    assert judged.free_parameters == 0 and judged.aapd < 1e-4


def test_chrastil_needs_no_molar_mass():
    without, known = (fitted(solid_system(M=M), "Chrastil") for M in (None, 128.17))
    assert without.aapd == pytest.approx(known.aapd) and any("mol/L" in note for note in without.notes)


@pytest.mark.parametrize("model", ["Chrastil", "MST", "Bartle"])
def test_one_isotherm_gives_no_enthalpy_and_no_other_temperature(model):
    system = replace(solid_system(MEASURED[:9]), predictions=(Conditions(308, 200), Conditions(318, 200)))
    fit = fitted(system, model)
    assert fit.free_parameters == 2 and not fit.implied and fit.aapd < 5
    assert fit.predictions[0].y == pytest.approx(0.0165, rel=0.05) and fit.predictions[1].y is None


@pytest.mark.parametrize("log", ["no", "yes"])
def test_the_polynomials_printed_constants_give_its_points(log):
    fit = fitted(made(chrastil(reference_fluid(CO2).density(T, P))), "Polynomial", log=log)
    response = polynomial([p.value for p in fit.parameters], T, P)
    assert [p.calculated for p in fit.points] == pytest.approx(
        np.exp(response) if log == "yes" else response, rel=1e-6
    )
    assert fit.aapd < 15


def test_pooled_solids_share_one_polynomial():
    y = 1e-3 * (1 + np.log(P / 100) ** 3 + 300 * (1 / 300 - 1 / T))
    points = list(zip(T, P, y, strict=True))
    halves = [solid_system(points[:12], "cool"), solid_system(points[12:], "warm")]
    jobs = [Job(system, "Polynomial", options={"pooled": "yes"}) for system in halves]
    assert not any(map(errors, jobs))
    [group] = group_jobs(jobs)
    first, second = run_jobs(group)
    assert first.parameters == second.parameters and max(first.aapd, second.aapd) < 1e-4


@pytest.mark.parametrize("wander", [0, 1e-3])
def test_what_three_isotherms_cannot_determine_is_held(wander):
    fit = fitted(solid_system([(T + wander * P, P, y) for T, P, y in MEASURED]), "Polynomial")
    assert [p.name for p in fit.parameters if p.fixed] == ["G"] and fit.held_out_aapd is None


@pytest.mark.parametrize(
    "job, words",
    [
        (Job(solid_system(MEASURED[8:11]), "MST"), "cannot determine"),
        (Job(solid_system([MEASURED[0]] * 5), "Chrastil"), "cannot determine"),
        (Job(solid_system(fluid=Component("mystery")), "Chrastil"), "CAS number"),
        (Job(solid_system([(35, 100, 0.01), *MEASURED]), "Bartle"), "no fluid at 35 K"),
        (Job(solid_system(), "Chrastil", bounds=held({"kij": 0.1})), "no parameter"),
    ],
)
def test_a_bad_job_is_refused_with_its_cause(job, words):
    [objection] = errors(job)
    assert words in objection.message


def test_measured_sets_reach_the_best_known_aapd(shared):
    for known in json.loads((shared / "yardstick" / "scf.json").read_text(encoding="utf-8"))[::3]:
        properties = {name: known.get(name) for name in ("M", "Tc", "Pc", "omega", "Vs", "kappa1")}
        system = solid_system(known["T_Pbar_y"], vapor_pressures=(), **properties)
        for model, best in known["best"].items():
            options = {} if model == "Chrastil" else {"fit": "kij,lij,psub", "plausible": "no"}
            assert fitted(system, model, **options).aapd < 1.01 * best


@settings(max_examples=15)
@given(k=st.floats(1, 8), width=st.floats(0.1, 3), a=st.none() | st.floats(-9000, -2000))
def test_any_limits_hold_and_the_printed_constants_give_the_points(k, width, a):
    bounds = [Bound("k", k, k + width), Bound("a", max=a)]
    fit = fitted(solid_system(), "Chrastil", bounds)
    found = {p.name: p.value for p in fit.parameters}
    assert k <= found["k"] <= k + width and found["a"] <= (a or np.inf)
    assert fitted(solid_system(), "Chrastil", held(found)).aapd == pytest.approx(fit.aapd)


@pytest.mark.parametrize("factor", [0.05, 0.2])
def test_a_point_that_is_far_too_low_does_not_stall_the_search(factor):
    y = chrastil(reference_fluid(CO2).density(T, P)) * np.exp(np.random.default_rng(1).normal(0, 0.1, 24))
    y[15] *= factor
    terms = np.column_stack([T**0, 1e3 / T - 3, reference_fluid(CO2).density(T, P) / 1e3])
    start = np.linalg.lstsq(terms, np.log(y * P))[0]
    lowest = minimize(lambda c: np.abs(np.exp(terms @ c) / P / y - 1).mean(), start, method="Nelder-Mead")
    assert fitted(made(y), "Bartle").aapd <= 100.1 * lowest.fun
