"""Telling causes from imitations: each departure is screened while allowing for the others."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ..common.errors import AptnessError
from ..common.progress import progress
from ..model.fit import Fit
from ..model.fitting import diagnosable
from . import independence, nonlinearity, normality, outliers, scales, variance
from .problem import LEVEL, Finding, Mended, Problem, sample_of

# In the order in which to mend them. Each module has the same functions.
DEPARTURES: dict[str, Any] = {
    "nonlinearity": nonlinearity,
    "variance": variance,
    "independence": independence,
    "outliers": outliers,
    "normality": normality,
}
# A wild case distorts every other screen, and a wrong mean the next two, so those come first.
_SCREENING_ORDER = ("outliers", "nonlinearity", "independence", "variance")
# A curve can reach a case that is far out in X, so it must first hold up without that case.
_SCREENING_AGAIN = ("nonlinearity", "outliers", "independence", "variance")
_MOST_ROUNDS = 3


@dataclass(frozen=True)
class Verdict:
    """What triage decided about one departure. ``Check`` explains the statuses."""

    status: str
    finding: Finding
    allowed_for: tuple[str, ...] = ()
    by_scale: bool = False  # another scale is the better account of this


Verdicts = dict[str, Verdict]


def triage(problem: Problem, *, quick: bool = False) -> Verdicts:
    """``quick`` is for judging a remedy: it looks for outliers only one by one."""
    plain = Mended(problem, {})
    allowances: dict[str, Any] = {}
    verdicts: Verdicts = {}

    def judge(kind: str, allowances: dict[str, Any]) -> Verdict:
        others = {k: allowances[k] for k in DEPARTURES if k in allowances and k != kind}
        model = Mended(problem, others) if others else plain
        is_quick = quick and kind == "outliers"
        screen = outliers.one_by_one if is_quick else DEPARTURES[kind].screen
        finding = Finding() if model.has_nothing_left else screen(model)
        return Verdict(_status(kind, finding), finding, tuple(others))

    for round_ in progress(range(_MOST_ROUNDS), "Diagnosing"):
        before = set(allowances)
        for kind in _SCREENING_AGAIN if round_ else _SCREENING_ORDER:
            if kind in verdicts and not verdicts[kind].allowed_for and not set(allowances) - {kind}:
                continue  # nothing to allow for, then or now
            verdicts[kind] = judge(kind, allowances)
            allowances.pop(kind, None)
            if verdicts[kind].finding.pvalue <= LEVEL:
                allowances[kind] = verdicts[kind].finding.allowance
        if round_ == 0 and (both := _hiding_each_other(verdicts, judge)):
            allowances |= both
        if set(allowances) == before:
            break

    verdicts["normality"] = judge("normality", allowances)
    far = verdicts["outliers"].finding
    if "outliers" in allowances and _are_a_tail(far, verdicts["normality"].finding):
        del allowances["outliers"]
        verdicts["normality"] = judge("normality", allowances)
        if verdicts["normality"].finding.pvalue <= LEVEL:
            verdicts["outliers"] = Verdict("explained", far, ("normality",))
    if verdicts["outliers"].status == "found" and not quick:
        verdicts |= _against_a_scale(plain, verdicts)
    if verdicts["outliers"].status == "found" and not quick:
        verdicts |= _against_a_curve(verdicts, judge)
    return {kind: verdicts[kind] for kind in DEPARTURES}


def first_of(verdicts: Verdicts, fit: Fit) -> str | None:
    """A gross error that moves the fit comes before anything that it may be distorting."""
    found = [kind for kind, verdict in verdicts.items() if verdict.status == "found"]
    far, bend = verdicts["outliers"].finding, verdicts["nonlinearity"].finding
    if len(found) > 1 and "outliers" in found and _is_gross(far, fit):
        is_outweighed = "nonlinearity" in found and bend.size**2 > far.details["share"]
        return "nonlinearity" if is_outweighed else "outliers"
    return next(iter(found), None)


def _is_gross(far: Finding, fit: Fit) -> bool:
    """Whether the cases are far out, and Cook's distance for all of them together is above 1."""
    Q, e = fit.qr.Q[far.where], fit.e[far.where]
    change = np.linalg.lstsq(np.eye(fit.p) - Q.T @ Q, Q.T @ e, rcond=1e-9)[0]
    return bool(abs(far.size) > 6 and change @ change > fit.p * fit.mse)


def _status(kind: str, finding: Finding) -> str:
    if finding.blind:
        return "not judged"
    if finding.pvalue > LEVEL:
        return "clear"
    return "trivial" if DEPARTURES[kind].badness(finding) < 1 else "found"


def _hiding_each_other(verdicts: Verdicts, judge: Any) -> dict[str, Any]:
    """A curve swells MSE and hides an outlier, and an outlier hides a curve. So try both."""
    far, bend = verdicts["outliers"].finding, verdicts["nonlinearity"].finding
    if not (far.pvalue > LEVEL and bend.pvalue > LEVEL and min(far.pvalue, bend.pvalue) < 0.2):
        return {}
    if far.blind or "farthest" not in far.details:
        return {}
    bend = judge("nonlinearity", {"outliers": [far.details["farthest"]]}).finding
    if bend.pvalue > LEVEL / 2:
        return {}
    far = judge("outliers", {"nonlinearity": bend.allowance}).finding
    both = {"nonlinearity": bend.allowance, "outliers": far.allowance}
    return both if far.pvalue <= LEVEL / 2 else {}


