"""The engine, on problems that have nothing to do with liquids."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import t as student

from xlthermo.regression.least_squares import Candidates, Descent, minimise
from xlthermo.regression.parameters import Parameters
from xlthermo.regression.residuals import Loss, Residuals, heavy_tails, sum_of_squares, unknown_variance
from xlthermo.regression.statistics import Covariance, t_quantile

X = np.linspace(0, 1, 9)
DESIGN, Y = np.c_[np.ones(9), X], 1 + 2 * X + 0.05 * np.cos(9 * X)


def box(*ranges):
    parameters = Parameters()
    for limits in ranges:
        parameters.vary(limits)
    return parameters


def line(theta):
    return Residuals(theta @ DESIGN.T - Y, np.tile(DESIGN, (len(theta), 1, 1)))


def solved(parameters, constraints=lambda theta: None):
    def evaluate(theta, starts=()):
        squares = line(theta).squares
        loss = Loss(np.log(squares), line(theta).times(squares[:, None] ** -0.5))
        return Candidates.of(theta, loss, constraints(theta), starts)

    starts = np.random.default_rng(0).uniform(parameters.low, parameters.high, (4, 2))
    return minimise(evaluate, evaluate(starts), parameters, Descent(300, 60, 1e-10)).theta


def test_every_start_reaches_the_least_squares_line():
    assert solved(box((-9, 9), (-9, 9))) == pytest.approx(
        np.tile(np.linalg.lstsq(DESIGN, Y)[0], (4, 1)), abs=1e-5
    )


def test_a_bound_holds():
    assert solved(box((-9, 9), (0, 1.5))) == pytest.approx(
        np.tile([np.mean(Y - 1.5 * X), 1.5], (4, 1)), abs=1e-4
    )


def test_a_constraint_is_followed_to_its_best_point():
    def at_most_two_at_the_end(theta):
        return Residuals(2 - theta.sum(1, keepdims=True), -np.ones((len(theta), 1, 2)))

    slope = (X - 1) @ (Y - 2) / ((X - 1) @ (X - 1))
    found = solved(box((-9, 9), (-9, 9)), at_most_two_at_the_end)
    assert found == pytest.approx(np.tile([2 - slope, slope], (4, 1)), abs=1e-3)


@pytest.mark.parametrize(
    "loss", [sum_of_squares, lambda own: heavy_tails(own, 3), lambda own: unknown_variance(own, 9, 2, 1)]
)
@given(st.floats(-3, 3), st.floats(-3, 3))
def test_a_loss_s_weighted_residuals_give_its_gradient(loss, a, b):
    values, jacobian = loss(line(np.array([[a, b]]))).residuals
    ahead, behind = (loss(line([a, b] + step * np.eye(2))).value for step in (1e-6, -1e-6))
    assert 2 * values[0] @ jacobian[0] == pytest.approx((ahead - behind) / 2e-6, abs=1e-4)


def test_the_covariance_is_the_textbook_s_and_bounds_only_cap_it():
    wide = Covariance.linearised(box((-1e5, 1e5), (-1e5, 1e5)), DESIGN / 0.1)
    assert wide.root @ wide.root.T == pytest.approx(0.01 * np.linalg.inv(DESIGN.T @ DESIGN))
    blind = Covariance.linearised(box((-9, 9), (0, 1)), DESIGN * [10, 0])
    assert blind.errors(np.eye(2)) == pytest.approx([1 / 30, 0.5], rel=1e-3)


@pytest.mark.parametrize("dof", [3, 5, 12, 100])
def test_student_s_t(dof):
    assert t_quantile(dof) == pytest.approx(student.ppf(0.975, dof), rel=0.01)
