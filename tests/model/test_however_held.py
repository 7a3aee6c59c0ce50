"""However the same data are held, every result is the same. The examples are seeded."""

import numpy as np
import pandas as pd
import polars as pl
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import aptness as ap
from everything import TESTS

N = 60
NUMBERS = [float, "Float64", object, str, "string"]
WHOLE = [int, "int16", "uint8", "Int64", *NUMBERS]
INDEXES = {
    "from 0": pd.RangeIndex(N),
    "backwards": pd.Index(range(N, 0, -1)),
    "text": pd.Index([f"case {i}" for i in range(N)]),
    "repeated": pd.Index([1, 2, 3] * 20),
    "dates": pd.date_range("2024", periods=N),
    "periods": pd.period_range("2024", periods=N, freq="M"),
    "two levels": pd.MultiIndex.from_product([list("pqr"), range(20)]),
}
NAMES = [("x", "z", "g"), ("fitted", "exp", "class"), ("dose (mg)", "2019", "größe")]
TIMES = [
    lambda t: t,
    lambda t: t.astype(str),
    lambda t: pd.Timestamp("2024") + pd.to_timedelta(t, "D"),
    lambda t: (pd.Timestamp("2024") + pd.to_timedelta(t, "D")).dt.date,
]


def sample(departure, seed):
    data, rng = ap.simulate(departure, n=N, seed=seed), np.random.default_rng(seed)
    columns = {"x": data.x, "z": rng.integers(1, 30, N), "g": data.group, "t": data.time}
    return pd.DataFrame({**columns, "y": data.y + 20}).sample(frac=1, random_state=0)


def results(fit, x, z, g):
    report, fit = ap.diagnose(fit, order="t"), ap.as_fit(fit)
    worst = ap.outlier_test(fit).case
    numbers = [
        *(test(fit).pvalue for test in TESTS),
        ap.durbin_watson(fit, order="t").pvalue,
        ap.breusch_pagan(fit, on=[z, g]).pvalue,
        ap.brown_forsythe(fit, by=x).pvalue,
        ap.lack_of_fit(fit, groups=4).pvalue,
        ap.boxcox(fit).statistic,
        *ap.variance_tests(fit, by=g)["pvalue"],
        *ap.influence(fit)["cooks"],
        *ap.reweight(fit, on=x).resid,
        *ap.huber(fit).resid,
        *ap.cochrane_orcutt(fit, order="t").resid,
        *fit.predict(fit.data[:5]),
        *fit.without(worst).resid,
        *(check.pvalue or 0 for check in report.checks.values()),
    ]
    if report.first is None or report.checks[report.first].remedy:
        numbers += list(report.remedied().resid)
    return [report.first, *(check.status for check in report.checks.values())], numbers


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_every_result_agrees(draws):
    def one_of(options):
        return draws.draw(st.sampled_from(list(options)))

    departures = ["none", "nonlinearity", "variance", "independence", "normality", "outliers"]
    data = sample(one_of(departures), one_of(range(100)))
    right = one_of(["{x}", "{x} + {z}", "np.log({x}) + {g}", "{x} * {g} + {z}"])
    tool, (x, z, g) = one_of(["pandas", "polars", "statsmodels", "dict"]), one_of(NAMES)

    held = data.assign(t=one_of(TIMES)(data.t), g=data.g.astype(one_of([object, "category"])))
    if tool != "statsmodels":  # it would take numbers held as text for categories
        kinds = {"x": one_of(NUMBERS), "y": one_of(NUMBERS), "z": one_of(WHOLE)}
        held = held.astype(kinds)
    held = held.rename(columns={"x": x, "z": z, "g": g}).set_axis(INDEXES[one_of(INDEXES)])
    quote = "Q('{}')" if tool == "statsmodels" else "`{}`"
    formula = "y ~ " + right.format(x=quote.format(x), z=quote.format(z), g=quote.format(g))
    fit = {
        "pandas": lambda: ap.lm(formula, held),
        "polars": lambda: ap.lm(formula, pl.DataFrame(held.to_dict("list"))),
        "dict": lambda: ap.lm(formula, held.to_dict("list")),
        "statsmodels": lambda: smf.ols(formula, held).fit(),
    }[tool]()

    plain = ap.lm("y ~ " + right.format(x="x", z="z", g="g"), data)
    ours, expected = results(fit, f"`{x}`", z, g), results(plain, "x", "z", "g")
    assert ours[0] == expected[0]
    assert_allclose(ours[1], expected[1], rtol=1e-6, atol=1e-7)
