"""A wrong mean: a curve in a predictor, a missing interaction, or a missing intercept."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np
from scipy import special

from ..common.arrays import Array
from ..model.fit import Fit
from ..model.spelling import quoted
from ..model.tables import FITTED
from ..stats.nonlinearity import curvature_test
from ..stats.result import TestResult
from .problem import LEVEL, Axis, Finding, Mended, Problem, Remedy

NAME, LESSON = "a curved mean", "02_nonlinearity"
SCREEN = "F tests of added curves and interactions"
_MOST_EFFECTS = 10


def screen(model: Mended) -> Finding:
    """F tests of the next power and a cubic spline in each predictor, Ŷ², and lacking terms."""
    problem, tests = model.problem, []
    makers = {key: partial(_bends, problem.fit, axis) for key, axis in problem.axes.items()}
    lacking = dict(_lacking_terms(problem.fit))

    def columns(name: str) -> Array:
        made = lacking[name]() if name in lacking else makers[name]()
        return np.asfortranarray(problem.fit.whiten(made)[problem.rows])

    for name in [*makers, *lacking]:
        gains = np.cumsum((model.e @ model.new_directions(columns(name))) ** 2)
        for k in {len(gains) if name in lacking else 1, len(gains)} if len(gains) else ():
            if model.df - k >= (1 if k == 1 or name in lacking else 10):
                rest = max(model.sse - gains[k - 1], 1e-300) / (model.df - k)
                pvalue = special.fdtrc(k, model.df - k, gains[k - 1] / k / rest)
                tests.append((pvalue, -np.sqrt(gains[k - 1] / len(model.e) / rest), name))
    if not tests:
        return Finding(blind="no predictor has levels enough to show a curve")
    tests.sort()
    best = tests[0][2]
    curved = list(dict.fromkeys([best, *(name for p, _, name in tests if p * len(tests) <= LEVEL)]))
    curved = curved[: np.clip(model.df // 25, 1, 3)]
    bends = (columns(name)[:, : None if model.df >= 15 else 2].T for name in curved)
    pvalue = min(tests[0][0] * len(tests), 1.0)
    return Finding(
        pvalue=pvalue,
        size=-min(size for _, size, name in tests if name == best),
        where=best,
        allowance=np.concatenate(list(bends)).T if pvalue < 0.5 else None,
        details={"places": curved},
    )


def _bends(fit: Fit, axis: Axis) -> Array:
    """Powers up to the third, and two knots if the rows allow. For Ŷ, only its square."""
    x = axis.values
    z = (x - x.mean()) / x.std()
    if axis.key == FITTED:
        return (z * z if fit.has_intercept else x * x)[:, None]
    knots = np.quantile(z, [1 / 3, 2 / 3] if fit.df_resid >= 25 else [])
    beyond = [np.maximum(z - knot, 0) for knot in knots]
    bends = [z, z * z, *(b * b * b for b in (z, *beyond))]
    if not beyond and fit.qr.spans(fit.whiten(bends[2])):  # or a cubic could never fail
        bends.append(z**4)
    return np.array(bends).T


def _lacking_terms(fit: Fit) -> Iterator[tuple[str, Callable[[], Array]]]:
    """Each, with a function that makes its columns: a million rows cannot keep them all."""
    if fit.design.is_filtered:
        return
    if not fit.has_intercept:
        yield "1", partial(np.ones, (fit.n, 1))
    effects = [term for name in fit.design.variables for term in fit.design.own_terms(name)[:1]]
    for a, b in combinations(effects[:_MOST_EFFECTS], 2):
        if len(a.columns) * len(b.columns) <= min(fit.df_resid / 3, 50):
            yield f"{a.code}*{b.code}", partial(_products, fit, a.columns, b.columns)


def _products(fit: Fit, *columns: tuple[str, ...]) -> Array:
    # Centred, or a predictor far from 0 would leave too little of its product that is new.
    a, b = (X - X.mean(axis=0) for X in map(fit.design.columns, columns))
    return (a[:, :, None] * b[:, None, :]).reshape(fit.n, -1)


def badness(finding: Finding) -> float:
    """The size, in units of the largest that is too small to matter."""
    return finding.size / 0.15


def lesson_test(problem: Problem, finding: Finding) -> TestResult:
    return curvature_test(problem.fit)


def size_in_words(problem: Problem, finding: Finding) -> str:
    where = finding.where
    if where not in problem.axes:
        term = "An intercept" if where == "1" else f"The interaction {where}"
        far = "more than 100" if finding.size > 100 else f"{finding.size:.2f}"
        return f"{term} would typically move the fitted mean by {far} error standard deviations."
    place = "the fitted values" if where == FITTED else where
    if finding.size > 100:
        return f"Along {place}, a curve accounts for nearly all of the residuals."
    return (
        f"Along {place}, the best curve typically lies {finding.size:.2f} error standard "
        "deviations from the fitted mean."
    )


def remedies(problem: Problem, finding: Finding) -> Iterator[Remedy]:
    fit = problem.fit
    for where in [] if fit.design.is_filtered else finding.details["places"]:
        if where == "1":
            yield _added("1", "Do not force the fit through the origin.", cost=-1000)
        elif where not in problem.axes:
            yield _added(where, "Let the effect of each of these predictors depend on the other.")
        elif where == FITTED:
            pairs = " + ".join(code for code, _ in _lacking_terms(fit) if code != "1")
            if pairs:
                yield _added(pairs, "The bend is in no one predictor. Let the predictors interact.")
        else:
            yield from _curves(fit, problem.axes[where])


def _curves(fit: Fit, axis: Axis) -> Iterator[Remedy]:
    x, values, advice = axis.code, axis.values, f"Let the mean bend with {axis.key}."
    if abs(values.mean()) > 100 * values.std():  # its square would be a straight line
        x = f"({x} - {round(values.mean(), -int(np.floor(np.log10(values.std())))):.15g})"
    yield _added(f"I({x}**2)", advice)
    has_square = fit.qr.spans(fit.whiten((values - values.mean()) ** 2))
    yield _added(f"I({x}**3)" if has_square else f"I({x}**2) + I({x}**3)", advice, cost=5)
    for name in fit.design.variables:  # the bare variable, where the model has only log(x), say
        if any(term.code == axis.code for term in fit.design.own_terms(name)):
            yield _added(quoted(name), advice, cost=1)
    if fit.df_resid >= 25:
        yield _added(f"cr({axis.code}, df=6)", advice, cost=4)


def _added(terms: str, advice: str, cost: float = 2) -> Remedy:
    code = f"{{fit}}.with_terms({terms!r})"
    return Remedy(advice, code, partial(Fit.with_terms, terms=terms), terms, cost)


def last_resort(problem: Problem, finding: Finding) -> str:
    if problem.fit.design.is_filtered:
        return "Mend the mean of the original fit, and filter it again."
    return (
        "No plain term or scale takes the curve away. Plot the residuals against each predictor, "
        "and ask what shape the subject suggests, or what predictor is missing (lessons 09 and 12)."
    )
