"""The test for trend, and differences of restricted means. R's values are in tests/reference/calls.json."""

import numpy as np
import pytest

import lifetools as lt

LIVER = lt.Lifetimes(lt.load("liver"), time="days", failed="died")


def test_a_trend_over_two_groups_is_the_log_rank_test():
    life = lt.Lifetimes(lt.load("batteries"), time="cycles", failed="failed")
    assert lt.logrank(life, "batch", scores=[7, -3]).chisq == pytest.approx(0.04855, abs=5e-6)


@pytest.mark.parametrize("scores", [[1e9, 1e9 + 1, 1e9 + 2], [2e-9, 1e-9, 0], {1: 2, 0: 0, 0.5: 1}])
def test_the_origin_the_unit_and_the_order_of_named_scores_do_not_matter(scores):
    test = lt.logrank(LIVER, "edema", scores=scores)
    assert (test.chisq, test.df) == (pytest.approx(97.912733293), 1) and "for trend" in repr(test)


@pytest.mark.parametrize(("scores", "cause"), [([0, 1], "needs 3"), ([1, 1, 1], "all the same"), ({0: 1}, "name each")])
def test_bad_scores(scores, cause):
    with pytest.raises(lt.DataError, match=cause):
        lt.logrank(LIVER, "edema", scores=scores)


def test_without_censoring_a_restricted_mean_is_an_average():
    times = np.array([[1, 2, 9], [3, 4, 5], [2, 7, 8]])
    found = lt.restricted_means(lt.Lifetimes(time=times.ravel()), np.repeat(["a", "b", "c"], 3), 6)
    mean, variance = np.minimum(times, 6).mean(axis=1), np.minimum(times, 6).var(axis=1) / 3
    assert found.index.tolist() == ["a", "b", "c", "b minus a", "c minus a"]
    assert found["estimate"].tolist() == pytest.approx([*mean, *(mean[1:] - mean[0])])
    assert (found["se"] ** 2).tolist() == pytest.approx([*variance, *(variance[1:] + variance[0])])


def test_a_horizon_beyond_one_groups_curve_and_a_unit_that_changes_its_group_are_refused():
    life = lt.Lifetimes({"g": list("aabb")}, time=[1, 9, 2, 4], failed=[1, 1, 1, 0])
    with pytest.raises(lt.DataError, match="in the group b, the curve ends at 4"):
        lt.restricted_means(life, "g", 5)
    moved = lt.Lifetimes(
        {"g": list("abab")}, entry=[0, 2, 0, 0], time=[2, 5, 3, 4], failed=[0, 1, 1, 1], id=[1, 1, 2, 3]
    )
    with pytest.raises(lt.DataError, match="more than one group"):
        lt.restricted_means(moved, "g", 3)
