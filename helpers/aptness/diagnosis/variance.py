"""A spread that changes: as a fan, as a bulge, or from one category to another."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import special

from ..model.qr import QR, with_constant
from ..model.tables import FITTED
from ..stats.result import TestResult
from ..stats.variance import breusch_pagan
from ..stats.weighting import log_linear_spread, reweight
from .problem import Finding, Mended, Problem, Remedy

NAME, LESSON = "a changing spread", "04_constant_variance"
SCREEN = "The same on each predictor's ranks"
_HC3 = "To keep the estimates and correct only their intervals, use ap.conf_int(fit, method='hc3')."


def screen(model: Mended) -> Finding:
    """Studentized Breusch-Pagan tests on the ranks of each predictor and Ŷ, and on groups."""
    problem, (rows, r) = model.problem, model.usable
    u = r**2 - np.mean(r**2)
    if u @ u < 1e-12 * len(u):
        return Finding(blind="the residuals all have one size")
    tests = []  # (p-value, share of the level, name, shape)
    for name, ranks in problem.ranks.items():
        for shape, share, z in (("fan", 4, ranks[rows]), ("bulge", 1, ranks[rows] ** 2)):
            z = z - z.mean()
            if z @ z > 1e-9:
                chi2 = len(u) * (z @ u) ** 2 / ((z @ z) * (u @ u))
                tests.append((special.chdtrc(1, chi2), share, name, shape))
    for name, codes in problem.categories.items():
        counts = np.bincount(codes[rows])
        if (k := np.count_nonzero(counts)) > 1 and len(u) >= 5 * k:
            between = np.sum(np.bincount(codes[rows], u) ** 2 / np.maximum(counts, 1))
            tests.append((special.chdtrc(k - 1, len(u) * between / (u @ u)), 4, name, "groups"))
    if not tests:
        return Finding(blind="there is no predictor for the spread to change with")
    total = sum(share for _, share, _, _ in tests)
    pvalue, name, shape = min((p * total / share, name, shape) for p, share, name, shape in tests)

    size = np.abs(r) + 1e-9
    if shape == "groups":
        codes = problem.categories[name]
        # One average case is added to each group, so that a tiny group cannot get a spread of 0.
        sums, counts = (np.bincount(codes[rows], v, codes.max() + 1) for v in (size, None))
        spread = ((sums + size.mean()) / (counts + 1))[codes]
    else:
        z = problem.ranks[name]
        degree = min(3 if len(u) >= 50 else 1 + (shape == "bulge"), len(np.unique(z[:5000])) - 1)
        basis = with_constant(np.cumprod(np.broadcast_to(z, (max(degree, 1), len(z))), axis=0).T)
        filled = np.full(len(z), size.mean())
        filled[rows] = size
        spread = log_linear_spread(QR.of(basis), filled, tolerance=1e-2)
    narrow, wide = np.quantile(spread, [0.05, 0.95])
    return Finding(min(pvalue, 1.0), wide / narrow, name, spread / spread.mean(), {"shape": shape})


def badness(finding: Finding) -> float:
    return float(np.log(max(finding.size, 1)) / np.log(1.3))


def lesson_test(problem: Problem, finding: Finding) -> TestResult:
    return breusch_pagan(problem.fit)


def size_in_words(problem: Problem, finding: Finding) -> str:
    place = "the fitted values" if finding.where == FITTED else finding.where
    return (
        f"Across {place}, the errors are about {finding.size:.1f} times as spread out in the "
        "widest part as in the narrowest."
    )


def remedies(problem: Problem, finding: Finding) -> Iterator[Remedy]:
    if problem.fit.design.is_filtered:
        return
    on, advice = finding.where, f"Give the noisier cases less weight. {_HC3}"
    code, weigh = f"ap.reweight(fit, on={on!r}", partial(reweight, on=on)
    cost = np.log(min(problem.fit.n, 2000))
    yield Remedy(advice, f"{code})", weigh, "weights", cost)
    if finding.details["shape"] != "groups":
        curved = partial(weigh, model="log", degree=2)
        yield Remedy(advice, f"{code}, model='log', degree=2)", curved, "weights", 2 * cost + 4)


def last_resort(problem: Problem, finding: Finding) -> str:
    return f"The spread stays uneven, so do not trust prediction intervals. {_HC3}"
