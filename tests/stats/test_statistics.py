"""What R cannot vouch for: critical values, exact nulls, remedies, and statsmodels' fits."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import aptness as ap
from everything import DIAGNOSTICS, TESTS, ar1, name_of

STEPWISE = [ap.runs_test, ap.normal_correlation_test]  # their p-values are counts


@pytest.mark.parametrize("test", [t for t in TESTS if t not in STEPWISE], ids=name_of)
@pytest.mark.parametrize("n", [9, 25, 150])
def test_the_critical_value_is_where_the_pvalue_equals_alpha(test, n):
    fit = ap.lm("y ~ x", ap.simulate("outliers", n=max(n, 10), strength=0.5, seed=1)[:n])
    result = test(fit)
    at_its_level = test(fit, alpha=result.pvalue)
    assert abs(at_its_level.critical) == pytest.approx(abs(result.statistic), rel=1e-4)


@pytest.mark.parametrize("test", TESTS, ids=name_of)
def test_a_display_has_hypothesis_steps_and_a_modest_conclusion(toluca, test):
    result = test(toluca)
    assert result.steps
    for shown in (" ".join(repr(result).split()), result._repr_html_()):
        assert "H₀: " in shown
        assert "does not prove H₀" in shown


def test_the_exact_runs_test_counts_every_arrangement():
    e = np.array([1, 1, 1, -1, -1, -1, -1, 1, -1, -1], dtype=float)
    test = ap.runs_test(ap.lm("y ~ 1", {"y": e}))
    signs = [np.isin(range(10), chosen) for chosen in itertools.combinations(range(10), 4)]
    runs = np.array([1 + np.sum(s[1:] != s[:-1]) for s in signs])
    assert test.statistic == pytest.approx((4 - runs.mean()) / runs.std())
    assert test.pvalue == pytest.approx(np.mean(abs(runs - runs.mean()) >= abs(4 - runs.mean())))


def test_the_exact_durbin_watson_null_with_two_degrees_of_freedom(a):
    fit = ap.lm("y ~ x + z", a[:5])
    E = np.random.default_rng(0).normal(size=(400_000, 5))
    E -= E @ (fit.X.to_numpy() @ np.linalg.pinv(fit.X))
    simulated = np.sum(np.diff(E) ** 2, axis=1) / np.sum(E**2, axis=1)
    test = ap.durbin_watson(fit)
    assert test.pvalue == pytest.approx(np.mean(simulated <= test.statistic), abs=0.003)


def test_durbin_watson_is_exact_up_to_500_and_close_beyond():
    data = ap.simulate("independence", n=501, strength=0.1)
    exact, approximate = (ap.durbin_watson(ap.lm("y ~ x", data[:n])) for n in (500, 501))
    assert ("exact" in exact.method, "exact" in approximate.method) == (True, False)
    assert exact.critical == pytest.approx(approximate.critical, abs=5e-4)


def test_hartley_and_cochran_match_their_tables():
    # The 5% points for 3 groups on 10 df: F-max 4.85 and C 0.6025.
    z = stats.zscore(np.arange(11.0) ** 1.5, ddof=1)
    for name, variances in {
        "Hartley's F-max": [1, 2, 4.85],
        "Cochran's C": [0.6025, 0.2, 0.1975],
    }.items():
        data = {"g": np.repeat(list("pqr"), 11), "y": np.outer(np.sqrt(variances), z).ravel()}
        table = ap.variance_tests(ap.lm("y ~ g", data), by="g")
        assert table.loc[name, "pvalue"] == pytest.approx(0.05, abs=5e-4)


def test_three_groups_compare_the_outer_two():
    fit = ap.lm("y ~ x", ap.simulate("variance", n=60))
    low, middle, high = np.split(fit.resid[fit.data.x.argsort()].to_numpy(), 3)
    assert ap.brown_forsythe(fit, groups=3).statistic == pytest.approx(
        -np.sqrt(stats.levene(low, high)[0])
    )
    anova = ap.variance_tests(fit, groups=3).loc["Brown-Forsythe F", "statistic"]
    assert anova == pytest.approx(stats.levene(low, middle, high)[0])


def test_the_correlation_critical_value_is_repeatable_and_smooth(toluca):
    test = ap.normal_correlation_test(toluca)
    assert ap.normal_correlation_critical(25, test.pvalue) == pytest.approx(
        test.statistic, abs=1e-6
    )
    assert ap.normal_correlation_critical(25) == pytest.approx(0.959, abs=0.001)
    step = ap.normal_correlation_critical(101) - ap.normal_correlation_critical(100)
    assert abs(step) < 3e-4


def test_lack_of_fit_on_the_bank_data_with_and_without_cov():
    bank = ap.load("bank")
    test = ap.lack_of_fit(ap.lm("accounts ~ deposit", bank))
    assert (round(test.statistic, 2), test.df, round(test.steps["SSPE"], 1)) == (14.8, (4, 5), 1148)
    line, means = (
        ap.lm(f"accounts ~ {x}", bank, cov=ar1(11, 0.4)) for x in ("deposit", "C(deposit)")
    )
    assert ap.lack_of_fit(line).statistic == pytest.approx((line.sse - means.sse) / 4 / means.mse)


def test_cochrane_orcutt_ends_on_a_fixed_point():
    huron = ap.load("lake_huron")
    result = ap.cochrane_orcutt(
        ap.lm("level ~ year", huron.sample(frac=1, random_state=0)), order="year"
    )
    e = (huron.level - result.predict(huron)).to_numpy()
    assert result.rho == pytest.approx(e[1:] @ e[:-1] / (e[:-1] @ e[:-1]))
    by_hand = ap.lm("level ~ year", huron - result.rho * huron.shift())
    assert_allclose(result.coef, by_hand.coef / [1 - result.rho, 1])
    assert_allclose(result.resid, by_hand.resid)
    assert result.se["year"] == pytest.approx(by_hand.se["year"])


def test_first_differences(a):
    result, by_hand = ap.first_differences(ap.lm("y ~ z", a)), ap.lm("y ~ 0 + z", a.diff())
    pd.testing.assert_frame_equal(result.table, by_hand.table)


def test_reweight_is_the_textbook_procedure():
    cars = ap.load("cars")
    fit = ap.lm("dist ~ speed", cars)
    s = fit.with_response(abs(fit.resid)).fitted
    assert_allclose(ap.reweight(fit).table, ap.lm("dist ~ speed", cars, weights=1 / s**2).table)


def test_log_linear_weights_are_a_gamma_regression():
    fit = ap.lm("y ~ x", ap.simulate("variance"))
    gamma = sm.GLM(abs(fit.resid), fit.X, sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-14)
    assert_allclose(ap.reweight(fit, model="log").weights, gamma.mu**-2, rtol=1e-6)


def statsmodels_fits():
    data = ap.load("savings").assign(g=list("pq") * 25)
    data.loc["Chile", "ddpi"] = np.nan
    w = 1 / data["pop15"]
    w["Japan"] = 0
    full, formula = data.dropna(), "sr ~ np.log(dpi) + ddpi + g"
    X = sm.add_constant(full[["pop15", "dpi"]])
    return {
        "formula": (smf.ols(formula, data).fit(), ap.lm("sr ~ g + np.log(dpi) + ddpi", data)),
        "weights": (
            smf.wls("sr ~ pop15 + ddpi", data, weights=w).fit(),
            ap.lm("sr ~ pop15 + ddpi", data, weights=w),
        ),
        "frames": (sm.OLS(full.sr, X).fit(), ap.lm("sr ~ pop15 + dpi", full)),
        "arrays": (
            sm.OLS(full.sr.to_numpy(), X.to_numpy()).fit(),
            ap.lm("sr ~ pop15 + dpi", full.reset_index()),
        ),
    }


@pytest.mark.parametrize("kind", ["formula", "weights", "frames", "arrays"])
def test_a_statsmodels_fit_gives_the_same_results(kind):
    theirs, ours = statsmodels_fits()[kind]
    for test in TESTS:
        assert test(theirs).pvalue == pytest.approx(test(ours).pvalue), test
    assert_allclose(ap.influence(theirs), ap.influence(ours), atol=1e-12)
    assert ap.influence(theirs).index.equals(ours.resid.index)
    assert (
        ap.diagnose(theirs).fit.dropped.sort_values().tolist()
        == ours.dropped.sort_values().tolist()
    )
    assert all(repr(diagnostic(theirs)) for diagnostic in DIAGNOSTICS)


def test_a_statsmodels_curve_can_be_drawn():
    model = smf.ols("dist ~ speed + I(speed**2)", ap.load("cars")).fit()
    x, y = ap.plot.scatter(model).lines[1].get_data()
    assert_allclose(y, model.predict(pd.DataFrame({"speed": x})))


def test_other_statsmodels_fits_are_refused(a):
    with pytest.raises(ap.AptnessError, match="not a GLM"):
        ap.influence(smf.glm("y ~ x", a).fit())


def test_stem_and_leaf():
    shown = ap.stem_and_leaf([-12, -3, 4, 4, 27], unit=1)
    assert shown.splitlines()[:5] == ["  -1 | 2", "  -0 | 3", "   0 | 44", "   1 |", "   2 | 7"]
