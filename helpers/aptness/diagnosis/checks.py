"""A verdict in plain words: the evidence, the size of the departure, and where to read more."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.display import p_phrase
from ..common.errors import AptnessError, listing
from ..model.fit import Fit
from ..model.tables import FITTED
from ..stats.independence import durbin_watson
from ..stats.influence import outlier_test
from ..stats.nonlinearity import curvature_test
from ..stats.normality import SHAPIRO_LIMIT, normal_correlation_test, shapiro_wilk
from ..stats.result import TestResult
from ..stats.variance import breusch_pagan
from .screens import LEVEL, Finding
from .terms import CONSTANT, Term
from .triage import Verdict

LESSONS = {
    "nonlinearity": "02_nonlinearity",
    "variance": "04_constant_variance",
    "independence": "06_independence",
    "outliers": "07_outliers",
    "normality": "05_normality",
}
NAMES = {
    "nonlinearity": "the curved mean",
    "variance": "the changing spread",
    "independence": "the autocorrelation",
    "outliers": "the outliers",
    "normality": "the non-normal errors",
}
_SCREENS = {
    "nonlinearity": "Other shapes tried for the mean",
    "variance": "Spread tried against each predictor's ranks",
    "independence": "Tested again",
    "outliers": "Tested again",
    "normality": "Tested again",
}
_NOT_JUDGED = {
    "independence": "no order was given: name the time column with order, or use order='rows'",
    "outliers": "with correlated errors, a whitened row is not one case",
}


@dataclass(frozen=True)
class Check:
    """What a report says about one departure.

    Attributes:
        status: ``"found"``; ``"trivial"`` (real, but too small to matter); ``"explained"`` (its
            test fails only because of another departure); ``"clear"``; or ``"not judged"``.
        pvalue: The p-value after allowing for the other departures, or None.
        test: The lesson's own test on the fit as it stands, or None.
        evidence: Both of those, in words.
        size: How large the departure is, in words.
        lesson: The notebook that explains it.
        remedy: For a departure that was found, a line of code in ``ap`` and ``fit``.
        advice: What the remedy does.
    """

    status: str
    pvalue: float | None
    test: TestResult | None
    evidence: str
    size: str
    lesson: str
    remedy: str | None = None
    advice: str = ""


def describe(kind: str, verdict: Verdict, fit: Fit, order: Any) -> Check:
    finding, status = verdict.finding, verdict.status
    if status == "not judged":
        reason = finding.details.get("blind") or _NOT_JUDGED[kind]
        return Check(status, None, None, f"Not judged: {reason}.", "", LESSONS[kind])

    test = _lesson_test(kind, fit, order)
    others = " and ".join(", ".join(NAMES[k] for k in verdict.allowed_for).rsplit(", ", 1))
    sentences = []
    if test is not None:
        sentences.append(f"{test.method}: {test.in_brief}.")
    if verdict.by_scale:
        if status == "found":
            sentences.append(f"Box-Cox test of λ = 1: {p_phrase(finding.pvalue)}.")
        sentences.append("A power of Y fits the data better than setting the far cases aside does.")
    elif status == "explained":
        sentences.append("The far cases are the end of a long tail, with no gap before them.")
    elif others or test is None or kind in ("nonlinearity", "variance"):
        allowing = f", allowing for {others}" if others else ""
        sentences.append(f"{_SCREENS[kind]}{allowing}: {p_phrase(finding.pvalue)}.")
    elif (test.pvalue <= LEVEL) != (finding.pvalue <= LEVEL):
        sentences.append(
            f"A borderline case: this report's screen gives {p_phrase(finding.pvalue)}."
        )
    check = Check(status, float(finding.pvalue), test, " ".join(sentences), "", LESSONS[kind])

    if status == "clear" and others and test is not None and test.pvalue <= 0.05 < finding.pvalue:
        return replace(
            check, status="explained", size=f"Probably an imitation, caused by {others}."
        )
    if status in ("clear", "explained"):
        return check
    size = _SIZES[kind](finding, fit)
    if status == "trivial":
        size += f" That is too small to matter: it takes {fit.n:,} cases to see it."
    return replace(check, size=size)


def _lesson_test(kind: str, fit: Fit, order: Any) -> TestResult | None:
    tests: dict[str, Callable[[Fit], TestResult]] = {
        "nonlinearity": curvature_test,
        "variance": breusch_pagan,
        "independence": lambda fit: durbin_watson(fit, order=order, alternative="two-sided"),
        "outliers": outlier_test,
        "normality": shapiro_wilk if fit.n <= SHAPIRO_LIMIT else normal_correlation_test,
    }
    try:
        return tests[kind](fit)
    except AptnessError:  # the screen has still looked, and reports alone
        return None


def _place(finding: Finding) -> str:
    return "the fitted values" if finding.where == FITTED else str(finding.where)


def _curve_size(finding: Finding, fit: Fit) -> str:
    if isinstance(finding.where, Term):
        term = "An intercept" if finding.where is CONSTANT else f"The interaction {finding.where}"
        far = "more than 100" if finding.size > 100 else f"{finding.size:.2f}"
        return f"{term} would typically move the fitted mean by {far} error standard deviations."
    if finding.size > 100:
        return f"Along {_place(finding)}, a curve accounts for nearly all of the residuals."
    return (
        f"Along {_place(finding)}, the best curve typically lies {finding.size:.2f} error standard "
        "deviations from the fitted mean."
    )


def _spread_size(finding: Finding, fit: Fit) -> str:
    return (
        f"Across {_place(finding)}, the errors are about {finding.size:.1f} times as spread out in "
        "the widest part as in the narrowest."
    )


def _correlation_size(finding: Finding, fit: Fit) -> str:
    factor = np.sqrt((1 + finding.size) / (1 - finding.size))
    return (
        f"Neighbouring errors have a correlation of about {finding.size:.2f}. For a predictor that "
        f"changes slowly, the true standard error is about {factor:.1f} times the printed one."
    )


def _outlier_size(finding: Finding, fit: Fit) -> str:
    first, *rest = fit.data.index[finding.where]
    far = "more than 1,000" if abs(finding.size) > 1000 else f"{abs(finding.size):.1f}"
    side = "above" if finding.size > 0 else "below"
    also = f" Also far out: {listing(rest)}." if rest else ""
    return f"Case {first} lies {far} standard deviations {side} what the others predict.{also}"


def _shape_size(finding: Finding, fit: Fit) -> str:
    skewness, kurtosis = finding.details["skewness"], finding.details["kurtosis"]
    if skewness**2 / 6 > kurtosis**2 / 24 or abs(skewness) > 1:
        shape = f"skewed to the {'right' if skewness > 0 else 'left'} (skewness {skewness:.2f})"
    else:
        shape = f"{'heavy' if kurtosis > 0 else 'light'}-tailed (excess kurtosis {kurtosis:.2f})"
    return f"The errors are {shape}. Their normal probability plot has r = {finding.size:.3f}."


_SIZES = {
    "nonlinearity": _curve_size,
    "variance": _spread_size,
    "independence": _correlation_size,
    "outliers": _outlier_size,
    "normality": _shape_size,
}
