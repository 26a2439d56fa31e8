import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.equilibrium.liquids import TESSIER_1, THREE_LIQUIDS, nrtl, random_nrtl
from xlthermo.equilibrium import NotConverged, flash, flash_many, tangent_plane_minimum
from xlthermo.models.activity.segments import SegmentedLiquid


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 6))
def test_a_batch_finds_the_liquids_that_the_minimisation_of_g_finds(seed, n):
    liquid, rng = random_nrtl(seed, n), np.random.default_rng(seed)
    feeds = rng.dirichlet(np.full(n, 0.6), 6).T
    feeds[0, 0] = 0
    split = flash_many(liquid, feeds)
    for k, feed in enumerate((feeds / feeds.sum(0)).T):
        alone = flash(SegmentedLiquid(liquid, 0.5), feed)  # the same liquid, for which no shortcut is taken
        expected = sorted((alone.x * alone.fractions).T.tolist(), key=sum)
        found = sorted((split.x * split.fractions)[:, split.fractions[:, k] > 0, k].T.tolist(), key=sum)
        assert np.array(found) == pytest.approx(np.array(expected), abs=1e-8)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 4))
def test_a_trace_of_a_further_liquid_is_never_missed(seed, n):
    liquid, rng = random_nrtl(seed, n), np.random.default_rng(seed)
    split = flash_many(liquid, rng.dirichlet(np.ones(n), 8).T)
    present = split.fractions > 0
    shares = present * np.where(np.arange(len(present)) == 0, 1e-5, 1)[:, None]
    again = flash_many(liquid, (split.x * shares).sum(1))
    assert again.x == pytest.approx(split.x, abs=1e-6)


@pytest.mark.parametrize("liquid", [TESSIER_1, THREE_LIQUIDS])
def test_every_feed_of_a_large_batch_is_balanced_stable_and_in_order(liquid):
    feeds = np.random.default_rng(0).dirichlet(np.ones(3), 300).T
    split = flash_many(liquid, feeds)
    assert (split.x * split.fractions).sum(1) == pytest.approx(feeds, abs=1e-12)
    assert tangent_plane_minimum(liquid, split.x[:, 0])[0].min() > -1e-10
    assert (np.diff(split.x[0], axis=0) <= 0).all()


def test_a_flash_that_fails_has_no_liquid():
    with np.errstate(all="ignore"):
        overflowing = nrtl([[0, -5000.0], [-5000, 0]], 0.3)
    assert not flash_many(overflowing, [[0.5], [0.5]]).fractions.any()
    with pytest.raises(NotConverged, match="no stable state"):
        flash(overflowing, [0.5, 0.5])


def test_no_feeds_give_no_liquids():
    assert flash_many(TESSIER_1, np.zeros((3, 0))).x.shape == (3, 0, 0)
