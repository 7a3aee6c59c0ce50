"""Are the errors independent? Lesson 06."""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

from ._errors import AptnessError, require_alpha, require_choice
from ._model import FitLike, diagnosable
from ._qr import Array
from ._result import TestResult
from ._variables import ordering

_EXACT_DW_UP_TO = 500
_EXACT_RUNS_UP_TO = 50
_ALTERNATIVES = {
    "greater": "positively correlated",
    "less": "negatively correlated",
    "two-sided": "correlated",
}


def durbin_watson_statistic(e: Array) -> float:
    return float(np.sum(np.diff(e) ** 2) / np.sum(e**2))


def lag_correlation(e: Array) -> float:
    return float((e[1:] @ e[:-1]) / (e @ e))


def durbin_watson(
    fit: FitLike, *, order: Any = None, alternative: str = "greater", alpha: float = 0.05
) -> TestResult:
    """The Durbin-Watson test for correlation between neighbouring errors.

    The p-value is exact for the design up to n = 500. Beyond that it is from the normal
    distribution with the statistic's exact mean and variance.

    Args:
        order: The column that puts the rows in time order. By default, the rows as they stand.
        alternative: The autocorrelation is ``"greater"`` than 0, ``"less"``, or ``"two-sided"``.
    """
    fit = diagnosable(fit)
    require_choice("alternative", alternative, _ALTERNATIVES)
    require_alpha(alpha)
    rows, order_name = ordering(fit, order)
    e = fit._e[rows]
    dw, null = durbin_watson_statistic(e), DurbinWatsonNull(fit._qr.Q[rows])
    below, above = null.tails(dw)
    if alternative == "two-sided":
        pvalue, level = (
            min(2 * min(below, above), 1.0),
            alpha / 2 if below < above else 1 - alpha / 2,
        )
    else:
        pvalue, level = (below, alpha) if alternative == "greater" else (above, 1 - alpha)
    how = "exact p-value" if null.is_exact else "normal approximation"
    return TestResult(
        method=f"Durbin-Watson test ({order_name}, {how})",
        null="neighbouring errors are uncorrelated",
        departure=f"neighbouring errors are {_ALTERNATIVES[alternative]}",
        steps={
            "Σ(eₖ − eₖ₊₁)²": dw * fit.sse,
            "Σe²": fit.sse,
            "r₁": lag_correlation(e),
            "mean of DW under H₀": null.mean,
        },
        symbol="DW",
        statistic=dw,
        pvalue=pvalue,
        df=None,
        critical=null.quantile(level),
        alpha=alpha,
    )


class DurbinWatsonNull:
    """The distribution of DW = eᵀAe/eᵀe under independent normal errors, for one design.

    A = DᵀD, where D takes differences, and e = Mε with M = I − QQᵀ.
    """

    def __init__(self, Q: Array, exact_up_to: int = _EXACT_DW_UP_TO) -> None:
        n, p = Q.shape
        DQ = np.diff(Q, axis=0)
        AQ = -np.diff(DQ, axis=0, prepend=0, append=0)
        trace_MA = 2 * (n - 1) - np.sum(DQ**2)
        trace_MAMA = 2 * (3 * n - 4) - 2 * np.sum(AQ**2) + np.sum((DQ.T @ DQ) ** 2)
        self.mean = float(trace_MA / (n - p))
        variance = 2 * (trace_MAMA - trace_MA * self.mean) / ((n - p) * (n - p + 2))
        if variance < 1e-12:
            raise AptnessError("This design fixes DW whatever the errors are. Use more rows.")
        self.sd = float(np.sqrt(variance))
        self.is_exact = n <= exact_up_to
        if self.is_exact:
            DM = np.diff(np.eye(n), axis=0) - DQ @ Q.T
            self._eigenvalues = np.linalg.eigvalsh(DM.T @ DM)[p:]

    def tails(self, d: float) -> tuple[float, float]:
        """P(DW ≤ d) and P(DW ≥ d)."""
        if not self.is_exact:
            z = (d - self.mean) / self.sd
            return float(special.ndtr(z)), float(special.ndtr(-z))
        if d <= self.mean:
            below = _probability_negative(self._eigenvalues - d)
            return below, 1 - below
        above = _probability_negative(d - self._eigenvalues)
        return 1 - above, above

    def quantile(self, level: float) -> float:
        if not self.is_exact:
            return self.mean + self.sd * float(special.ndtri(level))
        ends = self._eigenvalues[[0, -1]]
        return float(optimize.brentq(lambda d: self.tails(d)[0] - level, *ends, xtol=1e-10))