def _are_a_tail(far: Finding, rest: Finding) -> bool:
    """Whether the far cases only end a non-normal distribution, with no gap before them."""
    gap = far.details.get("reach", far.details["gap"])  # for a group, that of its middle member
    doubt = 0.03 if "reach" in far.details else 0.1
    return bool((rest.pvalue < doubt and gap < 1.8) or (rest.pvalue < 1e-3 and gap < 3))


def _against_a_curve(verdicts: Verdicts, judge: Any) -> Verdicts:
    """The other cases show no bend. Could a curve through the far ones account for them too?"""
    far = verdicts["outliers"]
    if verdicts["nonlinearity"].status != "clear":
        return {}
    bend = judge("nonlinearity", {})
    if bend.status != "found":
        return {}
    if judge("outliers", {"nonlinearity": bend.finding.allowance}).finding.pvalue <= LEVEL:
        return {}
    if far.finding.details["gap"] < 1.4:  # they drift away from the rest, as on a curve
        return {
            "nonlinearity": bend,
            "outliers": Verdict("explained", far.finding, ("nonlinearity",)),
        }
    details = far.finding.details | {"or_a_curve": True}
    return {"outliers": replace(far, finding=replace(far.finding, details=details))}


def _against_a_scale(plain: Mended, verdicts: Verdicts) -> Verdicts:
    """On the wrong scale, ordinary cases look wild. So weigh other scales against setting aside."""
    fit, far = plain.problem.fit, verdicts["outliers"].finding
    try:
        sample = sample_of(fit)
        is_far = np.isin(sample.design.rows, fit.design.rows[far.where])
        without = sample_of(sample, np.flatnonzero(is_far))
        rivals = {
            (s.power, s.logs): s for part in (sample, without) for s in scales.search(part, fit)[:1]
        }
        accounts = [_account(s.apply(sample, scaled=True), sample, s.cost) for s in rivals.values()]
    except AptnessError:
        return {}
    if not accounts:
        return {}
    (score, still_far, t), chosen = min(
        zip(accounts, rivals.values(), strict=True), key=lambda a: a[0][0]
    )
    gain = _score(sample, is_far, sample) - score
    # A case that is an outlier on that scale too comes first, unless the scale is far better.
    stays = still_far[sample.design.rows == fit.design.rows[far.where[0]]].any() or not is_far.any()
    if gain <= 0:
        return {}
    if stays and (gain < 0.5 * sample.n or t > 10):
        excused = np.isin(fit.design.rows[far.where], sample.design.rows[~still_far])
        fewer = replace(far, where=far.where[~excused])
        return {"outliers": replace(verdicts["outliers"], finding=fewer)} if excused.any() else {}
    explained = {"outliers": Verdict("explained", far, by_scale=True)}
    if "found" in (verdicts["nonlinearity"].status, verdicts["variance"].status):
        return explained
    symptoms = {k: DEPARTURES[k].screen(plain) for k in ("nonlinearity", "variance", "normality")}
    cause = next((kind for kind, finding in symptoms.items() if finding.pvalue <= 0.1), None)
    if cause is None:
        return {}
    # The likelihood-ratio test of the other scale is the evidence, as the screen alone is weak.
    chi2 = sample.n * np.log(sample.sse / chosen.apply(sample, scaled=True).sse)
    pvalue = special.chdtrc((chosen.power != 1) + len(chosen.logs), max(chi2, 0))
    finding = replace(symptoms[cause], pvalue=min(pvalue, symptoms[cause].pvalue))
    return explained | {cause: Verdict("found", finding, by_scale=True)}


def _account(rescaled: Fit, fit: Fit, cost: float) -> tuple[float, Any, float]:
    """The score of another scale with its own outliers set aside, those, and the largest t."""
    far = outliers.screen(Mended(Problem(diagnosable(rescaled)), {}))
    is_far = np.isin(np.arange(fit.n), far.where if far.pvalue <= LEVEL else [])
    return _score(rescaled, is_far, fit) + cost, is_far, abs(far.size)


def _score(rescaled: Fit, is_far: Any, fit: Fit) -> float:
    """−2 ln L, if most cases follow the model and the far ones fall anywhere in the range of Y."""
    n, k = fit.n, int(is_far.sum())
    Q, e = rescaled.qr.Q[~is_far], rescaled.e[~is_far]
    left = e - Q @ np.linalg.lstsq(Q, e)[0]
    normal = (n - k) * np.log(2 * np.pi * np.e * max(left @ left, 1e-24 * fit.sse) / (n - k))
    # The new Y has a Jacobian of 1 over all the cases, so the far ones give their part back.
    order = np.argsort(fit.Y)
    y, first = np.unique(fit.Y[order], return_index=True)
    stretch = np.gradient(rescaled.Y[order][first], y)[np.searchsorted(y, fit.Y[is_far])]
    choices = -np.log(n + 1) - special.betaln(n - k + 1, k + 1)
    spread = np.ptp(fit.Y) * np.abs(stretch) * fit.whiten(np.ones(n))[is_far]
    return float(normal + 2 * np.log(spread).sum() + 2 * choices)
