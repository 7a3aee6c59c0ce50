"""What the screens work on: a fit's rows, and the same refitted with allowances for trouble."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from ..common.arrays import Array
from ..model.fit import Fit
from ..model.qr import independent_columns
from ..model.spelling import quoted
from ..model.tables import FITTED
from ..model.variables import ordering, time_of
from ..stats.uncertainty import cluster_codes

LEVEL = 0.01  # for each of five screens, so that about 5% of sound data sets fail any


@dataclass(frozen=True)
class Finding:
    """A screen's p-value, how large the departure is, where it is, and how to allow for it."""

    pvalue: float = 1.0
    size: float = 0.0
    where: Any = None
    allowance: Any = None
    details: dict[str, Any] = field(default_factory=dict)
    blind: str = ""  # why the screen could not look


@dataclass(frozen=True)
class Remedy:
    """One way to mend a fit. ``code`` has {fit} where it calls a method of the user's fit."""

    advice: str
    code: str | None = None
    apply: Callable[[Fit], Fit] | None = None
    name: str = ""  # as a fit records it
    cost: float = 0.0  # in −2 ln L: how much better it must fit, to make up for being less simple
    trial: Callable[[Fit], Fit] | None = None  # the same, with a likelihood that can be compared

    def code_for(self, fit_as_code: str) -> str | None:
        return self.code and self.code.replace("{fit}", fit_as_code, 1)


@dataclass(frozen=True, eq=False)
class Axis:
    """A direction in which to look: a predictor on the scale of its term, or Ŷ."""

    key: str  # as ``against`` and ``on`` take it
    code: str  # as a formula spells it
    values: Array


class Problem:
    """A fit's whitened rows in time order, and the directions in which to look for trouble."""

    def __init__(self, fit: Fit, order: str | None = None, groups: str | None = None) -> None:
        self.fit, self.order, self.groups = fit, order, groups
        self.rows = ordering(fit, order)[0]
        self.clusters = None if groups is None else cluster_codes(fit, groups)
        time = time_of(fit, order)
        if self.clusters is not None and time is not None and not time.values.is_unique:
            self.rows = self.rows[np.argsort(self.clusters[self.rows], kind="stable")]
        self.Q, self.y = np.asfortranarray(fit.qr.Q[self.rows]), fit.e[self.rows] / fit.sigma
        self.axes: dict[str, Axis] = {}
        self.categories: dict[str, Array] = {}
        for name, variable in fit.design.variables.items():
            if fit.design.is_factor(name) or variable.values.nunique() <= 2:
                self.categories[variable.key] = variable.levels()[0][self.rows]
            else:
                axis = _axis_of(fit, name)
                self.axes[axis.key] = axis
        if len(fit.design.variables) > 1 and np.ptp(fit.Y_hat) > 1e-9 * fit.sigma:
            self.axes[FITTED] = Axis(FITTED, FITTED, fit.Y_hat)

    @cached_property
    def ranks(self) -> dict[str, Array]:
        """Ranks, from −1 to 1, keep a few far-out values of X from deciding a variance screen."""
        n = len(self.rows)
        return {
            key: (2 * stats.rankdata(axis.values)[self.rows] - n - 1) / n
            for key, axis in self.axes.items()
        }


def _axis_of(fit: Fit, name: str) -> Axis:
    design, variable = fit.design, fit.design.variables[name]
    own = design.own_terms(name)
    is_bare = any(term.columns == (name,) for term in own)
    if own and len(own[0].columns) == 1 and not is_bare and not design.is_filtered:
        values = design.column(own[0].columns[0])
        # A term such as I(x > 6) or I(x**2) merges values of x that the screens should tell apart.
        if len(np.unique(values[:2000])) == variable.values.iloc[:2000].nunique():
            return Axis(own[0].columns[0], own[0].code, values)
    return Axis(variable.key, quoted(name), variable.values.to_numpy())


class Mended:
    """The model refitted with allowances: curves, weights, an AR filter, outliers set aside."""

    def __init__(self, problem: Problem, allowances: dict[str, Any]) -> None:
        self.problem = problem
        self.spread, self.rho = allowances.get("variance"), allowances.get("independence") or 0.0
        self.kept: Any = slice(None)
        if len(aside := allowances.get("outliers", [])):
            self.kept = np.ones(len(problem.y), bool)
            self.kept[aside] = False
            if self.rho:  # the filter carries a wild case into the next row
                self.kept[1:] &= self.kept[:-1].copy()
        self.Q = problem.Q
        if self.spread is not None or self.rho or len(aside):
            self.Q = independent_columns(self.filter(self.Q))[0].Q
        if allowances.get("nonlinearity") is not None:
            self.Q = np.concatenate([self.Q.T, self.new_directions(allowances["nonlinearity"]).T]).T
        self.e = self.residual(self.filter(problem.y))
        self.df, self.sse = len(self.e) - self.Q.shape[1], float(self.e @ self.e)

    @property
    def has_nothing_left(self) -> bool:
        return self.df < 2 or self.sse < 1e-24 * len(self.e)

    def filter(self, columns: Array) -> Array:
        """F·columns: divide by the spread, take out the autocorrelation, and drop the outliers."""
        if self.spread is not None:
            columns = (columns.T / self.spread).T
        if self.rho:
            before, columns = columns, columns.copy(order="K")
            columns[1:] -= self.rho * before[:-1]
            columns[0] *= np.sqrt(1 - self.rho**2)
        return columns[self.kept]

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
        """Which of the problem's rows have a residual worth reading, and those, standardized."""
        room = 1 - np.einsum("ij,ij->i", self.Q, self.Q)
        rows, is_free = np.zeros(len(self.problem.y), bool), room > 1e-9
        rows[self.kept] = is_free
        return rows, self.e[is_free] / np.sqrt(room[is_free] * self.sse / self.df)


def sample_of(fit: Fit, aside: Any = (), most: int = 2000) -> Fit:
    """The fit without the rows at some positions, and on a sample of the rest if they are many."""
    rows = np.delete(np.arange(fit.n), np.asarray(aside, int))
    if len(rows) > most:
        rows = np.sort(np.random.default_rng(0).choice(rows, most, replace=False))
    if len(rows) == fit.n or fit.whiten.cholesky is not None:
        return fit
    design = fit.design.of_rows(rows)
    kept = [design.names[j] for j in independent_columns(design.X)[1]]  # a rare level may be gone
    return fit.changed(
        design=design.of_columns(kept), y=fit.Y[rows], whiten=fit.whiten.of_rows(rows)
    )
