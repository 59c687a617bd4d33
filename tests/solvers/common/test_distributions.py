import numpy as np
import pytest
from scipy import stats

from solvers.common.distributions import Discrete, Gamma, Lognormal, Normal, Poisson, Uniform, as_distribution
from solvers.common.errors import InvalidInput, TooLarge

SIGMA = np.sqrt(np.log1p(4 / 9))
TWINS = [
    (Normal(10, 3), stats.norm(10, 3)),
    (Normal(10, 3, 8, 20), stats.truncnorm(-2 / 3, 10 / 3, 10, 3)),
    (Normal(0, 1, 9, None), stats.truncnorm(9, np.inf)),
    (Gamma(50, 20), stats.gamma(6.25, scale=8)),
    (Lognormal(30, 20), stats.lognorm(SIGMA, scale=30 * np.exp(-(SIGMA**2) / 2))),
    (Uniform(2, 14), stats.uniform(2, 12)),
    (Poisson(4.5), stats.poisson(4.5)),
    (Discrete((5, 1, 2), (0.2, 0.5, 0.3)), stats.rv_discrete(values=((1, 2, 5), (0.5, 0.3, 0.2)))),
]


@pytest.mark.parametrize(("ours", "theirs"), TWINS)
def test_each_kind_agrees_with_scipy(ours, theirs):
    shares = np.array([0.01, 0.3, 0.6, 0.99])
    points = theirs.ppf(shares)
    assert ours.quantile(shares) == pytest.approx(points)
    assert ours.cdf(points + 0.1) == pytest.approx(theirs.cdf(points + 0.1))
    assert ours.survival(points + 0.1) == pytest.approx(theirs.sf(points + 0.1))
    assert ours.expectation() == pytest.approx(theirs.mean())
    assert ours.excess(points[1]) == pytest.approx(theirs.expect(lambda x: x - points[1], lb=points[1]), rel=1e-5)


def test_whole_units_round_to_the_nearest_and_count_negatives_as_zero():
    values, probabilities = Uniform(-1, 3).whole_units()
    assert values.tolist() == [0, 1, 2, 3]
    assert probabilities == pytest.approx([0.375, 0.25, 0.25, 0.125])


@pytest.mark.parametrize("certain", [as_distribution(7), Normal(7, 0), Gamma(7, 0), Uniform(7, 7)])
def test_no_spread_means_a_certain_value(certain):
    assert [part.tolist() for part in certain.whole_units()] == [[7], [1.0]]
    assert certain.excess([5, 9]).tolist() == [2, 0]


def test_impossible_distributions_are_refused():
    with pytest.raises(InvalidInput, match=r"add up to 0\.9"):
        Discrete((1, 2), (0.5, 0.4))
    with pytest.raises(InvalidInput, match="leaves no probability"):
        Gamma(5, 1, high=-1)
    with pytest.raises(TooLarge):
        Normal(1e9, 1e8).whole_units()
