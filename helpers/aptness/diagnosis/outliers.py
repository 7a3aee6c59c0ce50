"""Cases that do not follow the others: singly, or in a group whose members hide each other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from ..common.arrays import Array
from ..common.errors import listing
from ..model.cases import which_row
from ..model.fit import Fit
from ..stats.influence import outlier_test
from ..stats.resistant import search
from ..stats.result import TestResult
from .problem import LEVEL, Finding, Mended, Problem, Remedy

NAME, LESSON = "outliers", "07_outliers"
SCREEN = "Starting from a resistant fit"
_MOST_ONE_BY_ONE, _LARGEST_SHARE, _MOST_COEFFICIENTS = 10, 0.3, 80
_CHECK = (
    "Check these cases against their source. Correct or drop for good only what is known to be "
    "wrong; otherwise report the fit with them and without, or use ap.resistant(fit)."
)


def screen(model: Mended) -> Finding:
    if model.problem.fit.whiten.cholesky is not None:
        return Finding(blind="with correlated errors, a whitened row is not one case")
    singly = one_by_one(model)
    group = None if singly.blind or model.rho else _group(model, len(singly.allowance))
    if group is None or set(group.allowance) < set(singly.allowance):
        return singly
    hidden = {"hidden": len(group.allowance) > len(singly.allowance)}
    return replace(group, pvalue=min(group.pvalue, singly.pvalue), details=group.details | hidden)


def one_by_one(model: Mended) -> Finding:
    """The Bonferroni test of the largest deleted residual, again after each case set aside."""
    n, e, df = len(model.e), model.e, model.df
    lengths = _filter_lengths(model)
    room = lengths - np.sum(_filter_transposed(model, model.Q) ** 2, axis=1)
    found: list[int] = []
    directions: list[Array] = []
    t: list[float] = []
    farthest = 0
    while df >= 2 and e @ e > 1e-24 * n:
        is_free = room > 1e-9 * lengths
        pull = _filter_transposed(model, e) / np.sqrt(np.where(is_free, room, np.inf))
        worst = int(np.argmax(np.abs(pull)))
        farthest = farthest if t else worst
        direction = model.residual(model.filter(np.eye(1, n, worst)[0]))
        for earlier in directions:
            direction -= earlier * (earlier @ direction)
        if not (length := np.linalg.norm(direction)):
            break
        direction /= length
        e, df = e - direction * (direction @ e), df - 1
        t.append(pull[worst] / np.sqrt(max(e @ e, 1e-30) / df))
        pvalue = 2 * n * special.stdtr(df, -abs(t[-1]))
        if pvalue > LEVEL or len(found) >= min(_MOST_ONE_BY_ONE, max(n // 10, 1)):
            break
        found.append(worst)
        directions.append(direction)
        room = room - _filter_transposed(model, direction) ** 2
    if not t:
        return Finding(blind="the model leaves no case free to lie off it")
    sizes = np.abs(t if len(t) > len(found) else [*t, 1e-9])
    details = {
        "gap": max(sizes[:-1] / sizes[1:], default=1.0),
        "share": np.sum(sizes[: len(found)] ** 2) / model.df,
        "farthest": farthest,
    }
    pvalue = min(2 * n * special.stdtr(model.df - 1, -sizes[0]), 1.0)
    return Finding(pvalue, t[0], model.problem.rows[found], found, details)


def _filter_transposed(model: Mended, columns: Array) -> Array:
    result = columns.copy(order="K")
    result[0] *= np.sqrt(1 - model.rho**2)
    result[:-1] -= model.rho * columns[1:]
    return result if model.spread is None else (result.T / model.spread).T


def _filter_lengths(model: Mended) -> Array:
    """The squared length of each column of the filter."""
    lengths = np.full(len(model.e), 1 + model.rho**2)
    lengths[[0, -1]] = 1
    return lengths if model.spread is None else lengths / model.spread**2


@dataclass(frozen=True)
class _Majority:
    """The least-squares fit to some cases, and every case's t against it."""

    t: Array
    sse: float
    df: int

    @classmethod
    def of(cls, model: Mended, aside: Array) -> "_Majority":
        Q, y = model.Q, model.e
        # The ridge gives a level that is wholly set aside a vast variance, and so a t of 0.
        inverse = np.linalg.inv(np.eye(Q.shape[1]) * (1 + 1e-12) - Q[aside].T @ Q[aside])
        e = y - Q @ (inverse @ (Q.T @ np.where(aside, 0, y)))
        h = np.einsum("ij,ij->i", Q @ inverse, Q)
        df, sse = model.df - int(aside.sum()), max(np.sum(e[~aside] ** 2), 1e-22 * model.sse)
        variances = sse / df * np.where(aside, 1 + h, np.maximum(1 - h, 1e-6))
        return cls(e / np.sqrt(variances), sse, df)


