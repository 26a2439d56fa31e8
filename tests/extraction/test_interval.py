import numpy as np
import pytest

from tests.extraction.duties import TYPE_1, by_mole, design


def errors(*half_widths):
    return lambda lines: np.repeat(np.array(half_widths)[:, None], lines.shape[2], 1)


def test_an_error_in_the_solute_s_ratio_moves_the_recovery_as_kremser_says():
    immiscible = by_mole([[0, 1.0, 14], [0.3, 0, 0.2], [14, -0.1, 0]], 0.05)
    result = design(immiscible, errors(0.5, 0.2, 0.5), F=(1 - 1e-9, 1e-9, 0), solvent=40, stages=5)
    stage = result.profile[0]
    factor = stage.extract.flow * stage.extract.x[1] / (stage.raffinate.flow * stage.raffinate.x[1])
    expected = [1 - 1 / ((factor * np.exp(shift)) ** np.arange(6)).sum() for shift in (-0.2, 0.2)]
    assert result.recovery_interval == pytest.approx(expected, abs=1e-6)


def test_it_moves_the_solvent_flow_by_as_much_and_the_stages_as_kremser_says():
    immiscible = by_mole([[0, 1.0, 14], [0.3, 0, 0.2], [14, -0.1, 0]], 0.05)
    given = {"error": errors(0.5, 0.2, 0.5), "F": (1 - 1e-9, 1e-9, 0), "recovery": 0.9}
    sized, least = design(immiscible, stages=5, **given), design(immiscible, **given)
    assert sized.solvent_interval == pytest.approx(sized.solvent * np.exp([-0.2, 0.2]), rel=1e-4)
    assert least.solvent_interval == pytest.approx(least.minimum_solvent * np.exp([-0.2, 0.2]), rel=1e-4)
    factors = 0.9 * 1.5 * np.exp([0.2, -0.2])
    kremser = np.log(10 * (1 - 1 / factors) + 1 / factors) / np.log(factors)
    assert design(immiscible, times_minimum=1.5, **given).stages_interval == pytest.approx(kremser, abs=0.07)
    assert design(immiscible, times_minimum=1.1, **given).stages_interval[1] == np.inf


def test_no_error_leaves_no_width_and_no_estimate_of_it_no_interval():
    exact = design(error=errors(0, 0, 0), solvent=60, stages=3)
    assert exact.recovery_interval == pytest.approx((exact.recovery, exact.recovery))
    assert design(error=lambda lines: None, solvent=60, stages=3).recovery_interval is None


def test_doubt_about_the_mutual_solubility_widens_it_too():
    alone, together = (
        np.ptp(design(TYPE_1, errors(other, 0.05, other), solvent=30, stages=4).recovery_interval)
        for other in (0, 0.5)
    )
    assert together > 1.1 * alone > 0


def test_a_long_cascade_s_interval_reaches_down_to_its_pinch():
    result = design(error=errors(0, 0.3, 0), solvent=45, stages=100)
    low, high = result.recovery_interval
    assert 0.85 < low < 0.9 < 0.998 < result.recovery <= high <= 1
