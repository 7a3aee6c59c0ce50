"""Is the error variance constant? The four tests that lesson 04 works by hand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ._design import is_numeric
from ._display import number
from ._errors import AptnessError, listing, require_choice
from ._fit import Fit
from ._model import FitLike, diagnosable
from ._nonlinearity import quantile_groups
from ._progress import progress
from ._qr import Array, independent_columns, with_constant
from ._result import TestResult, by_chi2, by_t
from ._variables import column_of, slopes, spoken, variable, varying_numbers

CENTERS: dict[str, Any] = {"median": np.median, "mean": np.mean}
_NULL = "the error variance is constant"
_SMALL_GROUPS = "With groups this small the test is conservative: it rejects less often than α."


def squared_residual_test(fit: FitLike, *, alpha: float = 0.05) -> TestResult:
    """Regress e² on Ŷ and test the slope with t."""
    fit = diagnosable(fit)
    line = stats.linregress(varying_numbers(fit.fitted), _uneven_sizes(fit) ** 2)
    t = line.slope / line.stderr if line.stderr else np.copysign(np.inf, line.slope)
    return TestResult(
        method="Regression of e² on Ŷ",
        null=_NULL,
        departure="the variance changes with Ŷ",
        steps={
            "intercept": line.intercept * fit.mse,
            "slope": line.slope * fit.mse,
            "standard error": line.stderr * fit.mse,
        },
        **by_t(t, fit.n - 2, alpha),
    )


def brown_forsythe(
    fit: FitLike,
    *,
    by: Any = None,
    split: float | None = None,
    groups: int = 2,
    center: str = "median",
    alpha: float = 0.05,
) -> TestResult:
    """Compare the residuals' absolute deviations in a low and a high group with a pooled t.

    Args:
        by: The column to split on. By default the only predictor, else Ŷ.
        split: Cases at or below this value form the low group. By default the median.
        groups: With 3 or more, the outer two are compared. ``variance_tests`` has the ANOVA F.
        center: ``"median"``, or ``"mean"`` for Levene's original test.
    """
    fit = diagnosable(fit)
    require_choice("center", center, CENTERS)
    parts = residual_groups(fit, by, groups, split)
    if len(parts.names) > groups:
        raise AptnessError(
            f"There are {len(parts.names)} categories, and t* compares two. Use variance_tests "
            "with the same by= for the F form of this test."
        )
    d1, d2 = (np.abs(e - CENTERS[center](e)) for e in (parts.residuals[0], parts.residuals[-1]))
    t, s = pooled_t(d1, d2)
    if np.isnan(t) or not s > 1e-10 * fit.sigma:
        raise AptnessError(
            "Within each group the absolute deviations are all equal, so t* is undefined. "
            "Use larger groups, or breusch_pagan."
        )
    name = "Brown-Forsythe test (medians)" if center == "median" else "Levene's test (means)"
    return TestResult(
        method=f"{name}: {parts.names[0]} against {parts.names[-1]}",
        null=_NULL,
        departure="the two groups differ in spread",
        steps={"n1": len(d1), "n2": len(d2), "mean d1": d1.mean(), "mean d2": d2.mean(), "s": s},
        notes=[_SMALL_GROUPS] if center == "median" and min(len(d1), len(d2)) < 20 else [],
        **by_t(t, len(d1) + len(d2) - 2, alpha),
    )


def pooled_t(d1: Array, d2: Array) -> tuple[float, float]:
    """The two-sample t, and the pooled standard deviation."""
    n1, n2 = len(d1), len(d2)
    s = np.sqrt((n1 * d1.var() + n2 * d2.var()) / (n1 + n2 - 2))
    t = (
        (d1.mean() - d2.mean()) / (s * np.sqrt(1 / n1 + 1 / n2))
        if s > 1e-10 * d1.mean()
        else np.nan
    )
    return float(t), float(s)


def possible_splits(x: Array, most: int = 200) -> Array:
    """The values of x that leave two cases or more on each side; at even steps if many."""
    ordered = np.sort(x)
    allowed = ordered[(ordered >= ordered[1]) & (ordered < ordered[-2])]
    if not len(allowed):
        raise AptnessError(
            "No split leaves two cases on each side. Choose another column with by=."
        )
    if len(cuts := np.unique(allowed)) <= most:
        return cuts
    median = min(ordered[(len(x) - 1) // 2], cuts[-1])
    return np.union1d(allowed[np.linspace(0, len(allowed) - 1, most - 1).astype(int)], [median])


def t_by_split(x: Array, e: Array, cuts: Array, center: str) -> Array:
    """Brown-Forsythe's t* at each of the cuts."""
    rows = np.argsort(x)
    sizes, ordered, t = np.searchsorted(x[rows], cuts, side="right"), e[rows], []
    for size in progress(sizes, "Splits"):
        d1, d2 = (np.abs(g - CENTERS[center](g)) for g in np.split(ordered, [size]))
        t.append(pooled_t(d1, d2)[0])
    return np.array(t)


