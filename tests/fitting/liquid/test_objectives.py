from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.fitting.liquid.made import fit
from tests.known import DODECANE, PAPER_NRTL, held
from xlthermo.constraints.tolerances import FINE
from xlthermo.domain import Feed, Job
from xlthermo.domain.composition import to_mole
from xlthermo.fitting import method
from xlthermo.fitting.liquid.objectives import OBJECTIVES
from xlthermo.fitting.liquid.parameters.coefficients import Coefficients
from xlthermo.fitting.liquid.prediction.feeds import flash_feeds
from xlthermo.fitting.liquid.search.regression import LiquidRegression
from xlthermo.models.activity import MODELS
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.regression.optimizers import OPTIMIZER_NAMES

FITTED_MODELS = [model.name for model in MODELS if model.terms and not model.objections(DODECANE.components)]
M = np.array([c.M for c in DODECANE.components])


@pytest.mark.parametrize("name", OBJECTIVES)
def test_slopes_equal_differences(name):
    job = Job(DODECANE, "NRTL", name)
    settings = {option.name: option.default for option in method("NRTL").options(job)}
    objective = OBJECTIVES[name]
    coefficients = Coefficients(Nrtl, [job], [objective.measured_temperatures(DODECANE)], objective.has_prior)
    regression = LiquidRegression(coefficients, objective, settings)
    theta = np.array([1.5, 1.6, 6.8, 2.2, -1.1, 1.5, 3.3, 2.3, 3.3])
    theta = np.insert(theta, range(1, 7), 0.1) if objective.has_prior else theta
    unconstrained = partial(regression.evaluate, resolution=FINE, free=True)
    here = unconstrained(theta[None])
    more, less = (unconstrained(theta + h * np.eye(len(theta))).objective for h in (1e-4, -1e-4))
    assert 2 * here.gradient[0] == pytest.approx((more - less) / 2e-4, rel=2e-3, abs=2e-4)
    assert np.argsort(regression.losses(theta + 0.01 * np.eye(len(theta)))).tolist() == (
        np.argsort(unconstrained(theta + 0.01 * np.eye(len(theta))).objective).tolist()
    )


def test_activity_and_k_value_are_the_papers_measures():
    judged = {name: fit(DODECANE, "NRTL", name, bounds=held(PAPER_NRTL)) for name in ("activity", "k-value")}
    liquid, gaps, deviations = judged["activity"].parameter_set.at(298.2), [], []
    for line in DODECANE.tie_lines:
        w = np.array(line.phases).T
        x, z = to_mole(w, M), to_mole(w.mean(1), M)
        gamma = np.exp(liquid.ln_gamma(x))
        K = gamma[:, 0] / gamma[:, 1]
        share = brentq(lambda s, z=z, K=K: (z * (K - 1) / (1 + s * (K - 1))).sum(), 0, 1)
        first = M * z / (1 + share * (K - 1))
        gaps.append(np.diff(x * gamma))
        deviations.append(np.column_stack([first / first.sum(), K * first / (K * first).sum()]) - w)
    assert judged["activity"].objective_value == pytest.approx(np.square(gaps).sum())
    assert judged["k-value"].objective_value == pytest.approx(np.sqrt(np.square(deviations).mean()))
    assert judged["activity"].rmsd == judged["k-value"].rmsd == pytest.approx(0.00312, abs=5e-6)


def test_sorensen_s_terms_shrink_parameters_and_hold_the_dilute_distribution():
    def size(fitted):
        return np.square(fitted.parameter_set.b).sum()

    light = fit(
        DODECANE, "UNIQUAC", "sorensen", penalty=0, dilution_weight=1, distribution=1.2, effort="quick"
    )
    heavy = fit(DODECANE, "UNIQUAC", "sorensen", penalty=1e-3, dilution_weight=0, effort="quick")
    first, second = flash_feeds(light.predictor, [Feed(298.2, (0.5, 1e-9, 0.5))])[0].phases
    assert second.x[1] / first.x[1] == pytest.approx(1.2, rel=0.01)
    assert size(heavy) < size(light)


@pytest.mark.parametrize("optimizer", OPTIMIZER_NAMES[1:])
def test_each_optimizer_polished_fits_dodecane(optimizer):
    fitted = fit(DODECANE, "NRTL", "composition", optimizer, evaluations=8000)
    assert fitted.status == "consistent"
    assert fitted.rmsd <= 0.0015
    assert fitted.history[-1][1] < fitted.history[0][1]


@pytest.mark.parametrize(("model", "objective"), list(product(FITTED_MODELS, OBJECTIVES)))
def test_every_model_objective_and_optimizer_go_together(model, objective):
    # The optimizers know nothing of models, so each pairing meets a different one.
    turn = FITTED_MODELS.index(model) + list(OBJECTIVES).index(objective)
    bare = fit(DODECANE, model, objective, OPTIMIZER_NAMES[1 + turn % 5], evaluations=1000, polish="no")
    searched = fit(DODECANE, model, objective, effort="quick")
    assert bare.objective_value == pytest.approx(bare.history[-1][1], rel=1e-3)
    assert searched.status == ("inconsistent" if model == "Wilson" else "consistent")
    assert searched.rmsd > 0
    if model == "Wilson":
        assert "cannot give two liquids" in bare.reasons[0]
