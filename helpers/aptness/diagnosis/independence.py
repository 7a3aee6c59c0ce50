"""Errors that go together: from one period to the next, season by season, or within clusters."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..common.arrays import Array
from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.spelling import quoted
from ..stats.durbin_watson_null import DurbinWatsonNull
from ..stats.filtering import cochrane_orcutt, first_differences
from ..stats.groups import group_means
from ..stats.independence import (
    breusch_godfrey,
    durbin_watson,
    durbin_watson_statistic,
    lag_correlation,
)
from ..stats.nonlinearity import lack_of_fit
from ..stats.result import TestResult
from ..stats.seasons import periods, with_season
from .problem import LEVEL, Finding, Mended, Problem, Remedy

NAME, LESSON = "dependent errors", "06_independence"
SCREEN = "Tested again"
_NO_ORDER = (
    "no order or groups were given. If the rows follow each other in time, name that column with "
    "order, or use order='rows'; if several rows share a subject, name that column with groups"
)
_SEASONS = [*range(2, 25), 48, 52, 168]
_SEASON_SHARE = 0.1  # of the level


def screen(model: Mended) -> Finding:
    problem, findings = model.problem, []
    if problem.clusters is not None:
        findings.append(in_clusters(model, problem.clusters[problem.rows][model.kept]))
    if problem.order is not None:
        findings.append(_in_time(model))
    if not (seen := [finding for finding in findings if not finding.blind]):
        return next(iter(findings), Finding(blind=_NO_ORDER))
    # Clusters that lie together in time also look like autocorrelation, so they come first.
    chosen = next((f for f in seen if f.pvalue * len(seen) <= LEVEL and badness(f) >= 1), None)
    chosen = chosen or min(seen, key=lambda finding: finding.pvalue)
    return replace(chosen, pvalue=min(chosen.pvalue * len(seen), 1.0))


def _in_time(model: Mended) -> Finding:
    """The two-sided Durbin-Watson test, by its exact mean and variance, and a look for seasons."""
    try:
        null = DurbinWatsonNull(model.Q, exact_up_to=30)
    except AptnessError:
        return Finding(blind="there are too few rows for the order to matter")
    dw = durbin_watson_statistic(model.e)
    rho = float(np.clip((null.mean - dw) / 2, -0.98, 0.98))
    neighbours = Finding(min(2 * min(null.tails(dw)), 1.0), rho, "neighbours", rho)
    season = _season(model, rho)
    if season.pvalue <= LEVEL and badness(season) >= 1:
        return replace(season, pvalue=min(season.pvalue, neighbours.pvalue), allowance=rho)
    return neighbours


def _season(model: Mended, rho: float) -> Finding:
    """An F test of a mean for each place in a cycle, once the pull of neighbours is taken out."""
    problem = model.problem
    t = periods(problem.fit, problem.order)[problem.rows][model.kept][-20_000:]
    e = model.e[-20_000:]
    u, n, tests = e[1:] - rho * e[:-1], len(e) - 1, []
    for m in (m for m in _SEASONS if 3 * m <= min(n, np.ptp(t))):
        r2 = min(_share_between(t[1:] % m, u), 1 - 1e-12)
        pvalue = special.fdtrc(m - 1, n - m, r2 / (m - 1) / ((1 - r2) / (n - m)))
        tests.append((n * np.log(1 - r2) + m * np.log(n), pvalue, m))  # BIC prefers 12 to 24
    if not (strong := [test for test in tests if test[1] * len(tests) / _SEASON_SHARE <= LEVEL]):
        return Finding()
    _, pvalue, m = min(strong)
    share = max(_share_between(t % m, e) - m / n, 0)
    return Finding(pvalue * len(tests) / _SEASON_SHARE, share, "season", details={"period": m})


def _share_between(codes: Array, e: Array) -> float:
    e = e - e.mean()
    return float(np.sum(np.bincount(codes, e) ** 2 / np.maximum(np.bincount(codes), 1)) / (e @ e))


def in_clusters(model: Mended, codes: Array) -> Finding:
    """The F test of a mean for each cluster. Its size is the correlation within one."""
    codes = pd.factorize(codes)[0]
    G, n = int(codes.max()) + 1, len(codes)
    within = np.array([c - group_means(codes, c)[codes] for c in (*model.Q.T, model.e)]).T
    vectors, sizes, _ = np.linalg.svd(within[:, :-1], full_matrices=False)
    basis = vectors[:, sizes > 1e-7]
    left = within[:, -1] - basis @ (basis.T @ within[:, -1])
    df_within = n - G - basis.shape[1]
    if df_within < 2 or (df_between := model.df - df_within) < 1:
        return Finding(blind="each cluster has one row, or a mean of its own in the model")
    sse = max(left @ left, 1e-12 * model.sse)
    F = max(model.sse - sse, 0) / df_between / (sse / df_within)
    correlation = max(F - 1, 0) / (F - 1 + n / G)
    details = {"G": G, "inflation": 1 + (n / G - 1) * correlation}
    return Finding(special.fdtrc(df_between, df_within, F), correlation, "clusters", 0.0, details)


def badness(finding: Finding) -> float:
    if finding.where == "clusters":
        return float((finding.details["inflation"] - 1) / 0.2)
    return abs(finding.size) / (0.03 if finding.where == "season" else 0.1)


def lesson_test(problem: Problem, finding: Finding) -> TestResult:
    fit, order = problem.fit, problem.order
    if finding.where == "clusters":
        test = lack_of_fit(fit, groups=problem.groups)
        return replace(test, method=f"General linear test of a mean for each {problem.groups}")
    if finding.where == "season" and fit.n <= 20_000:
        return breusch_godfrey(fit, lags=min(finding.details["period"], 24), order=order)
    in_order = order if problem.clusters is None else np.argsort(problem.rows)
    return durbin_watson(fit, order=in_order, alternative="two-sided")


def size_in_words(problem: Problem, finding: Finding) -> str:
    if finding.where == "season":
        return (
            f"The residuals repeat every {finding.details['period']} periods. That season accounts "
            f"for {finding.size:.0%} of their variance (lesson 18)."
        )
    if finding.where == "clusters":
        return (
            f"Errors with one {problem.groups} have a correlation of about {finding.size:.2f}. "
            "For a predictor that is constant within a cluster, the true standard error is about "
            f"{np.sqrt(finding.details['inflation']):.1f} times the printed one (lesson 18)."
        )
    factor = np.sqrt((1 + finding.size) / (1 - finding.size))
    return (
        f"Neighbouring errors have a correlation of about {finding.size:.2f}. For a predictor that "
        f"changes slowly, the true standard error is about {factor:.1f} times the printed one."
    )


def remedies(problem: Problem, finding: Finding) -> Iterator[Remedy]:
    """Only the first that works is used: these are not rivals."""
    fit, order = problem.fit, problem.order
    if finding.where == "clusters" or problem.clusters is not None or fit.design.is_filtered:
        return
    if finding.where == "season" and not any(r.startswith("C(season") for r in fit.remedies):
        yield _season_remedy(fit, finding.details["period"], order)
        return
    advice = "First look for a missing predictor that changes with time. If there is none, filter."
    for method in (cochrane_orcutt, first_differences):
        try:
            filtered = method(fit, order=order)
        except AptnessError:
            continue
        before = lag_correlation(fit.e[problem.rows])
        if not filtered.is_exact and abs(lag_correlation(filtered.e)) < abs(before):
            code = f"ap.{method.__name__}(fit, order={order!r})"
            yield Remedy(advice, code, partial(method, order=order), "filter")


def _season_remedy(fit: Fit, period: int, order: str | None) -> Remedy:
    advice = "A season is a missing predictor. Give each place in the cycle its own mean."
    place = periods(fit, order)[:5000] % period
    for name, values in (
        fit.data.iloc[:5000].drop(columns=[*fit.y_scale.sources], errors="ignore").items()
    ):
        codes = pd.factorize(values.astype(str))[0]
        if codes.max() + 1 == period == len(np.unique(codes * period + place)):
            term = f"C({quoted(name)})"
            return Remedy(
                advice, f"{{fit}}.with_terms({term!r})", partial(Fit.with_terms, terms=term), term
            )
    code = f"ap.with_season(fit, {period}, order={order!r})"
    return Remedy(advice, code, partial(with_season, period=period, order=order), "C(season)")


def honest_method(problem: Problem) -> dict[str, Any]:
    """The keywords of ``conf_int`` that allow for this dependence."""
    if problem.clusters is not None:
        return {"method": "cluster", "groups": problem.groups}
    return {"method": "hac", "order": problem.order}


def last_resort(problem: Problem, finding: Finding) -> str:
    keywords = ", ".join(f"{k}={v!r}" for k, v in honest_method(problem).items())
    return (
        "Keep the estimates, and report intervals that allow for the dependence: "
        f"ap.conf_int(fit, {keywords})."
    )