def breusch_pagan(
    fit: FitLike, *, on: Any = None, studentize: bool = True, alpha: float = 0.05
) -> TestResult:
    """Regress e² on the predictors and test the whole regression with χ².

    Args:
        on: A column, a list of columns, or ``"fitted"``. By default all the predictors.
        studentize: True gives Koenker's nR², as R's ``bptest`` does. False gives the original
            (SSR*/2) ÷ (SSE/n)², which needs normal errors.
    """
    fit = diagnosable(fit)
    Z, names = variance_regressors(fit, on)
    qr, kept = independent_columns(with_constant(Z - Z.mean(axis=0)))
    if len(kept) == 1:
        raise AptnessError("No predictor varies. Name a column that does with on=.")
    u = _uneven_sizes(fit) ** 2  # e²/MSE, so that no unit of Y can overflow
    u -= u.mean()
    ssr, ssto = np.sum((qr.Q.T @ u) ** 2), u @ u
    if studentize:
        variant, chi2 = "studentized, nR²", fit.n * ssr / ssto
        steps = {"n": fit.n, "R² of the e² regression": ssr / ssto}
    else:
        variant, chi2 = "original", (ssr / 2) / (fit.df_resid / fit.n) ** 2
        steps = {"n": fit.n, "SSR*": ssr * fit.mse * fit.mse, "SSE": fit.sse}
    caution = (
        "This form needs normal errors: heavy tails raise false alarms. In small samples it is "
        "conservative."
    )
    return TestResult(
        method=f"Breusch-Pagan test ({variant}) on {listing(names)}",
        null=_NULL,
        departure=f"the variance changes with {listing(names)}",
        steps=steps,
        notes=[] if studentize else [caution],
        **by_chi2(chi2, len(kept) - 1, alpha),
    )


def variance_regressors(fit: Fit, on: Any) -> tuple[Array, list[str]]:
    """The columns that ``on`` names, with indicators for categories, and their names."""
    if on is None:
        names = slopes(fit)
        return np.column_stack([np.empty((fit.n, 0)), *(column_of(fit, t) for t in names)]), names
    several = isinstance(on, list | tuple | pd.Index) and all(
        isinstance(o, str | pd.Series) for o in on
    )
    chosen = [variable(fit, which) for which in (on if several else [on])]
    if not chosen:
        raise AptnessError("on is empty. Name at least one column, or leave it out.")
    columns = [
        pd.get_dummies(v, drop_first=True, dtype=float) if _is_label(v) else varying_numbers(v)
        for v in chosen
    ]
    names = ["fitted values" if spoken(v) == "Ŷ" else spoken(v) for v in chosen]
    return np.column_stack(columns), list(dict.fromkeys(names))


def rank_correlation_test(fit: FitLike, *, by: Any = None, alpha: float = 0.05) -> TestResult:
    """Spearman's correlation of the absolute residuals with ``by``: the only predictor, else Ŷ."""
    fit = diagnosable(fit)
    values = variable(fit, by)
    sizes = tied(_uneven_sizes(fit))
    rho, pvalue = stats.spearmanr(varying_numbers(values), sizes)
    df = fit.n - 2
    t_critical = stats.t.isf(alpha / 2, df)
    t = rho * np.sqrt(df / (1 - rho**2)) if abs(rho) < 1 else rho * np.inf
    return TestResult(
        method=f"Spearman rank correlation of |e| with {spoken(values)} (t approximation)",
        null=_NULL,
        departure=f"the spread rises or falls with {spoken(values)}",
        steps={"n": fit.n, "t* = ρ√(n − 2)/√(1 − ρ²)": t},
        symbol="ρ",
        statistic=rho,
        pvalue=pvalue,
        df=df,
        critical=t_critical / np.sqrt(df + t_critical**2),
        alpha=alpha,
    )


def tied(standardized: Array) -> Array:
    """Values that differ only by rounding error made equal, so that ranks ignore that error."""
    return np.round(standardized, 10)


@dataclass(frozen=True)
class Groups:
    names: list[str]
    residuals: list[Array]


def residual_groups(fit: Fit, by: Any, groups: int, split: float | None = None) -> Groups:
    """The whitened residuals, grouped from low to high by a variable or by its categories."""
    values = variable(fit, by)
    name = spoken(values)
    if split is not None and groups != 2:
        raise AptnessError("One split makes two groups. Give split or groups, not both.")
    if _is_label(values):
        if split is not None:
            raise AptnessError(f"{name} holds categories, which are the groups. Leave out split.")
        codes, levels = pd.factorize(values, sort=True)
        names = [f"{name} = {level}" for level in levels]
        if len(names) == 1:
            raise AptnessError(f"{name} has one level only. Choose another column with by=.")
    else:
        x = varying_numbers(values)
        codes = quantile_groups(x, groups) if split is None else (x > split).astype(int)
        cuts = np.quantile(x, np.arange(1, groups) / groups) if split is None else [split]
        if split is None and groups == 2 and len(levels := np.unique(x)) == 2:
            codes, cuts = (x > levels[0]).astype(int), levels[:1]  # the only split there is
        names = [f"{name} ≤ {number(cut)}" for cut in cuts] + [f"{name} > {number(cuts[-1])}"]
    residuals = [fit._e[codes == j] for j in range(len(names))]
    for label, group in zip(names, residuals, strict=True):
        if len(group) < 2:
            raise AptnessError(
                f"The group {label} {'has one case' if len(group) else 'is empty'}, and a spread "
                "needs two or more. Choose a split nearer the middle, or fewer groups."
            )
    return Groups(names, residuals)


def _is_label(values: pd.Series) -> bool:
    return not is_numeric(values) and values.dtype.kind != "M"


def _uneven_sizes(fit: Fit) -> Array:
    """|e|/√MSE, provided that it varies."""
    sizes = np.abs(fit._e) / fit.sigma
    if np.ptp(sizes) < 1e-9:
        raise AptnessError(
            "Every residual has the same size, so there is no change in spread to test. "
            "Look at the residual plot: the data may be artificial."
        )
    return sizes
