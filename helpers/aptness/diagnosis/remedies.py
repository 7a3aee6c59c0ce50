"""Choosing a remedy for a departure: a line of code in ``ap`` and ``fit``, and what it does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..common.arrays import Array
from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.spelling import quoted
from ..model.tables import FITTED
from ..model.variables import variable
from ..stats.boxcox import boxcox, shift_needed
from ..stats.filtering import cochrane_orcutt, first_differences
from ..stats.normality import normal_correlation
from ..stats.robust import RobustFit, huber
from ..stats.weighting import reweight
from .screens import LEVEL, Finding
from .terms import CONSTANT, Term, main_effects
from .triage import Verdict

BINARY_ADVICE = (
    "Y takes only two values, so its errors cannot be normal and no transformation can help. "
    "Use logistic regression, which this course does not cover."
)


@dataclass(frozen=True)
class Remedy:
    code: str | None
    advice: str
    apply: Callable[[], Fit] | None = None


def remedy_for(kind: str, fit: Fit, verdicts: dict[str, Verdict], order: Any, own: str) -> Remedy:
    """``own`` is the code for the user's fit as a ``Fit``, for a line that calls its methods."""
    finding = verdicts[kind].finding
    found = {name for name, verdict in verdicts.items() if verdict.status == "found"}
    if is_binary(fit):
        return Remedy(None, BINARY_ADVICE)
    if verdicts[kind].by_scale and (power := _power(fit)):
        return power
    if kind == "nonlinearity":
        if fit.design.is_filtered:
            return Remedy(None, "Add a curved term to the original fit, and filter it again.")
        in_no_one_predictor = finding.where == FITTED or isinstance(finding.where, Term)
        if in_no_one_predictor or found & {"variance", "normality"}:
            # The likelihood ratio of the added terms, less BIC's price for picking them.
            rival = fit.n * np.log1p(finding.size**2) - np.log(fit.n)
            if power := _power(fit, to_beat=0 if finding.where == FITTED else rival):
                return power
        return _new_terms(fit, finding.where, own)
    if fit.whiten.cholesky is not None:
        return Remedy(None, "These residuals are whitened by cov. Revise cov, and fit again.")
    if kind == "variance":
        return ("normality" in found and _power(fit)) or _weights(fit, finding)
    if kind == "independence":
        return _filter(fit, order)
    if kind == "outliers":
        return _far_cases(fit, finding.where, own)
    return _power(fit, must_help_normality=True) or _long_tail(fit)


def is_binary(fit: Fit) -> bool:
    return bool(((fit.Y.min() == fit.Y) | (fit.Y.max() == fit.Y)).all())


def _power(fit: Fit, *, to_beat: float = 0, must_help_normality: bool = False) -> Remedy | None:
    """Box-Cox, where Y is not negative and the likelihood wants a power well away from 1."""
    if fit.Y.min() < 0 or fit.design.is_filtered or fit.df_resid < 3:
        return None
    shift = shift_needed(fit)
    try:
        profile = boxcox(fit, shift=shift)
    except AptnessError:  # with the intercept that Box-Cox adds, the model fits exactly
        return None
    if profile.nice == 1 or profile.lam in profile.bounds or abs(profile.lam - 1) < 0.3:
        return None
    if profile.statistic < to_beat:
        return None
    if must_help_normality and _crookedness(profile.refit()) > _crookedness(fit) / 2:
        return None
    code = f"ap.boxcox(fit{f', shift={shift:g}' if shift else ''}).refit({profile.nice:.4g})"
    advice = "Transform Y: one power can straighten the mean, even the spread and remove skew."
    return Remedy(code, advice, lambda: profile.refit(float(f"{profile.nice:.4g}")))


