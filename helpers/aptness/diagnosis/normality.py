"""Errors that are skewed, or have heavy or light tails."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from ..stats.normality import (
    SHAPIRO_LIMIT,
    correlation_pvalue,
    normal_correlation,
    normal_correlation_test,
    shapiro_wilk,
)
from ..stats.result import TestResult
from ..stats.robust import huber
from .problem import Finding, Mended, Problem, Remedy

NAME, LESSON = "non-normal errors", "05_normality"
SCREEN = "Tested again"
_STAYS = (
    "With many cases, non-normal errors matter little for the coefficients. For a new case, use "
    "ap.prediction_interval with method='empirical'."
)


def screen(model: Mended) -> Finding:
    """Shapiro-Wilk's test, or the correlation test where the sample is too large for it."""
    e = np.sort(model.usable[1])
    if len(e) < 3 or np.ptp(e) < 1e-9:
        return Finding(size=1.0, blind="too few residuals differ")
    r = float(normal_correlation(e))
    pvalue = stats.shapiro(e).pvalue if len(e) <= SHAPIRO_LIMIT else correlation_pvalue(r, len(e))
    z = (e - e.mean()) / e.std()
    shape = {"skewness": np.mean(z * z * z), "kurtosis": np.mean((z * z) ** 2) - 3}
    return Finding(float(pvalue), r, details=shape)


def badness(finding: Finding) -> float:
    return (1 - finding.size) / 0.005


def lesson_test(problem: Problem, finding: Finding) -> TestResult:
    fit = problem.fit
    return shapiro_wilk(fit) if fit.n <= SHAPIRO_LIMIT else normal_correlation_test(fit)


def size_in_words(problem: Problem, finding: Finding) -> str:
    skewness, kurtosis = finding.details["skewness"], finding.details["kurtosis"]
    if skewness**2 / 6 > kurtosis**2 / 24 or abs(skewness) > 1:
        shape = f"skewed to the {'right' if skewness > 0 else 'left'} (skewness {skewness:.2f})"
    else:
        shape = f"{'heavy' if kurtosis > 0 else 'light'}-tailed (excess kurtosis {kurtosis:.2f})"
    return f"The errors are {shape}. Their normal probability plot has r = {finding.size:.3f}."


def remedies(problem: Problem, finding: Finding) -> Iterator[Remedy]:
    """A robust fit limits the pull of a long tail, and leaves the errors as they are."""
    if finding.details["kurtosis"] > 0 and not {"filter", "set aside"} & set(problem.fit.remedies):
        advice = f"No power of Y helps. A robust fit limits the pull of a long tail. {_STAYS}"
        yield Remedy(advice, "ap.huber(fit)", huber, "robust", cost=np.inf)


def last_resort(problem: Problem, finding: Finding) -> str:
    return f"The errors stay non-normal. {_STAYS}"