def _group(model: Mended, found: int) -> Finding | None:
    """The largest group that stands clear of the cases that a resistant fit agrees with."""
    n, p = model.Q.shape
    most = min(int(_LARGEST_SHARE * n), model.df - p - 4)
    # Where many cases share one Y, as at a floor, a resistant fit would simply lie along them.
    tied = np.unique(model.problem.fit.Y[:5000], return_counts=True)[1].max()
    if most < 2 or p > _MOST_COEFFICIENTS or tied > max(0.3 * min(n, 5000), 3):
        return None
    size = np.abs(model.e - model.Q @ search(model.Q, model.e, seed=0, quick=True))
    # Set aside all that may be, twice, since one left in would pull the rest in. Then let back.
    for limit in (0, 0, 3.5, 3, 3):
        aside = size > max(limit, np.partition(size, -most - 1)[-most - 1])
        size = np.abs(_Majority.of(model, aside).t)

    critical = -special.stdtrit(model.df - aside.sum(), 0.025 / n)
    count = min(int(np.sum(size > critical)), most)
    order = np.argpartition(-size, count)[: count + 1]
    order = order[np.argsort(-size[order], kind="stable")]
    gaps = size[order[:-1]] / np.maximum(size[order[1:]], 1e-9)
    ends = {*(np.flatnonzero(gaps > 1.3)[-3:] + 1).tolist(), count}
    group = None
    for k in sorted(k for k in ends if k > 1):
        # Beyond a gap, milder cases must be outliers in their own right.
        is_beyond_gap = group is not None or (found in ends and found < k and gaps[found - 1] > 1.5)
        group = _tested(model, order[:k], critical, is_beyond_gap) or group
    return group


def _tested(model: Mended, cases: Array, critical: float, nearest_only: bool) -> Finding | None:
    """Two tests: Bonferroni's over all such sets, and a t test of a typical member.

    Choosing the set also shrinks the others' MSE. The second test's allowance for that, up to a
    factor of 20, was set by simulating sound samples of 20 to 50 cases.
    """
    n, k = len(model.e), len(cases)
    aside = np.isin(np.arange(n), cases)
    rest = _Majority.of(model, aside)
    t = np.abs(rest.t[cases])
    gap = t.min() / max(np.abs(rest.t[~aside]).max(), 1e-9)
    if t.min() < 0.9 * critical or (gap < 1.3 and np.median(t) < 1.3 * critical):
        return None
    log_choices = -np.log(n + 1) - special.betaln(n - k + 1, k + 1)
    distance = np.linalg.norm(model.Q - model.Q[cases].mean(axis=0), axis=1)
    if distance[aside].max() < distance[~aside].min():  # there are few such clumps in X to choose
        log_choices = min(log_choices, np.log(n * _LARGEST_SHARE * n))
    telling = t.min() if nearest_only or rest.df < 25 else np.median(t)
    with np.errstate(divide="ignore"):
        member = np.log(2 * n * special.stdtr(rest.df, -telling)) + min(log_choices / 4, 3)
        F = (model.sse - rest.sse) / k / (rest.sse / rest.df)
        together = np.log(special.fdtrc(k, rest.df, F)) + log_choices
    pvalue = 3 * np.exp(min(member, 0 if nearest_only else together, 0))
    if pvalue > LEVEL:
        return None
    cases = cases[np.argsort(-t, kind="stable")]
    details = {"gap": gap, "share": np.sum(t**2) / model.df, "reach": gap * np.median(t) / t.min()}
    return Finding(pvalue, rest.t[cases[0]], model.problem.rows[cases], cases.tolist(), details)


def badness(finding: Finding) -> float:
    return float(max(finding.details["share"] / 0.005, abs(finding.size) / 8))


def lesson_test(problem: Problem, finding: Finding) -> TestResult:
    return outlier_test(problem.fit)


def size_in_words(problem: Problem, finding: Finding) -> str:
    first, *rest = cases = problem.fit.cases_at(finding.where)
    far = "more than 1,000" if abs(finding.size) > 1000 else f"{abs(finding.size):.1f}"
    side = "above" if finding.size > 0 else "below"
    words = [f"Case {first} lies {far} standard deviations {side} what the others predict."]
    words += [f"Also far out: {listing(rest, 12)}."] * bool(rest)
    words += ["Together they hide each other (lesson 17)."] * finding.details.get("hidden", 0)
    if "or_a_curve" in finding.details:
        words.append(
            "A curve through them fits about as well as a line without them, and the data cannot "
            "tell which is right: the other cases alone show no clear bend. What you know of "
            "these cases must decide."
        )
    return " ".join(words + which_row(cases[:3]))


def remedies(problem: Problem, finding: Finding) -> Iterator[Remedy]:
    fit, at = problem.fit, np.sort(finding.where)
    labels, rows = fit.cases_at(at), fit.design.rows[at].tolist()
    named = repr(labels)
    if not all(type(label) in (int, str) for label in labels):  # a date's repr would not run
        named = f"rows={rows}"
    yield Remedy(_CHECK, f"{{fit}}.without({named})", partial(_without, rows=rows), "set aside")


def _without(fit: Fit, rows: list[int]) -> Fit:
    return fit.without(rows=rows)


def last_resort(problem: Problem, finding: Finding) -> str:
    if "set aside" in problem.fit.remedies:
        return (
            f"Cases have been set aside once, and peeling off more would flatter the fit. {_CHECK}"
        )
    if "robust" in problem.fit.remedies:
        return "The robust fit already limits their pull. Check these cases against their source."
    return _CHECK
