"""One screen for each departure. Each also estimates what would allow for that departure."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

from ..common.arrays import Array
from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.qr import QR, with_constant
from ..model.tables import FITTED
from ..stats.durbin_watson_null import DurbinWatsonNull
from ..stats.independence import durbin_watson_statistic
from ..stats.normality import SHAPIRO_LIMIT, correlation_pvalue, normal_correlation
from ..stats.weighting import log_linear_spread
from .terms import Term, lacking_terms

LEVEL = 0.01  # for each of five screens, so that about 5% of sound data sets fail any
_MOST_OUTLIERS = 10


@dataclass(frozen=True)
class Finding:
    """A screen's p-value, how large the departure is, where it is, and how to allow for it."""

    pvalue: float = 1.0
    size: float = 0.0
    where: Any = None
    allowance: Any = None
    details: dict[str, Any] = field(default_factory=dict)


class Problem:
    """A fit's whitened rows in time order, and the directions in which to look for trouble."""

    def __init__(self, fit: Fit, rows: Array) -> None:
        self.fit, self.rows = fit, rows
        self.Q, self.y = np.asfortranarray(fit.qr.Q[rows]), fit.e[rows] / fit.sigma
        self.numbers: dict[str, Array] = {}
        self.categories: dict[str, Array] = {}
        for variable in fit.design.variables.values():
            if variable.kind == "number" and variable.values.nunique() > 2:
                self.numbers[variable.key] = variable.values.to_numpy()
            else:
                self.categories[variable.key] = variable.levels()[0][rows]
        if len(fit.design.variables) > 1 and np.ptp(fit.Y_hat) > 1e-9 * fit.sigma:
            self.numbers[FITTED] = fit.Y_hat
        self.terms = lacking_terms(fit)

    def bends(self, name: str) -> Array:
        """A lacking term; or a predictor's powers up to the third, and two knots if rows allow."""
        if isinstance(name, Term):
            return np.asfortranarray(self.fit.whiten(self.terms[name]())[self.rows])
        x = self.numbers[name]
        z = (x - x.mean()) / x.std()
        if name == FITTED:
            columns = [z * z] if self.fit.has_intercept else [x * x]
        else:
            knots = np.quantile(z, [1 / 3, 2 / 3] if self.fit.df_resid >= 25 else [])
            beyond = [np.maximum(z - knot, 0) for knot in knots]
            columns = [z, z * z, *(b * b * b for b in (z, *beyond))]
        return np.asfortranarray(self.fit.whiten(np.array(columns).T)[self.rows])

    @cached_property
    def ranks(self) -> dict[str, Array]:
        """Ranks, from −1 to 1, keep a few far-out values of X from deciding a variance screen."""
        n = len(self.rows)
        return {
            name: (2 * stats.rankdata(x)[self.rows] - n - 1) / n for name, x in self.numbers.items()
        }


class Mended:
    """The model refitted with allowances: curves, outliers set aside, weights, an AR filter."""

    def __init__(self, problem: Problem, allowances: dict[str, Any]) -> None:
        self.problem, n = problem, len(problem.y)
        self._spread, self._rho = allowances.get("variance"), allowances.get("independence", 0.0)
        outliers = allowances.get("outliers", [])
        indicators = np.zeros((n, len(outliers)), order="F")
        indicators[outliers, np.arange(len(outliers))] = 1
        self.Q = problem.Q
        if self._spread is not None or self._rho:
            self.Q = QR.of(self.filter(self.Q)).Q
        for more in (indicators, allowances.get("nonlinearity")):
            if more is not None and more.size:
                self.Q = np.concatenate([self.Q.T, self.new_directions(more).T]).T
        self.e = self.residual(self.filter(problem.y))
        self.df, self.sse = n - self.Q.shape[1], float(self.e @ self.e)
        self.kept = np.ones(n, bool)
        self.kept[outliers] = False

    @property
    def has_nothing_left(self) -> bool:
        return self.df < 2 or self.sse < 1e-24 * len(self.e)

    def filter(self, columns: Array) -> Array:
        """F·columns, where F divides by the spread and then takes out the autocorrelation."""
        if self._spread is not None:
            columns = (columns.T / self._spread).T
        if not self._rho:
            return columns
        filtered = columns.copy(order="K")
        filtered[1:] -= self._rho * columns[:-1]
        filtered[0] *= np.sqrt(1 - self._rho**2)
        return filtered

    def filter_transposed(self, columns: Array) -> Array:
        result = columns.copy(order="K")
        result[0] *= np.sqrt(1 - self._rho**2)
        result[:-1] -= self._rho * columns[1:]
        return result if self._spread is None else (result.T / self._spread).T

    def filter_lengths(self) -> Array:
        """The squared length of each column of F."""
        lengths = np.full(len(self.e), 1 + self._rho**2)
        lengths[[0, -1]] = 1
        return lengths if self._spread is None else lengths / self._spread**2

    def residual(self, columns: Array) -> Array:
        return columns - self.Q @ (self.Q.T @ columns)

    def new_directions(self, columns: Array) -> Array:
        """An orthonormal basis, column by column, of what the columns add to the model."""
        filtered = self.filter(columns).T
        basis = filtered - (filtered @ self.Q) @ self.Q.T
        kept: list[int] = []
        for j, column in enumerate(basis):
            for k in kept:
                column -= basis[k] * (basis[k] @ column)
            if (length := np.linalg.norm(column)) > 1e-7 * np.linalg.norm(filtered[j]):
                column /= length
                kept.append(j)
        return basis[kept].T

    @cached_property
    def usable(self) -> tuple[Array, Array]:
        """Which rows have a residual worth reading, and those residuals with equal variances."""
        room = 1 - np.einsum("ij,ij->i", self.Q, self.Q)
        rows = self.kept & (room > 1e-9)
        return rows, self.e[rows] / np.sqrt(room[rows] * self.sse / self.df)


