"""Choosing a remedy for a departure: a line of code in ``ap`` and ``fit``, and what it does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from .._boxcox import boxcox, shift_needed
from .._errors import AptnessError
from .._fit import Fit
from .._normality import normal_correlation
from .._remedies import cochrane_orcutt, first_differences, huber, reweight
from .._spelling import quoted
from .._variables import FITTED, variable
from .screens import LEVEL
from .triage import Verdict


@dataclass(frozen=True)
class Remedy:
    code: str | None
    advice: str
    apply: Callable[[], Fit] | None = None


def remedy_for(kind: str, fit: Fit, verdicts: dict[str, Verdict], order: Any) -> Remedy:
    finding = verdicts[kind].finding
    found = {name for name, verdict in verdicts.items() if verdict.status == "found"}
    if verdicts[kind].by_scale and (power := _power(fit)):
        return power
    if kind == "nonlinearity":
        if fit._design.transformed:
            return Remedy(None, "Add a curved term to the original fit, and filter it again.")
        y_is_the_cause = finding.where == FITTED or found & {"variance", "normality"}
        return (y_is_the_cause and _power(fit)) or _curve(fit, finding.where)
    if fit._whiten.cholesky is not None:
        return Remedy(None, "These residuals are whitened by cov. Revise cov, and fit again.")
    if kind == "variance":
        return ("normality" in found and _power(fit)) or _weights(fit, finding)
    if kind == "independence":
        return _filter(fit, order)
    if kind == "outliers":
        advice = (
            "Check these cases against their source, and correct or drop only what is known to be "
            "wrong. Otherwise a robust fit limits their pull."
        )
        return Remedy("ap.huber(fit)", advice, lambda: huber(fit))
    advice = (
        "No power of Y helps much. A robust fit limits the pull of a long tail, though the errors "
        "stay non-normal. That matters for prediction intervals; with many cases, little "
        "for slopes."
    )
    return _power(fit, must_help_normality=True) or Remedy(
        "ap.huber(fit)", advice, lambda: huber(fit)
    )


def _power(fit: Fit, *, must_help_normality: bool = False) -> Remedy | None:
    """Box-Cox, where Y is not negative and the likelihood wants a power well away from 1."""
    if fit._y.min() < 0 or fit._design.transformed:
        return None
    shift = shift_needed(fit)
    profile = boxcox(fit, shift=shift)
    if profile.nice == 1 or profile.lam in profile.bounds or abs(profile.lam - 1) < 0.3:
        return None
    if must_help_normality and _crookedness(profile.refit()) > _crookedness(fit) / 2:
        return None
    code = f"ap.boxcox(fit{f', shift={shift:g}' if shift else ''}).refit({profile.nice:.4g})"
    advice = "Transform Y: one power can straighten the mean, even the spread and remove skew."
    return Remedy(code, advice, lambda: profile.refit(float(f"{profile.nice:.4g}")))


def _crookedness(fit: Fit) -> float:
    return float(1 - normal_correlation(np.sort(fit._e)) ** 2)


def _curve(fit: Fit, name: str) -> Remedy:
    """The simplest added term that leaves no curve for a spline to find."""
    if name == FITTED:
        names = " + ".join(quoted(name) for name in fit._design.variables)
        options = _fits_with(fit, [f"({names})**2"])
        advice = "The bend is in no one predictor. Let the predictors interact."
    else:
        x, advice = quoted(name), f"Let the mean bend with {name}."
        simple = [f"I({x}**2)", x] + ([f"log({x})"] if fit.data[name].min() > 0 else [])
        options = _fits_with(fit, simple)
        if options:
            # The square is the familiar choice, so another must do clearly better.
            best = min(options, key=lambda t: options[t].sse * (1 if "**2" in t else 1.05))
            options = {best: options[best]}
        flexible = _fits_with(fit, [f"cr({x}, df=6)" if fit.df_resid >= 25 else f"poly({x}, 3)"])
        if not options or any(_beats(f, s) for f in flexible.values() for s in options.values()):
            options = flexible
    for terms in options:
        return Remedy(f"fit.with_terms({terms!r})", advice, partial(fit.with_terms, terms))
    return Remedy(
        None, "Plot the residuals against each predictor, and reshape the one that bends."
    )


def _fits_with(fit: Fit, candidates: list[str]) -> dict[str, Fit]:
    fits = {}
    for terms in candidates:
        try:
            fits[terms] = fit.with_terms(terms)
        except AptnessError:  # it adds nothing, or too much for the rows
            continue
    return fits


def _beats(flexible: Fit, simple: Fit) -> bool:
    extra, gain = flexible.p - simple.p, simple.sse - flexible.sse
    if extra < 1 or simple._is_exact or gain < 0.02 * simple.sse:
        return False
    return bool(special.fdtrc(extra, flexible.df_resid, gain / extra / flexible.mse) <= LEVEL)


def _weights(fit: Fit, finding: Any) -> Remedy:
    advice = (
        "Give the noisier cases less weight. To keep the estimates and correct only their standard "
        "errors, use ap.robust_se(fit)."
    )
    on = finding.where
    if finding.details["shape"] != "bulge":
        return Remedy(f"ap.reweight(fit, on={on!r})", advice, partial(reweight, fit, on=on))
    values, column = variable(fit, on), "fit.fitted" if on == FITTED else f"fit.data[{on!r}]"
    code = f"ap.reweight(fit, on=[{column}, {column}**2.0], model='log')"
    return Remedy(code, advice, partial(reweight, fit, on=[values, values**2.0], model="log"))


def _filter(fit: Fit, order: Any) -> Remedy:
    advice = "First look for a missing predictor that changes with time. If there is none, filter."
    for method in (cochrane_orcutt, first_differences):
        try:
            method(fit, order=order)
        except AptnessError:
            continue
        code = f"ap.{method.__name__}(fit, order={order!r})"
        return Remedy(code, advice, partial(method, fit, order=order))
    return Remedy(None, "The errors wander too far for an AR(1) filter. Model the trend in time.")
