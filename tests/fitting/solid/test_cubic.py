import pickle
from dataclasses import replace

import numpy as np
import pytest

from tests.known import held
from tests.solids import CO2, MEASURED, NAPHTHALENE, PSUB, errors, fitted, solid_system, values
from xlthermo.domain import Antoine, Bound, Component, Conditions, Job, Solubility, System, VaporPressure
from xlthermo.equilibrium.solid import Saturation
from xlthermo.fitting import run_jobs, vet
from xlthermo.models.eos import EQUATIONS, PRSV, Mixture
from xlthermo.regression.optimizers import OPTIMIZER_NAMES

T = np.repeat([308.0, 318.0, 328.0], 6)
P = np.tile([90.0, 110, 140, 180, 240, 320], 3)


def made(kij, lij=0.0, model="PRSV", T=T, **changes):
    """Solubilities from known parameters, with ln Psub = 21 − 10000/T."""
    mixture = Mixture.of(EQUATIONS[model], (CO2, NAPHTHALENE), T, P).interacting(kij, lij)
    y = Saturation.of(mixture, 21 - 10_000 / T, NAPHTHALENE.Vs).solubility()
    known = {"vapor_pressures": (), "antoine": Antoine(21, 10_000, 0, "ln(P/bar) = A - B/T")}
    return solid_system(zip(T, P, y, strict=True), **known | changes)


@pytest.mark.parametrize("model", EQUATIONS)
def test_known_parameters_are_fitted_back(model):
    system = made(np.repeat([0.05, 0.06, 0.08], 6), -0.04, model, antoine=None)
    fit = fitted(system, model, fit="kij, lij, psub")
    found = values(fit)
    assert fit.aapd < 1e-3 and fit.free_parameters == 8 and not fit.warnings
    assert [found[name] for name in ("kij@308", "kij@328", "lij@318")] == pytest.approx(
        [0.05, 0.08, -0.04], abs=1e-4
    )
    assert [found["A"], found["B"], found["Enthalpy of sublimation"]] == pytest.approx(
        [21, 10_000, 83.14], rel=1e-3
    )
    assert fit.points[0].enhancement == pytest.approx(
        fit.points[0].measured * 90 / np.exp(21 - 1e4 / 308), rel=1e-3
    )


def test_kij_is_per_isotherm_constant_or_linear():
    system = made(0.05 + 0.001 * (T - 308))
    each, constant, linear = (
        fitted(system, "PRSV", fit="kij", temperature=t) for t in ("isotherm", "constant", "linear")
    )
    assert [fit.free_parameters for fit in (each, constant, linear)] == [3, 1, 2]
    assert max(each.aapd, linear.aapd) < 1e-3 < 1 < constant.aapd
    assert values(linear)["dkij/dT"] == pytest.approx(0.001, rel=1e-3)


def test_a_wandering_temperature_is_one_isotherm():
    fit = fitted(made(0.07, T=T + np.tile([-0.3, 0.2, 0, 0.1, -0.2, 0.2], 3)), "PRSV")
    assert [(isotherm.T, isotherm.points) for isotherm in fit.isotherms] == [(308, 6), (318, 6), (328, 6)]
    assert fit.aapd < 1e-3 and fit.free_parameters == 3


def test_the_fit_is_the_lowest_aapd_of_a_scan():
    system = solid_system(MEASURED[9:20])
    scan = [fitted(system, "SRK", held({"kij": kij})).aapd for kij in np.linspace(0.07, 0.13, 31)]
    assert min(scan) - 0.5 < fitted(system, "SRK", fit="kij", plausible="no").aapd <= min(scan)


def test_seeds_agree_and_the_fit_survives_pickling():
    first, second = (
        fitted(solid_system(), "PRSV", seed=seed, fit="kij,lij,psub", plausible="no") for seed in (0, 1)
    )
    assert first.aapd == pytest.approx(second.aapd, rel=0.01) and first.aapd < 8
    again = pickle.loads(pickle.dumps(first))
    assert again.model.solubility(*np.array(MEASURED).T[:2]).tolist() == [p.calculated for p in first.points]