def nonlinearity(model: Mended) -> Finding:
    """F tests of the next power and a cubic spline in each predictor, Ŷ², and lacking terms."""
    problem, tests = model.problem, []
    for name in [*problem.numbers, *problem.terms]:
        gains = np.cumsum((model.e @ model.new_directions(problem.bends(name))) ** 2)
        for k in {len(gains) if isinstance(name, Term) else 1, len(gains)} if len(gains) else ():
            if model.df - k >= (1 if k == 1 or isinstance(name, Term) else 10):
                rest = max(model.sse - gains[k - 1], 1e-300) / (model.df - k)
                pvalue = special.fdtrc(k, model.df - k, gains[k - 1] / k / rest)
                size = np.sqrt(gains[k - 1] / len(model.e) / rest)
                tests.append((pvalue, -size, name))
    if not tests:
        return Finding(details={"blind": "no predictor has levels enough to show a curve"})
    tests.sort()
    curved = list(dict.fromkeys(name for p, _, name in tests if p * len(tests) <= LEVEL))[:3]
    curved = curved[: max(model.df // 25, 1)]
    columns = [problem.bends(name)[:, : None if model.df >= 15 else 2] for name in curved]
    return Finding(
        pvalue=min(tests[0][0] * len(tests), 1.0),
        size=-min(size for _, size, name in tests if name == tests[0][2]),
        where=tests[0][2],
        allowance=np.concatenate([c.T for c in columns]).T if curved else None,
    )


def variance(model: Mended) -> Finding:
    """Studentized Breusch-Pagan tests on the ranks of each predictor and Ŷ, and on groups."""
    problem, (rows, r) = model.problem, model.usable
    u = r**2 - np.mean(r**2)
    if u @ u < 1e-12 * len(u):
        return Finding(details={"blind": "the residuals all have one size"})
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
        return Finding(details={"blind": "there is no predictor for the spread to change with"})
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


def independence(model: Mended) -> Finding:
    """The two-sided Durbin-Watson test, by its exact mean and variance."""
    try:
        null = DurbinWatsonNull(model.Q, exact_up_to=30)
    except AptnessError:
        return Finding(details={"blind": "there are too few rows for the order to matter"})
    dw = durbin_watson_statistic(model.e)
    rho = float(np.clip((null.mean - dw) / 2, -0.98, 0.98))
    return Finding(min(2 * min(null.tails(dw)), 1.0), rho, allowance=rho)


def outliers(model: Mended) -> Finding:
    """The Bonferroni test of the largest deleted residual, again after each case set aside."""
    n, e, df = len(model.e), model.e, model.df
    lengths = model.filter_lengths()
    room = lengths - np.sum(model.filter_transposed(model.Q) ** 2, axis=1)
    found: list[int] = []
    directions: list[Array] = []
    t: list[float] = []
    while df >= 2 and e @ e > 1e-24 * n:
        pull = model.filter_transposed(e) / np.sqrt(np.where(room > 1e-9 * lengths, room, np.inf))
        worst = int(np.argmax(np.abs(pull)))
        direction = model.residual(model.filter(np.eye(1, n, worst)[0]))
        for earlier in directions:
            direction -= earlier * (earlier @ direction)
        if not (length := np.linalg.norm(direction)):
            break
        direction /= length
        e, df = e - direction * (direction @ e), df - 1
        t.append(pull[worst] / np.sqrt(max(e @ e, 1e-30) / df))
        pvalue = 2 * n * special.stdtr(df, -abs(t[-1]))
        if pvalue > LEVEL or len(found) >= min(_MOST_OUTLIERS, max(n // 10, 1)):
            break
        found.append(worst)
        directions.append(direction)
        room = room - model.filter_transposed(direction) ** 2
    if not t:
        return Finding(details={"blind": "the model leaves no case free to lie off it"})
    sizes = np.abs(t if len(t) > len(found) else [*t, 1e-9])
    return Finding(
        pvalue=min(2 * n * special.stdtr(model.df - 1, -sizes[0]), 1.0),
        size=t[0],
        where=model.problem.rows[found],
        allowance=found,
        details={
            "gap": max(sizes[:-1] / sizes[1:], default=1.0),
            "share": np.sum(sizes[: len(found)] ** 2) / model.df,
        },
    )


def normality(model: Mended) -> Finding:
    """Shapiro-Wilk's test, or the correlation test where the sample is too large for it."""
    e = np.sort(model.usable[1])
    if len(e) < 3 or np.ptp(e) < 1e-9:
        return Finding(size=1.0, details={"blind": "too few residuals differ"})
    r = float(normal_correlation(e))
    pvalue = stats.shapiro(e).pvalue if len(e) <= SHAPIRO_LIMIT else correlation_pvalue(r, len(e))
    z = (e - e.mean()) / e.std()
    shape = {"skewness": np.mean(z * z * z), "kurtosis": np.mean((z * z) ** 2) - 3}
    return Finding(float(pvalue), r, details=shape)
