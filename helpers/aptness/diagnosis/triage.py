"""Telling causes from imitations: each departure is screened while allowing for the others."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.progress import progress
from ..model.fit import Fit
from ..stats.boxcox import boxcox
from . import screens
from .screens import LEVEL, Finding, Mended, Problem

# In the order in which to mend them.
DEPARTURES = ("nonlinearity", "variance", "independence", "outliers", "normality")
# A wild case distorts every other screen, and a wrong mean the next two, so those come first.
_SCREENING_ORDER = ("outliers", "nonlinearity", "independence", "variance")
_MOST_ROUNDS = 3


@dataclass(frozen=True)
class Verdict:
    """What triage decided about one departure. ``Check`` explains the statuses."""

    status: str
    finding: Finding
    allowed_for: tuple[str, ...] = ()
    by_scale: bool = False  # a power of Y is the better account of this


def triage(fit: Fit, rows: Array, *, ordered: bool) -> dict[str, Verdict]:
    problem = Problem(fit, rows)
    skipped = {"independence": not ordered, "outliers": fit.whiten.cholesky is not None}
    kinds = [kind for kind in _SCREENING_ORDER if not skipped.get(kind)]
    plain = Mended(problem, {})
    allowances: dict[str, Any] = {}
    results: dict[str, tuple[Finding, tuple[str, ...]]] = {}

    def screen(kind: str) -> tuple[Finding, tuple[str, ...]]:
        others = {k: allowances[k] for k in DEPARTURES if k in allowances and k != kind}
        model = Mended(problem, others) if others else plain
        return Finding() if model.has_nothing_left else getattr(screens, kind)(model), tuple(others)

    for round_ in progress(range(_MOST_ROUNDS), "Diagnosing"):
        before = set(allowances)
        for kind in progress(kinds, f"Round {round_ + 1}"):
            if kind in results and results[kind][1] == () and not set(allowances) - {kind}:
                continue  # nothing to allow for, then or now
            finding, _ = results[kind] = screen(kind)
            allowances.pop(kind, None)
            if finding.pvalue <= LEVEL:
                allowances[kind] = finding.allowance
        if set(allowances) == before:
            break

    results["normality"] = screen("normality")
    if "outliers" in allowances and _are_a_tail(results["outliers"][0], results["normality"][0]):
        del allowances["outliers"]
        results["normality"] = screen("normality")
        if results["normality"][0].pvalue <= LEVEL:
            tail = results.pop("outliers")[0]
            return _verdicts(results) | {"outliers": Verdict("explained", tail, ("normality",))}
    verdicts = _verdicts(results)
    if first_of(verdicts) == "outliers":
        verdicts |= _blame_on_scale(plain, verdicts["outliers"].finding.allowance)
    return verdicts


def _blame_on_scale(plain: Mended, cases: list[int]) -> dict[str, Verdict]:
    """On the wrong scale, the largest Y looks wild, and setting it aside hides a curve or a fan.

    So a power of Y is the cause if its likelihood beats that of setting the cases aside. Each of
    those costs 2 ln n, as it was picked from n.
    """
    fit = plain.problem.fit
    if fit.Y.min() <= 0 or fit.design.is_filtered or fit.df_resid < 3:
        return {}
    symptoms = {kind: getattr(screens, kind)(plain) for kind in ("nonlinearity", "variance")}
    cause = next((kind for kind, finding in symptoms.items() if finding.pvalue <= 0.1), None)
    aside = Mended(plain.problem, {"outliers": cases})
    if cause is None or aside.has_nothing_left:
        return {}
    gain = fit.n * np.log(plain.sse / aside.sse) - 2 * len(cases) * np.log(fit.n)
    profile = boxcox(fit)
    if profile.statistic <= gain:
        return {}
    return {
        cause: Verdict("found", replace(symptoms[cause], pvalue=profile.pvalue), by_scale=True),
        "outliers": Verdict("explained", screens.outliers(plain), by_scale=True),
    }


def first_of(verdicts: dict[str, Verdict]) -> str | None:
    return next((kind for kind in DEPARTURES if verdicts[kind].status == "found"), None)


def _verdicts(results: dict[str, tuple[Finding, tuple[str, ...]]]) -> dict[str, Verdict]:
    verdicts = dict.fromkeys(DEPARTURES, Verdict("not judged", Finding()))
    for kind, (finding, allowed_for) in results.items():
        if "blind" in finding.details:
            status = "not judged"
        elif finding.pvalue > LEVEL:
            status = "clear"
        else:
            status = "trivial" if _is_trivial(kind, finding) else "found"
        verdicts[kind] = Verdict(status, finding, allowed_for)
    return verdicts


def _are_a_tail(outliers: Finding, rest: Finding) -> bool:
    """Whether the far cases only end a non-normal distribution, with no gap before them."""
    gap = outliers.details["gap"]
    return bool((rest.pvalue < 0.1 and gap < 1.8) or (rest.pvalue < 1e-3 and gap < 3))


def _is_trivial(kind: str, finding: Finding) -> bool:
    """Departures this small barely move an interval, however sure a large sample makes us."""
    if kind == "nonlinearity":
        return finding.size < 0.15
    if kind == "variance":
        return finding.size < 1.3
    if kind == "independence":
        return abs(finding.size) < 0.1
    if kind == "outliers":
        return bool(finding.details["share"] < 0.005 and abs(finding.size) < 8)
    return finding.size > 0.995
