from dataclasses import replace
from math import log, log10

import numpy as np
import pytest

from tests.solids import NAPHTHALENE, PSUB
from xlthermo.domain import Antoine, VaporPressure, XlthermoError
from xlthermo.domain.findings import Refusal
from xlthermo.models.antoine import read_antoine
from xlthermo.models.sublimation import given_sublimation, sort_by_phase

T = np.array([308.15, 328.15])
LN10, MMHG = log(10), log10(760 / 1.01325)


@pytest.mark.parametrize(
    "form, A, B, C",
    [
        ("log10(P/bar) = A - B/(T/K + C)", 6.7, 2620, -52.5),
        ("log10(P/Pa) = A − B/(T/K − C)", 11.7, 2620, 52.5),
        ("LOG10 (P / kPa) = A – B / (C + T/K)", 8.7, 2620, -52.5),
        ("log₁₀(P/MPa) = A + B/(T + C)", 5.7, -2620, -52.5),
        ("ln(P/Pa) = A - B/(T/K + C)", 11.7 * LN10, 2620 * LN10, -52.5),
        ("ln P[kPa] = A - B/(T[K] + C)", 8.7 * LN10, 2620 * LN10, -52.5),
        ("ln Psat (bar) = A - B/(C + T(K))", 6.7 * LN10, 2620 * LN10, -52.5),
        ("log10(P/mmHg) = A - B/(T/°C + C)", 6.7 + MMHG, 2620, 220.65),
        ("log10(P/mmHg) = A - B/(T/C + C)", 6.7 + MMHG, 2620, 220.65),
        ("lg(p/Torr) = A - B/(t/℃ + C)", 6.7 + MMHG, 2620, 220.65),
        ("log(P/mm Hg) = A - (B/(T/degC + C))", 6.7 + MMHG, 2620, 220.65),
        ("log10(P) = A - B/(T + C), P in mmHg, T in °C", 6.7 + MMHG, 2620, 220.65),
        ("log P = A - B/(T + C) with T in C and P in mmHg", 6.7 + MMHG, 2620, 220.65),
        ("log10 P = A - B/(T + C) (P in Pa, T in K)", 11.7, 2620, -52.5),
        ("log10 P = A - B/(T + C) [mmHg, °C]", 6.7 + MMHG, 2620, 220.65),
        ("log10(P/atm) = A - B/(T/°F + C)", 6.7 - log10(1.01325), 2620 * 1.8, 459.67 - 52.5 * 1.8),
        ("P/bar = 10^(A - B/(T/K + C))", 6.7, 2620, -52.5),
        ("P_sub [Pa] = exp(A - B/(T - C))", 11.7 * LN10, 2620 * LN10, 52.5),
    ],
)
def test_every_usual_form_gives_the_same_pressure(form, A, B, C):
    curve = read_antoine(Antoine(A, B, C, form))
    assert curve.ln_pressure(T) == pytest.approx(LN10 * (6.7 - 2620 / (T - 52.5)))


@pytest.mark.parametrize("form", ["ln(P/bar) = A - B/T", "ln(P/bar) = A - B/(T/K)", "ln(P/bar) = A - B/T(K)"])
def test_a_form_may_have_no_C(form):
    assert read_antoine(Antoine(20, 9000, 0, form)).ln_pressure(T) == pytest.approx(20 - 9000 / T)


@pytest.mark.parametrize(
    "form, words",
    [
        ("NIST", "cannot be read"),
        ("log10(P/bar) = A - B/T + C", "cannot be read"),
        ("log10(P/furlong) = A - B/(T + C)", "cannot be read"),
        ("log10(P/bar) = A - B/(T + C), P in Pa", "cannot be read"),
        ("ln P = A - B/(T + C)", "unit of P"),
        ("log10(P/bar) = A - B/(t + C)", "K or °C"),
        ("log10(P/bar) = A - B/T", "has no C"),
    ],
)
def test_a_form_in_doubt_is_refused(form, words):
    with pytest.raises(XlthermoError, match=words):
        read_antoine(Antoine(6.7, 2620, -52.5, form))


@pytest.mark.parametrize(
    "constants, words",
    [
        ((11.7, 2620, -52.5), "above 1 bar"),
        ((-20, -2620, 0), "falls with T"),
        ((6.7, 2620, -320), "does not exist"),
    ],
)
def test_antoine_constants_that_cannot_be_right_are_named(constants, words):
    solid = replace(NAPHTHALENE, vapor_pressures=(), antoine=Antoine(*constants))
    assert refusal(solid, words).field == "antoine"


def refusal(solid, words):
    with pytest.raises(Refusal, match=words) as raised:
        given_sublimation(solid, T)
    return raised.value.objection


def with_rows(rows, phase="solid"):
    return replace(NAPHTHALENE, vapor_pressures=tuple(VaporPressure(*row, phase) for row in rows))


def test_rows_are_used_as_typed_and_extended_straight():
    curve = given_sublimation(with_rows(reversed(PSUB.items()), None), T)[0]
    assert np.exp(curve.ln_pressure(np.array(list(PSUB)))) == pytest.approx(list(PSUB.values()))
    assert np.exp(curve.ln_pressure(np.array([338.15]))) == pytest.approx(3.48e-3, rel=0.01)


def test_scattered_rows_are_smoothed():
    curve, source = given_sublimation(with_rows([*PSUB.items(), (318.3, 68e-5)]), T)
    assert "smoothed" in source
    assert np.exp(curve.ln_pressure(T)) == pytest.approx([28.71e-5, 159.02e-5], rel=0.03)


@pytest.mark.parametrize("phase", ["solid", None])
@pytest.mark.parametrize(
    "rows, words", [([(308, 28.7), (318, 69.8)], "above 1 bar"), ([(308, 7e-4), (318, 3e-4)], "falls with T")]
)
def test_rows_that_cannot_be_right_are_named(rows, words, phase):
    solid = with_rows(rows, phase)
    assert refusal(solid, words).subject in solid.vapor_pressures


def test_hot_rows_with_no_phase_are_the_liquids():
    solid, liquid = sort_by_phase(with_rows([(308, 3e-4), (400, 0.05), (490, 1.0)], None), 328)
    assert [row.T for row in solid] == [308] and [row.T for row in liquid] == [400, 490]
