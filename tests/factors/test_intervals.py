import numpy as np
import pytest

from fmqr_core.errors import InputError
from fmqr_core.factors.intervals import block_length, bootstrap, ranks
from fmqr_core.solver.exact import fit

SCALES = np.array([1.0, 2.0, 2.0, 4.0, 8.0])


def sample(rows=400, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.random((rows, 3))
    return X, rng.standard_normal((rows, 5)) * X.sum(axis=1, keepdims=True) * SCALES


def intervals(X, Y, lam=0.02, **options):
    options = {"resamples": 20, "workers": 1} | options
    return bootstrap(X, Y, fit(X, Y, 0.1, lam), **options)


def ends(found, name="loading"):
    return found.table[[f"{name}_low", f"{name}_high"]].to_numpy()


def test_distinct_firms_keep_their_rank_and_equal_ones_share_theirs():
    found = intervals(*sample(), resamples=40)
    assert ends(found, "rank").tolist() == [[5, 5], [3, 4], [3, 4], [2, 2], [1, 1]]


def test_intervals_narrow_with_the_root_of_the_rows():
    short, long = (np.diff(ends(intervals(*sample(rows)))).mean() for rows in (200, 3200))
    assert 2.8 < short / long < 5.5


def test_the_seed_decides_the_intervals():
    first, other = (ends(intervals(*sample(), seed=seed)) for seed in (0, 1))
    assert not np.array_equal(first, other)


@pytest.mark.cluster
def test_the_workers_do_not_change_the_intervals():
    assert np.array_equal(*(ends(intervals(*sample(), workers=count)) for count in (1, 2)))


def test_blocks_grow_when_breaches_come_in_spells():
    X, Y = sample(1000)
    stormy = Y * np.repeat(np.random.default_rng(1).choice([1, 6], 20), 50)[:, None]
    calm, clustered = (block_length(X, y, fit(X, y, 0.1, 0.02)) for y in (Y, stormy))
    assert calm <= 3 and clustered >= 15


def test_a_firm_that_some_resamples_miss_still_gets_an_interval():
    X, Y = sample()
    Y[1:, 0] = np.nan
    found = intervals(X, Y)
    assert np.isfinite(found.table).all(axis=None)


def test_resamples_that_lose_the_factor_are_counted():
    X, Y = sample()
    score = np.linalg.norm(X.T @ (0.1 - (Y < 0)), 2) / Y.size
    assert 0 < intervals(X, Y, lam=0.94 * score, resamples=40).lost < 20
    with pytest.raises(InputError, match="no factor 1"):
        intervals(X, Y, lam=2 * score)


def test_a_rank_is_one_more_than_the_count_of_higher_values():
    values = np.random.default_rng(0).integers(5, size=(10, 8)).astype(float)
    assert np.array_equal(ranks(values), 1 + (values[:, None] > values[:, :, None]).sum(axis=2))
