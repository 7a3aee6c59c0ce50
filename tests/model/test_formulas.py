"""Formulas as students type them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import aptness as ap


def least_squares(y, *columns):
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), *columns]), y, rcond=None)[0]


@pytest.mark.parametrize(
    ("formula", "by_hand"),
    [
        ("y ~ x + I(x^2)", lambda d: (d.y, d.x, d.x**2)),
        ("y ~ I(x^-1)", lambda d: (d.y, 1 / d.x)),
        ("y ~ I(x^20 / 1e21)", lambda d: (d.y, (1.0 * d.x) ** 20 / 1e21)),
        ("y ~ log(x^2 + 1)", lambda d: (d.y, np.log(d.x**2 + 1))),
        ("1/y ~ x", lambda d: (1 / d.y, d.x)),
        ("y^2 ~ x", lambda d: (d.y**2, d.x)),
        ("y - z ~ x", lambda d: (d.y - d.z, d.x)),
        ("y/x ~ z", lambda d: (d.y / d.x, d.z)),
        ("log10(y + 1) ~ sqrt(x) + exp(-z)", lambda d: (np.log10(d.y + 1), d.x**0.5, np.exp(-d.z))),
        ("np.log(y) ~ ln(x)", lambda d: (np.log(d.y), np.log(d.x))),
        ("y ~ .", lambda d: (d.y, d.x, d.z)),
        ("y ~ . - z", lambda d: (d.y, d.x)),
        ("y ~ x * z - x:z", lambda d: (d.y, d.x, d.z)),
        ("y ~ x * z", lambda d: (d.y, d.x, d.z, d.x * d.z)),
        ("y ~ (x + z)^2", lambda d: (d.y, d.x, d.z, d.x * d.z)),
        ("y ~ {x / z}", lambda d: (d.y, d.x / d.z)),
        ("y ~ I(x - x.mean())", lambda d: (d.y, d.x - 6.5)),
        ("y ~ I(x > 6)", lambda d: (d.y, d.x > 6)),
        ("y ~ I(1*(x > 3) + (x > 7))", lambda d: (d.y, 1 * (d.x > 3) + (d.x > 7))),
        ("y ~ log(x, 10) + log(z, base=2)", lambda d: (d.y, np.log10(d.x), np.log2(d.z))),
        ("y ~ poly(x, 2, raw=TRUE)", lambda d: (d.y, d.x, d.x**2)),
        ("y - z ~ z", lambda d: (d.y - d.z, d.z)),
        ("y ~ 1", lambda d: (d.y,)),
    ],
)
def test_means_what_the_student_meant(a, formula, by_hand):
    assert_allclose(ap.lm(formula, a).coef, least_squares(*by_hand(a)))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ x + x^2", r"I\(x\*\*2\)"),
        ("y ~ x**2", r"I\(x\*\*2\)"),
        ("y ~ log(x)^2", r"I\(log\(x\)\*\*2\)"),
        ("y ~ z + x^-1", r"I\(x\*\*-1\)"),
        ("y ~ (x - 6)^2", r"I\(\(x-6\)\*\*2\)"),
        ("y ~ (x - z)^2", r"I\(\(x-z\)\*\*2\)"),
        ("y ~ (x + x^2)", r"I\("),
        ("y ~ 1/x", r"I\(1/x\)"),
        ("y ~ x/z", r"I\(x/z\)"),
        ("y ~ 2*x", r"I\(2\*x\)"),
        ("y ~ x + x*x", r"I\(x\*x\)"),
        ("y ~ x + x:x", r"I\(x\*x\)"),
        ("y ~ x - z", "minus sign removes z"),
        ("y ~ x - log(x)", "minus sign removes log"),
        ("y ~ (x - z)", "minus sign removes z"),
        ("y ~ -x", "minus sign removes x"),
        ("y ~ x + y", "both sides"),
        ("log(y) ~ x + y", "both sides"),
        ("y ~ x + log(y)", "both sides"),
        ("y ~ I((x > 3) + (x > 7))", r"write 1\*\(x>3\)"),
        ("y ~ x | z", r"C\(g\)"),
        ("y = x", "needs one ~"),
        ("~ x", "needs one ~"),
        ("y ~ log(x", "brackets"),
        ("y ~ x +", "cannot be read"),
        ("y ~ x z", "cannot be read"),
        ("y ~ X", "Did you mean 'x'"),
        ("y ~ sqr(x)", "Did you mean 'sqrt'"),
        ("y ~ log(x - 1)", r"log\(x - 1\) is infinite or undefined in 1 row \(0\)"),
        ("sqrt(y - 5) ~ x", r"2 rows \(0, 1\)"),
    ],
)
def test_is_refused_with_the_spelling_to_use(a, formula, message):
    with pytest.raises(ap.AptnessError, match=message):
        ap.lm(formula, a)


@pytest.mark.parametrize("term", ["factor(g)", "as.factor(g)", "C(g)"])
def test_a_number_as_a_factor(a, term):
    a["g"] = [1, 2, 3] * 4
    fit = ap.lm(f"y ~ {term}", a)
    assert_allclose(fit.fitted, a.groupby("g")["y"].transform("mean"))
    assert fit.coef.index[1].endswith("(g)[T.2]")
    assert_allclose(fit.predict({"g": [3]}), a["y"][2::3].mean())


def test_awkward_names_are_shown_as_typed(a):
    data = a.set_axis(["study hours", "class", "score (%)"], axis=1)
    fit = ap.lm("`score (%)` ~ `study hours` + `class` + log(`study hours`)", data)
    assert fit.coef.index.tolist() == ["Intercept", "study hours", "class", "log(study hours)"]
    assert fit.response == "score (%)"
    assert_allclose(fit.coef, least_squares(a.y, a.x, a.z, np.log(a.x)))
    with pytest.raises(ap.AptnessError, match="Did you mean 'study hours'"):
        ap.lm("`score (%)` ~ `study huors`", data)
    with pytest.raises(
        ap.AptnessError, match="backticks around a name like this one: `study hours`"
    ):
        ap.lm("`score (%)` ~ study hours", data)


@pytest.mark.parametrize(
    "name", ["exp", "C", "I", "Air.Flow", "größe", "`a:b`", "`a~b`", "`2019`", "`it's`", "pi"]
)
def test_any_column_name_works_in_a_function(a, name):
    data = a.rename(columns={"x": name.strip("`")})
    fit = ap.lm(f"y ~ {name} + I({name}**2) + exp(z)", data)
    assert_allclose(fit.coef, least_squares(a.y, a.x, a.x**2, np.exp(a.z)))
    assert fit.formula == f"y ~ {name} + I({name}**2) + exp(z)"


def test_a_typo_in_a_numeric_column_is_not_a_category(a):
    a["x"] = a["x"].astype(str).replace("10", "1O")
    with pytest.raises(ap.AptnessError, match="row 9 holds '1O'"):
        ap.lm("y ~ x", a)


def test_a_level_that_only_dropped_rows_have_is_dropped_too(a):
    a["g"] = pd.Categorical(["gone"] + ["p", "q"] * 5 + ["p"])
    a.loc[0, "y"] = np.nan
    assert ap.lm("y ~ g", a).coef.index.tolist() == ["Intercept", "g[T.q]"]


def test_nullable_columns_and_unused_missing_values(a):
    data = a.convert_dtypes()
    data.loc[1, "x"] = data.loc[2, "z"] = pd.NA
    assert ap.lm("y ~ x", data).dropped.tolist() == [1]


def test_predict_and_with_terms_agree_with_a_direct_fit(a):
    a["g"] = list("pq") * 6
    direct, grown = (
        ap.lm("y ~ x + g + poly(z, 2)", a),
        ap.lm("y ~ x", a).with_terms("g + poly(z, 2)"),
    )
    assert_allclose(grown.predict(a[3:4]), direct.fitted[3:4])
    with pytest.raises(ap.AptnessError, match="new level"):
        direct.predict(a.assign(g="r"))
    with pytest.raises(ap.AptnessError, match="adds nothing"):
        direct.with_terms("x")


def test_predict_takes_plain_values_and_never_recomputes_a_mean(a):
    expected = ap.lm("y ~ x", a).predict({"x": [9]})
    assert_allclose(ap.lm("y ~ center(x)", a).predict({"x": 9}), expected)
    for term in ("I(x - x.mean())", "I(x / np.max(x))"):
        with pytest.raises(ap.AptnessError, match="depends on the other rows"):
            ap.lm(f"y ~ {term}", a).predict({"x": [9]})


def test_numbers_with_a_unit_are_not_categories():
    data = ap.simulate(n=100)
    with pytest.raises(ap.AptnessError, match="numbers with a unit"):
        ap.lm("y ~ w", data.assign(w=data.x.map("{:.1f} kg".format)))
    assert ap.lm("y ~ dose", data.assign(dose=["5 mg", "10 mg"] * 50)).p == 2


def test_levels_that_differ_only_in_case_are_pointed_out(a):
    assert "'Male', 'male'" in ap.lm("y ~ g", a.assign(g=["Male", "male", "f"] * 4)).notes[0]
    assert ap.lm("y ~ g", a.assign(g=["m", "f"] * 6)).notes == ()


def test_a_formula_for_weights_and_a_number_for_a_name(a):
    with pytest.raises(ap.AptnessError, match="Compute it first"):
        ap.lm("y ~ x", a, weights="1/x")
    with pytest.raises(ap.AptnessError, match="`2019`"):
        ap.lm("y ~ 2019", a.rename(columns={"x": "2019"}))


def test_without_is_a_fit_to_the_other_rows(a):
    keep = ~a.index.isin([2, 5])
    V = 0.6 ** np.abs(np.subtract.outer(np.arange(12), np.arange(12)))
    for whole, rest in (
        ({"weights": "z"}, {"weights": "z"}),
        ({"cov": V}, {"cov": V[keep][:, keep]}),
    ):
        fit = ap.lm("y ~ x", a, **whole)
        assert_allclose(fit.without([2, 5]).table, ap.lm("y ~ x", a[keep], **rest).table)
    with pytest.raises(ap.AptnessError, match="no case 99"):
        fit.without(99)
