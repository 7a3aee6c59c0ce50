import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import aptness as ap


def test_plasma_as_in_r(plasma):
    bc = ap.boxcox(plasma)
    assert (round(bc.lam, 4), *np.round(bc.ci, 3)) == (-0.5049, -1.116, 0.063)
    assert bc.nice == 0
    assert_allclose(bc.loglik(bc.lam) - bc.loglik(bc.ci), stats.chi2.ppf(0.95, 1) / 2)


@pytest.mark.parametrize("lam", [-2, -0.5, 0, 1e-9, 1, 2])
def test_the_profile_is_that_of_really_refitting(lam):
    cars = ap.load("cars")
    bc = ap.boxcox(ap.lm("dist ~ speed", cars, weights=1 / cars.speed))
    direct = ap.lm("w ~ speed", cars.assign(w=stats.boxcox(cars.dist, lam)), weights=1 / cars.speed)
    assert_allclose(bc.refit(lam).coef, direct.coef)
    assert bc.refit(lam, scaled=True).sse == pytest.approx(bc.sse(lam))
    jacobian = (lam - 1) * np.log(cars.dist).sum()
    assert bc.loglik(lam) == pytest.approx(-25 * np.log(direct.sse / 50) + jacobian)


def test_a_skewed_predictor_is_no_reason_to_transform():
    x = np.exp(np.linspace(0, 3, 20))
    bc = ap.boxcox(ap.lm("y ~ x", {"x": x, "y": 10 + 5 * x + np.tile([0.5, -0.5, -0.5, 0.5], 5)}))
    assert (round(bc.lam, 3), bc.nice) == (0.996, 1)
    assert "leave y alone" in bc.advice.lower()


@pytest.mark.parametrize("unit", [1e-100, 1e-6, 1e5, 1e100])
@pytest.mark.parametrize("lam", [-4, -2, 0, 2, 4])
def test_no_unit_collapses_or_overflows(a, unit, lam):
    plain, scaled = (
        ap.boxcox(ap.lm("y ~ x", a.assign(y=a.y * u)), bounds=(-5, 5)) for u in (1, unit)
    )
    assert scaled.lam == pytest.approx(plain.lam, abs=1e-6)
    assert scaled.sse(lam) == pytest.approx(plain.sse(lam) * unit**2)
    for option in (False, True):
        assert scaled.refit(lam, option).r2 == pytest.approx(plain.refit(lam).r2, rel=1e-8)


def test_a_rescaled_refit_says_so(a):
    y = np.linspace(2e5, 13e5, 12)
    refit = ap.boxcox(ap.lm("y ~ x", a.assign(y=y + a.z))).refit(-4)
    assert refit.r2 == pytest.approx(np.corrcoef(a.x, (y + a.z) ** -4.0)[0, 1] ** 2)
    assert "divided by its geometric mean" in refit.notes[0]


def test_y_near_2000_ends_on_a_bound_and_says_so(a):
    bc = ap.boxcox(ap.lm("y ~ x", a.assign(y=2000 + a.y)))
    assert bc.lam == -2
    assert "on its bound" in repr(bc)
    assert bc.refit(-2).r2 == pytest.approx(np.corrcoef(a.x, (2000 + a.y) ** -2)[0, 1] ** 2)


def test_values_that_are_not_positive_are_counted_and_the_offered_shift_works(a):
    fit = ap.lm("y ~ x", a.assign(y=a.y - 7.4))
    with pytest.raises(ap.AptnessError, match=r"3 rows \(0, 1, 2\).*shift=5,"):
        ap.boxcox(fit)
    assert ap.boxcox(fit, shift=7.4).lam == pytest.approx(
        ap.boxcox(ap.lm("y ~ x", a)).lam, abs=1e-6
    )
    assert ap.boxcox(fit, shift=5).refit(0).response == "log(y + 5)"


def test_an_interval_with_no_plain_power_says_so():
    data = ap.simulate(n=2000)
    bc = ap.boxcox(ap.lm("y ~ x", data.assign(y=(data.x + data.y / 50) ** (1 / 0.42))))
    assert bc.nice == 0.5 > bc.ci[1]
    assert "outside" in bc.advice