def _far_cases(fit: Fit, rows: Array, own: str) -> Remedy:
    advice = (
        "Check these cases against their source, and correct or drop only what is known to be "
        "wrong. "
    )
    if isinstance(fit, RobustFit):
        advice += "The robust fit already limits their pull. Report the fit without them as well."
    elif fit.h[rows].max() > max(0.2, 2 * fit.p / fit.n):
        advice += (
            "Huber's robust fit cannot resist a case that is far out in X, so report the fit "
            "with them and without."
        )
    elif robust := _robust(fit, f"{advice}Otherwise a robust fit limits their pull."):
        return robust
    else:
        advice += "Report the fit with them and without."
    labels, positions = fit.cases_at(rows), fit.design.rows[rows].tolist()
    is_plain = all(type(label) in (int, str) for label in labels)  # a date's repr would not run
    code = f"{own}.without({labels!r})" if is_plain else f"{own}.without(rows={positions})"
    return Remedy(code, advice, partial(fit.without, rows=positions))


def _long_tail(fit: Fit) -> Remedy:
    stays = (
        "the errors stay non-normal. That matters for prediction intervals; with many cases, "
        "little for slopes."
    )
    if isinstance(fit, RobustFit):
        return Remedy(None, f"This robust fit has done what it can, and {stays}")
    advice = f"No power of Y helps much. A robust fit limits the pull of a long tail, but {stays}"
    return _robust(fit, advice) or Remedy(None, f"No one line helps here, so {stays}")


def _robust(fit: Fit, advice: str) -> Remedy | None:
    try:
        robust = huber(fit)
    except AptnessError:  # most cases lie exactly on one line
        return None
    return Remedy("ap.huber(fit)", advice, lambda: robust)


def _crookedness(fit: Fit) -> float:
    return float(1 - normal_correlation(np.sort(fit.e)) ** 2)


def _new_terms(fit: Fit, where: str, own: str) -> Remedy:
    if where is CONSTANT:
        options, advice = _fits_with(fit, [where]), "Do not force the fit through the origin."
    elif isinstance(where, Term):
        options = _fits_with(fit, [where])
        advice = "Let the effect of each of these predictors depend on the other."
    elif where == FITTED:
        effects = " + ".join(main_effects(fit))
        options = _fits_with(fit, [f"({effects})**2"])
        advice = "The bend is in no one predictor. Let the predictors interact."
    else:
        options, advice = _curves(fit, where), f"Let the mean bend with {where}."
    for terms in options:
        return Remedy(f"{own}.with_terms({terms!r})", advice, partial(fit.with_terms, terms))
    return Remedy(
        None, "Plot the residuals against each predictor, and reshape the one that bends."
    )


def _curves(fit: Fit, name: str) -> dict[str, Fit]:
    """The simplest added term that leaves no curve for a spline to find, if there is one."""
    values = variable(fit, name).values
    x = bare = quoted(str(values.name))
    if abs(values.mean()) > 100 * values.std():  # its square would be a straight line
        x = f"({x} - {round(values.mean(), -int(np.floor(np.log10(values.std())))):.15g})"
    options = _fits_with(fit, [f"I({x}**2)"]) or _fits_with(fit, [f"I({x}**3)"])
    options |= _fits_with(fit, [bare] + ([f"log({x})"] if values.min() > 0 and x == bare else []))
    if options:
        # The next power is the familiar choice, so another must do clearly better.
        best = min(options, key=lambda t: options[t].sse * (1 if t.startswith("I(") else 1.05))
        options = {best: options[best]}
    flexible = _fits_with(fit, [f"cr({bare}, df=6)" if fit.df_resid >= 25 else f"poly({bare}, 3)"])
    if not options or any(_beats(f, s) for f in flexible.values() for s in options.values()):
        return flexible
    return options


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
    if extra < 1 or simple.is_exact or gain < 0.02 * simple.sse:
        return False
    return bool(special.fdtrc(extra, flexible.df_resid, gain / extra / flexible.mse) <= LEVEL)


def _weights(fit: Fit, finding: Finding) -> Remedy:
    advice = (
        "Give the noisier cases less weight. To keep the estimates and correct only their standard "
        "errors, use ap.robust_se(fit)."
    )
    on = finding.where
    if finding.details["shape"] != "bulge":
        return Remedy(f"ap.reweight(fit, on={on!r})", advice, partial(reweight, fit, on=on))
    code = f"ap.reweight(fit, on={on!r}, model='log', degree=2)"
    return Remedy(code, advice, partial(reweight, fit, on=on, model="log", degree=2))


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