def _probability_negative(c: Array) -> float:
    """P(Σ cᵢzᵢ² < 0) for independent standard normal z.

    This inverts the Laplace transform along the vertical line through its saddle point, where
    nothing cancels, so even a tiny probability keeps its digits.
    """
    if c.min() > -1e-13:
        return 0.0
    pole = -1 / (2 * c.min())
    s = optimize.brentq(
        lambda s: np.sum(c / (1 + 2 * s * c)) + 1 / s, pole * 1e-15, pole * (1 - 1e-12), rtol=1e-4
    )
    a = 2 * c / (1 + 2 * s * c)
    width, step = 1 / np.sqrt(np.sum(a**2) / 2 + 1 / s**2), 0.1
    u = np.arange(0, 4 + 60 / len(c), step)
    t, dt = width * np.sinh(u), width * np.cosh(u) * step
    dt[0] /= 2
    at = np.outer(t, a)
    size = np.exp(-np.log1p(at**2).sum(axis=1) / 4) / np.hypot(s, t)
    phase = np.arctan(at).sum(axis=1) / 2 + np.arctan(t / s)
    return float(np.exp(-np.log1p(2 * s * c).sum() / 2) * (size * np.cos(phase)) @ dt / np.pi)


def runs_test(fit: FitLike, *, order: Any = None, alpha: float = 0.05) -> TestResult:
    """Count the runs of residuals with one sign; too few or too many reject independence.

    z has no continuity correction. Up to 50 signs, the p-value is the exact probability of a
    count at least as far from its mean. Zero residuals are left out.
    """
    fit = diagnosable(fit)
    rows, order_name = ordering(fit, order)
    e = fit._e[rows]
    positive = e[np.abs(e) > 1e-10 * fit.sigma] > 0
    n, n1 = len(positive), int(positive.sum())
    n2 = n - n1
    if min(n1, n2) == 0 or n == 2:
        raise AptnessError(
            f"{n1} residuals are positive and {n2} negative, so there are no runs to compare. "
            "Give the model an intercept, or use durbin_watson."
        )
    runs = 1 + int(np.sum(positive[1:] != positive[:-1]))
    mean = 1 + 2 * n1 * n2 / n
    sd = np.sqrt((mean - 1) * (mean - 2) / (n - 1))
    z = (runs - mean) / sd
    exact = n <= _EXACT_RUNS_UP_TO
    if exact:
        counts = np.arange(2, n + 1)
        chance, distance = _runs_distribution(counts, n1, n2), np.abs(counts - mean) / sd
        tail = np.minimum((distance >= distance[:, None] - 1e-12) @ chance, 1)
        rejecting = distance[(tail <= alpha) & (chance > 0)]
        pvalue, critical = tail[runs - 2], rejecting.min() if len(rejecting) else np.nan
    else:
        pvalue, critical = 2 * stats.norm.sf(abs(z)), stats.norm.isf(alpha / 2)
    caution = "Runs are whole numbers, so in a sample this small the test is conservative."
    return TestResult(
        method=f"Runs test ({order_name}, {'exact p-value' if exact else 'normal approximation'})",
        null="the signs of the errors come in random order",
        departure="the signs cluster or alternate",
        steps={"positive": n1, "negative": n2, "runs": runs, "expected": mean, "sd": sd},
        notes=[caution] if exact else [],
        symbol="z",
        statistic=z,
        pvalue=pvalue,
        df=None,
        critical=critical,
        alpha=alpha,
    )


def _runs_distribution(runs: Array, n1: int, n2: int) -> Array:
    def ways(positive_runs: Array, negative_runs: Array) -> Array:
        return special.comb(n1 - 1, positive_runs - 1) * special.comb(n2 - 1, negative_runs - 1)

    fewer, more = runs // 2, (runs + 1) // 2
    return (ways(fewer, more) + ways(more, fewer)) / special.comb(n1 + n2, n1)