@pytest.mark.parametrize("optimizer", OPTIMIZER_NAMES[1:])
def test_every_optimizer_fits(optimizer):
    bare, polished = (
        fitted(made(0.07), "PRSV", (), optimizer, fit="kij", iterations="8", polish=p) for p in ("no", "yes")
    )
    assert bare.aapd == pytest.approx(bare.history[-1][1]) and polished.aapd < 1e-3 < bare.aapd


def test_a_point_with_no_dilute_solution_is_named_and_not_clipped():
    points = [(308.15, 150, 0.016), (318.15, 92.2, 0.002), (328.15, 250, 0.05)]
    fit = fitted(solid_system(points), "PRSV", held({"kij": 0.095}))
    assert [p.calculated for p in fit.points] == [
        pytest.approx(y, rel=1e-4) for y in (0.016086, 0.0018035)
    ] + [None]
    assert fit.status == "inconsistent" and fit.free_parameters == 0
    assert "no dilute solution" in fit.reasons[0] and "328.15 K and 250 bar" in fit.reasons[0]
    assert fit.aapd == pytest.approx((0.5375 + 9.825) / 2, abs=0.01)
    [failed] = run_jobs([Job(solid_system(points[2:]), "PRSV", bounds=held({"kij": 0.095}))])
    assert failed.status == "failed" and "no dilute solution" in failed.reasons[0]


def test_a_point_that_is_not_supercritical_is_named():
    fit = fitted(solid_system([(308, 60, 2e-4), (298, 150, 0.009), *MEASURED[:9]]), "PR")
    assert [p.remark for p in fit.points[:3]] == ["not supercritical"] * 2 + [""]
    assert any("not supercritical at 308 K and 60 bar" in note for note in fit.notes)


def test_bounds_hold_and_are_flagged():
    fit = fitted(made(0.07), "PRSV", [Bound("KIJ", min=0.08), Bound("kij@318", value=0.2, fixed=True)])
    assert [p.value for p in fit.parameters] == pytest.approx([0.08, 0.2, 0.08, 0])
    assert any("At a bound" in flag and "kij@308" in flag for flag in fit.warnings)
    assert fitted(made(0.07, antoine=None), "PRSV", held({"kij": 0.07, "A": 21, "B": 10_000})).aapd < 1e-6
    assert values(fitted(made(0.07, antoine=None), "PRSV", held({"A": 21})))["B"] == pytest.approx(
        1e4, rel=1e-4
    )


def test_a_good_aapd_does_not_hide_values_that_are_not_physical():
    fit = fitted(made(np.repeat([0.1, 0.45, 0.1], 6)), "PRSV")
    assert fit.aapd < 1e-3 and fit.status == "consistent"
    first, second = (finding.message for finding in fit.findings if finding.code == "unphysical")
    assert "kij is 0.45" in first and "jumps" in second


def test_one_isotherm_fits_its_sublimation_pressure_but_no_slope():
    fit = fitted(solid_system(MEASURED[:9], vapor_pressures=()), "PRSV")
    assert fit.free_parameters == 2 and not fit.implied and any("cannot determine B" in n for n in fit.notes)


def test_predictions_flag_extrapolation():
    states = (Conditions(313, 150), Conditions(350, 150), Conditions(318, 500), Conditions(318, 140))
    fit = fitted(replace(made(0.07), predictions=states), "PRSV")
    assert [p.extrapolation[:4] for p in fit.predictions] == ["", "T is", "P is", ""]
    assert fit.predictions[3].y == fit.points[8].calculated


def liquid_rows(component, kappa1, T):
    return tuple(map(VaporPressure, T, PRSV.vapor_pressure(component, T, kappa1), ["liquid"] * len(T)))


