"""What must hold for any data. Hypothesis draws the same examples on every run."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import aptness as ap
from everything import ORDER_FREE_TESTS, ORDER_TESTS, TESTS, ar1

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
FORMULAS = ["y ~ x", "y ~ x + z", "y ~ log(x) + z + g", "y ~ 0 + x + z"]


@st.composite
def problems(draw):
    """A formula, its data, and the name of its weights if it has any."""
    rng, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.sampled_from([16, 23, 40]))
    data = pd.DataFrame(
        {"x": rng.integers(1, 9, n), "z": rng.normal(size=n), "w": rng.uniform(0.2, 5, n)}
    )
    data = data.assign(g=np.resize(list("pqr"), n), t=rng.permutation(n))
    data["y"] = 30 + 2 * data.x + rng.standard_t(5, n)
    return draw(st.sampled_from(FORMULAS)), data, draw(st.sampled_from([None, "w"]))


def pvalues(fit, tests):
    grouped = ap.lack_of_fit(fit, groups=fit.data.t % 4).pvalue
    others = [*ap.variance_tests(fit)["pvalue"], *fit.table["p"], *ap.robust_se(fit)["p"], grouped]
    original = ap.breusch_pagan(fit, studentize=False).pvalue
    return [*(test(fit).pvalue for test in tests), *others, original, ap.boxcox(fit).pvalue]


@seeded
@given(problems(), st.integers(0, 15))
def test_closed_forms_equal_really_deleting_the_row(problem, i):
    formula, data, weights = problem
    fit, rest = (ap.lm(formula, d, weights=weights) for d in (data, data.drop(i)))
    w = data[weights] if weights else np.ones(len(data))
    X, row = fit.X.to_numpy() * np.sqrt(np.asarray(w))[:, None], ap.influence(fit).loc[i]
    inverse, inverse_rest = (np.linalg.inv(A.T @ A) for A in (X, np.delete(X, i, axis=0)))
    change, moved = fit.coef - rest.coef, fit.fitted - rest.predict(data)
    press, h = data.y[i] - rest.predict(data)[i], X[i] @ inverse @ X[i]
    expected = {
        "leverage": h,
        "press": press,
        "rstudent": press * np.sqrt(w[i] / (rest.mse * (1 + X[i] @ inverse_rest @ X[i]))),
        "cooks": np.sum(w * moved**2) / (fit.p * fit.mse),
        "dffits": moved[i] * np.sqrt(w[i] / (rest.mse * h)),
        "covratio": np.linalg.det(rest.mse * inverse_rest) / np.linalg.det(fit.mse * inverse),
        **(change / np.sqrt(rest.mse * np.diag(inverse))).add_prefix("dfbetas_"),
    }
    assert_allclose(row[list(expected)], list(expected.values()), rtol=1e-8, atol=1e-11)
    assert_allclose(ap.dfbeta(fit).loc[i], change, rtol=1e-8, atol=1e-11)


@seeded
@given(problems(), st.sampled_from([1e-30, 1e-3, 2.54, 1e9, 1e40]))
def test_no_pvalue_changes_with_the_unit_of_y(problem, unit):
    formula, data, weights = problem
    fit, scaled = (ap.lm(formula, data.assign(y=data.y * u), weights=weights) for u in (1, unit))
    assert_allclose(pvalues(scaled, TESTS), pvalues(fit, TESTS), rtol=1e-6, atol=1e-12)
    assert ap.diagnose(scaled, order="t").first == ap.diagnose(fit, order="t").first


def test_the_raw_kolmogorov_smirnov_test_does_change_with_the_unit(toluca):
    in_sigmas = toluca.with_response(toluca.y / toluca.sigma)
    assert ap.kolmogorov_smirnov(toluca, standardize=False).reject
    assert not ap.kolmogorov_smirnov(in_sigmas, standardize=False).reject


@seeded
@given(problems())
def test_row_order_matters_only_to_the_order_tests(problem):
    formula, data, weights = problem
    fit, shuffled = (ap.lm(formula, d, weights=weights) for d in (data, data.sort_values("t")))
    assert_allclose(
        pvalues(shuffled, ORDER_FREE_TESTS), pvalues(fit, ORDER_FREE_TESTS), rtol=1e-6, atol=1e-12
    )
    pd.testing.assert_frame_equal(ap.influence(shuffled).sort_index(), ap.influence(fit))
    assert ap.durbin_watson(shuffled).statistic != pytest.approx(ap.durbin_watson(fit).statistic)
    for test in ORDER_TESTS:
        assert test(shuffled).pvalue == pytest.approx(test(fit, order="t").pvalue)


@seeded
@given(problems(), st.sampled_from([-0.5, 0.3, 0.9]))
def test_gls_equals_ols_on_whitened_data(problem, rho):
    formula, data, _ = problem
    V = ar1(len(data), rho) * np.sqrt(np.outer(data.w, data.w))
    gls = ap.lm(formula, data, cov=V)
    white = np.linalg.solve(np.linalg.cholesky(V), gls.X.assign(y=gls.y))
    ols = ap.lm("y ~ 0 + .", pd.DataFrame(white).add_prefix("c").rename(columns={f"c{gls.p}": "y"}))
    for name in ("coef", "se", "whitened_resid", "leverage", "sse"):
        assert_allclose(getattr(gls, name), getattr(ols, name), rtol=1e-8, atol=1e-11)
    assert_allclose(gls.resid, gls.y - gls.fitted, atol=1e-10)
    for test in (ap.shapiro_wilk, ap.durbin_watson, ap.runs_test):
        assert test(gls).pvalue == pytest.approx(test(ols).pvalue)


@seeded
@given(problems())
def test_a_diagonal_cov_is_weights(problem):
    formula, data, _ = problem
    by_cov, by_weights = (
        ap.lm(formula, data, cov=np.diag(1 / data.w)),
        ap.lm(formula, data, weights="w"),
    )
    pd.testing.assert_frame_equal(ap.influence(by_cov), ap.influence(by_weights))
