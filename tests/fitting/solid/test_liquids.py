"""Solids in liquid solvents, against known truth."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.known import held
from tests.solids import errors, fitted, liquid_system, solid_system, values
from xlthermo.domain import Conditions, Job
from xlthermo.fitting import run_jobs
from xlthermo.models.activity import MODELS

T = np.linspace(280, 325, 10)
SHARES = np.repeat([0, 0.2, 0.5, 0.8, 1], 10)


def made(x, T=T, shares=0.0, **changes):
    return liquid_system(zip(*np.broadcast_arrays(T, x, shares), strict=True), **changes)


def nrtl(x, T, a, b, alpha):
    tau = np.array(a) + np.array(b) / T
    G = np.exp(-np.array(alpha) * tau)
    mean = x @ (tau * G) / (x @ G)
    return mean + (G * (tau - mean)) @ (x / (x @ G))


def undersaturation(x, T, share, parameters, Tm=400, Hfus=25):
    fractions = np.array([(1 - x) * (1 - share), x, (1 - x) * share][: len(parameters["b"])])
    ln_gamma = nrtl(fractions, T, parameters["a"], parameters["b"], parameters["alpha"])
    return np.log(x) + ln_gamma[1] + 1000 * Hfus / 8.314462618 * (1 / T - 1 / Tm)


def jouyban_acree(T, f3):
    f1 = 1 - f3
    return np.exp(
        f1 * (4 - 2500 / T)
        + f3 * (1 - 3200 / T)
        + f1 * f3 / T * (900 + 200 * (f1 - f3) - 99 * (f1 - f3) ** 2)
    )


@pytest.mark.parametrize(
    "model, system, expected",
    [
        ("van't Hoff", made(np.exp(5 - 3000 / T)), [5, -3000]),
        ("Apelblat", made(np.exp(-80 + 900 / T + 12.5 * np.log(T))), [-80, 900, 12.5]),
        ("lambda-h", made(1 / (1 + np.expm1(0.3 * 9000 * (1 / T - 1 / 400)) / 0.3)), [0.3, 9000]),
        ("lambda-h", made(1 / (1 + np.expm1(-2e-4 * 3e6 * (1 / T - 1 / 400)) / -2e-4)), [-2e-4, 3e6]),
        (
            "Jouyban-Acree",
            made(jouyban_acree(np.tile(T, 5), SHARES), np.tile(T, 5), SHARES),
            [4, -2500, 1, -3200, 900, 200, -99],
        ),
    ],
)
def test_known_constants_are_fitted_back(model, system, expected):
    fit = fitted(system, model)
    assert list(values(fit).values()) == pytest.approx(expected, rel=1e-4)
    assert fit.usable and fit.kind == "solubility" and fit.held_out_aapd < 1e-3


def test_one_isotherm_of_a_mixed_solvent_suits_jouyban_acree_and_not_apelblat():
    shares = np.linspace(0, 1, 11)
    system = made(jouyban_acree(298, shares), 298, shares)
    fit = fitted(system, "Jouyban-Acree")
    assert fit.aapd < 1e-4 and [p.name for p in fit.parameters if p.fixed] == ["B1", "B3"]
    assert [objection.lacking for objection in errors(Job(system, "Apelblat"))] == [True]


@pytest.mark.parametrize("shares", [np.zeros(10), np.tile([0, 0.3, 0.6, 1], 5)])
def test_nrtl_is_fitted_back_and_its_solutions_are_saturated(shares):
    n, temperatures = 2 + shares.any(), np.linspace(280, 325, len(shares))
    truth = {"a": 0, "b": np.array([[0, 500, -50], [-100, 0, 300], [400, 900, 0]])[:n, :n], "alpha": 0.3}
    x = [
        brentq(undersaturation, 1e-9, 0.2, (*state, truth))
        for state in zip(temperatures, shares, strict=True)
    ]
    system = made(x, temperatures, shares)
    fit = fitted(system, "NRTL")
    assert fit.usable and fit.objective == "aapd" and fit.aapd < 0.05
    assert max(abs(undersaturation(p.calculated, p.T, p.cosolvent, fit.matrices)) for p in fit.points) < 1e-7
    if n == 2:
        assert [values(fit)["b12"], values(fit)["b21"]] == pytest.approx([500, -100], rel=1e-2)
        [joined] = run_jobs([Job(system, "NRTL", "likelihood")])
        [solubility] = joined.tables[0].quantities
        assert solubility.calculated == pytest.approx(x, rel=0.03)


@pytest.mark.parametrize("model", [model.name for model in MODELS if "UNIFAC" not in model.name])
def test_every_activity_model_fits(model):
    fit = fitted(made(np.exp(6.5 - 3100 / T)), model)
    assert fit.usable and fit.aapd < 3


def test_a_solution_that_would_split_gives_way_to_the_stable_one():
    fit = fitted(made(np.full(10, 0.01), Tm=325.5, Hfus=5), "NRTL", held({"b": 800, "alpha": 0.2}))
    assert fit.points[0].calculated < 0.02 and fit.points[-1].calculated > 0.99 and not fit.usable


def test_intervals_hold_new_measurements():
    rng, held_inside = np.random.default_rng(0), []
    for _ in range(20):
        system = made(np.exp(5 - 3000 / T + rng.normal(0, 0.02, 10)))
        fit = fitted(replace(system, predictions=(Conditions(302), Conditions(330))), "van't Hoff")
        for p in fit.predictions:
            new = np.exp(5 - 3000 / p.T + rng.normal(0, 0.02, 100))
            held_inside.append(np.mean((p.low < new) & (new < p.high)))
    assert 0.9 < np.mean(held_inside) < 0.99


@pytest.mark.parametrize(
    "job, field, lacking",
    [
        (Job(made(np.exp(5 - 3000 / T)), "Chrastil"), "model", True),
        (Job(made(np.exp(5 - 3000 / T)), "PR"), "model", True),
        (Job(made(np.exp(5 - 3000 / T)), "mine", equation="ln(x) = a*rho"), "model", True),
        (Job(made(np.exp(5 - 3000 / T)), "Jouyban-Acree"), "model", True),
        (Job(solid_system(), "Apelblat"), "model", True),
        (Job(made(np.exp(5 - 3000 / T), Tm=None), "lambda-h"), "Tm", True),
        (Job(made(np.exp(5 - 3000 / T), Hfus=None), "NRTL"), "Hfus", True),
        (Job(made(np.exp(5 - 3000 / T), Tm=127), "NRTL"), "Tm", False),
        (Job(made(np.exp(5 - 3000 / T), Tm=127), "lambda-h"), "Tm", False),
    ],
)
def test_what_does_not_suit_is_refused(job, field, lacking):
    assert [(objection.field, objection.lacking) for objection in errors(job)] == [(field, lacking)]


def test_measured_sets(shared):
    sets = json.loads((shared / "data" / "wider.json").read_text(encoding="utf-8"))
    by_nrtl = []
    for known in [one for one in sets if one["kind"] == "in_liquids" and len(one["M"]) == 2][::40]:
        T, _, x = np.transpose(known["points"])
        line = np.exp(np.polyval(np.polyfit(1 / T, np.log(x), 1), 1 / T))
        system = made(x, T, Tm=known.get("Tm"), Hfus=known.get("Hfus"))
        assert fitted(system, "van't Hoff").aapd <= 100 * np.abs(line / x - 1).mean()
        by_nrtl.append(fitted(system, "NRTL").aapd)
    assert np.median(by_nrtl) < 3


def test_a_fit_keeps_gamma_plausible_but_a_low_gamma_is_no_split():
    system = made(np.exp(6.5 - 3100 / T))
    given = fitted(system, "NRTL", held({"b12": -1500, "b21": 1000, "alpha": 0.3}))
    lowest = [
        fit.model.coefficients.parameter_set(0, fit.model.theta).at(300.0).ln_gamma(np.eye(2)).min()
        for fit in (given, fitted(system, "NRTL"))
    ]
    assert lowest[0] < np.log(1e-3) < lowest[1] and given.status == "consistent"


def test_a_large_set_is_fitted_to_its_scatter():
    """The search starts on a sample of the points, and must end on all of them."""
    rng = np.random.default_rng(0)
    temperatures = np.repeat(T, 30)
    x = np.exp(2 - 1800 / temperatures)
    measured = x * np.exp(0.02 * rng.standard_normal(len(x)))
    fit = fitted(made(measured, temperatures), "NRTL")
    assert fit.status == "consistent"
    assert fit.aapd < 1.02 * 100 * np.abs(x / measured - 1).mean()


def test_the_search_keeps_a_sound_valley_beside_one_that_nearly_splits(shared):
    """Roflumilast in dimethyl sulfoxide. The other valley has b12 at its bound, and misses 323 K 250-fold."""
    sets = json.loads((shared / "data" / "wider.json").read_text(encoding="utf-8"))
    data = next(one for one in sets if one["id"].startswith("roflumilast+dimethyl-sulfoxide~"))
    system = liquid_system([(T, x, 0) for T, _, x in data["points"]], Tm=data["Tm"], Hfus=data["Hfus"])
    fit = fitted(system, "NRTL")
    assert fit.aapd < 2.06 and fit.held_out_aapd < 3.5