@pytest.mark.parametrize("kappa1", [-0.5, 0.0335, 0.3])
def test_kappa1_is_fitted_to_the_liquids_rows_unless_typed(kappa1):
    rows = liquid_rows(NAPHTHALENE, kappa1, np.linspace(360, 500, 6))
    fluid = replace(CO2, kappa1=None, vapor_pressures=liquid_rows(CO2, 0.045, np.linspace(220, 300, 5)))
    fit = fitted(made(0.07, kappa1=None, vapor_pressures=rows, fluid=fluid), "PRSV")
    assert [k.value for k in fit.kappa1] == pytest.approx([0.045, kappa1], abs=1e-5)
    assert max(k.aapd for k in fit.kappa1) < 1e-3
    typed = fitted(made(0.07, vapor_pressures=rows), "PRSV").kappa1[1]
    assert typed.value == 0.03297 and typed.aapd > 1e-2 and len(typed.points) == 6


def test_kappa1_is_fitted_to_antoine_constants_over_a_range():
    hot = np.array([380.0, 420.0])
    slope, A = np.polyfit(1 / hot, np.log(PRSV.vapor_pressure(NAPHTHALENE, hot, 0.1)), 1)
    system = solid_system(MEASURED[:9], kappa1=None, antoine=Antoine(A, -slope, 0, "ln(P/bar) = A - B/T"))
    kappa = fitted(system, "PRSV", antoine_from="380", antoine_to="420").kappa1[1]
    assert kappa.value == pytest.approx(0.1, abs=0.005) and kappa.aapd < 1 and "380 to 420 K" in kappa.source


@pytest.mark.parametrize(
    "job, field, words",
    [
        (Job(solid_system(Vs=None), "PR"), "Vs", "needs Vs"),
        (Job(solid_system(Tc=75.0), "PR"), "Tc", "cannot be a solid"),
        (Job(solid_system([]), "PR"), "model", "has none"),
        (Job(solid_system([(308, 100, 0.0)]), "PR"), "y", "between 0 and 1"),
        (Job(solid_system([(308, 100, 0.9)]), "PR"), "y", "dilute"),
        (Job(solid_system(MEASURED[:2]), "PR", options={"fit": "kij,lij,psub"}), "options", "3 parameters"),
        (Job(solid_system(), "PR", options={"fit": "kij,lji"}), "options", '"lji"'),
        (Job(solid_system(), "PRSV", options={"antoine_from": "500"}), "options", "antoine_to"),
        (Job(solid_system(), "PR", optimizer="ga", options={"iterations": "20000"}), "options", "limit"),
        (Job(solid_system(), "SRK", bounds=held({"kappa1": 0.1})), "parameter", "no parameter"),
        (Job(solid_system(), "SRK", bounds=held({"kij@300": 0.1})), "parameter", "no parameter"),
        (Job(solid_system(), "SRK", bounds=(Bound("kij", fixed=True),)), "value", "no Value"),
        (
            Job(solid_system(vapor_pressures=(), antoine=Antoine(11.7, 2620, -52.5)), "PR"),
            "antoine",
            "above 1 bar",
        ),
        (
            Job(solid_system(kappa1=None, vapor_pressures=(VaporPressure(400, 5e3, "liquid"),)), "PRSV"),
            "P",
            "critical",
        ),
    ],
)
def test_a_bad_job_is_refused_with_its_cause(job, field, words):
    [objection] = errors(job)
    assert objection.field == field and words in objection.message


def test_a_bound_on_what_is_not_fitted_is_a_warning():
    [objection] = vet(Job(solid_system(), "PR", options={"fit": "kij"}, bounds=(Bound("lij", -0.1, 0.1),)))
    assert objection.severity == "warning" and "fit=kij,lij" in objection.message


def test_the_given_sublimation_pressure_is_reported_for_each_isotherm():
    fit = fitted(solid_system([(T, 150, 0.02) for T in (308.15, 318.15)]), "SRK")
    assert [isotherm.values["Psub"] for isotherm in fit.isotherms] == pytest.approx(
        [PSUB[308.15], PSUB[318.15]]
    )


@pytest.mark.parametrize(
    "system, names",
    [
        (made(0.07), {"kij@308", "kij@318", "kij@328"}),
        (made(0.07, antoine=None), {"kij", "A", "B"}),
        (made(0.07, antoine=Antoine(15, 10_000, 0, "ln(P/bar) = A - B/T")), {"kij", "A", "B"}),
        (made(-0.1, -0.4, antoine=None), {"kij", "lij", "A", "B"}),
    ],
)
def test_by_default_it_fits_what_the_data_needs(system, names):
    fit = fitted(system, "PRSV")
    assert fit.usable and fit.aapd < 1e-3
    assert {p.name for p in fit.parameters if not p.fixed} == names


def with_cosolvent(points):
    components = (
        Component("CO2", Tc=304.2, Pc=73.83, omega=0.224),
        Component("solid", Tc=752, Pc=45.6, omega=0.62, Vs=92.5, antoine=Antoine(9.4, 4600, 0)),
        Component("ethanol", Tc=513.9, Pc=61.4, omega=0.644),
    )
    rows = tuple(Solubility(T, P, y, cosolvent=share) for T, P, share, y in points)
    return System("mixed", components, solubilities=rows)


def test_the_known_answer_with_a_cosolvent():
    system = with_cosolvent([(318.15, 150, 0, 0.0013059), (318.15, 150, 0.035, 0.0039546)])
    fit = fitted(system, "PR", held({"kij": 0.03, "k13": 0.09, "k23": -0.2}))
    assert fit.free_parameters == 0 and fit.aapd < 0.005
    assert [p.cosolvent_enhancement for p in fit.points] == [None, pytest.approx(3.0283, rel=1e-4)]

    states = [(T, P, share) for T in (308.0, 318.0) for P in (130, 180, 250) for share in (0, 0.02, 0.035)]
    y = fit.model.solubility(*np.transpose(states))
    system = with_cosolvent([(*state, own) for state, own in zip(states, y, strict=True)])
    found = values(fitted(system, "PR", held({"k13": 0.09})))
    assert [found["kij@308"], found["k23"]] == pytest.approx([0.03, -0.2], abs=1e-5)


def test_a_cosolvent_needs_its_component_and_a_third_component_its_cosolvent():
    system = with_cosolvent([(318, 150, 0.02, 1e-3), (318, 200, 0.02, 2e-3)])
    [missing] = errors(Job(replace(system, components=system.components[:2]), "PR"))
    [spare] = errors(Job(with_cosolvent([(318, 150, 0, 1e-3)]), "PR"))
    assert (missing.field, spare.field) == ("cosolvent", "components")


def test_estimated_constants_are_named_beside_the_result():
    fit = fitted(made(0.07, estimated=("Tc", "Vs", "Tm")), "PRSV")
    assert fit.usable and [warning for warning in fit.warnings if 'Tc, Vs of "naphthalene"' in warning]


@pytest.mark.parametrize("plausible", ["yes", "no"])
def test_a_large_molecule_is_fitted_by_its_stable_solution(plausible):
    """Its melt holds under 20 mol % of it, and can pass for a dilute solution."""
    P = np.tile([200.0, 240, 280, 320, 360, 400], 3)
    y = np.exp(-1 - 5000 / T + P / 200)
    large = {"M": 537, "Tc": 1031, "Pc": 5.3, "omega": 0.39, "Vs": 600, "kappa1": 0, "vapor_pressures": ()}
    system = solid_system(zip(T, P, y, strict=True), **large)
    fit = fitted(system, "PRSV", fit="kij,lij,psub", plausible=plausible)
    assert fit.aapd < 20
