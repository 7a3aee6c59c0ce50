"""How uncertain the coefficients are, by each method, and what a reader should know about it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..common.arrays import Array
from ..common.errors import AptnessError, require_choice
from ..model.fit import Fit
from ..model.variables import ordering, variable
from . import sandwich
from .filtering import FilteredFit
from .robust import RobustFit

METHODS = ("classical", "hc3", "cluster", "hac")
_FEW_CLUSTERS, _SMALL_SAMPLE, _SHORT_SERIES = 40, 100, 500


@dataclass(frozen=True)
class Uncertainty:
    root: Array  # C, such that CCᵀ is the coefficients' covariance matrix
    df: int
    notes: list[str]

    def se(self, X: Array) -> Array:
        """The standard error of xᵀb, for each row x."""
        return np.linalg.norm(X @ self.root, axis=1)

    def t(self, level: float, statements: int = 1) -> float:
        return float(-special.stdtrit(self.df, tail(level, statements)))


def tail(level: float, statements: int = 1) -> float:
    """The chance of missing on one side, for each of some statements that must all hold."""
    if not 0 < level < 1:
        raise AptnessError(f"level is {level}. Give a probability between 0 and 1, such as 0.95.")
    if isinstance(statements, bool) or statements < 1 or statements != int(statements):
        raise AptnessError(f"bonferroni is {statements}. Give the number of statements, such as 2.")
    return (1 - level) / (2 * statements)


def uncertainty(
    fit: Fit, method: str = "classical", groups: Any = None, order: Any = None, lags: Any = None
) -> Uncertainty:
    require_choice("method", method, METHODS)
    if groups is not None and method != "cluster":
        raise AptnessError("groups= is for method='cluster'. Add that, or leave groups out.")
    if (order is not None or lags is not None) and method != "hac":
        raise AptnessError("order= and lags= are for method='hac'. Add that, or leave them out.")
    notes, df = cautions(fit), fit.df_resid
    if method == "classical":
        root = fit.root_covariance if isinstance(fit, RobustFit) else fit.sigma * fit.qr.R_inverse
        return Uncertainty(root, df, notes)
    require_separate_rows(fit, method)
    if isinstance(fit, RobustFit):
        raise AptnessError(
            f"{method!r} would take a robust fit's weights as known. Use its own standard errors, "
            "with method='classical', or conf_int with method='bootstrap'."
        )
    if method == "hc3":
        M = sandwich.hc3(fit)
    elif method == "cluster":
        codes = cluster_codes(fit, groups)
        M, df = sandwich.clustered(fit, codes), int(codes.max())
        notes += few_clusters(df + 1)
    else:
        M, note = _hac(fit, order, lags)
        notes.append(note)
    return Uncertainty(sandwich.sandwich_root(fit, M), df, notes)


def _hac(fit: Fit, order: Any, lags: Any) -> tuple[Array, str]:
    rows, order_name = ordering(fit, order)
    u = sandwich.scores(fit, fit.e)[rows]
    if lags is None and fit.n > 3 * fit.p:
        M, lags = sandwich.automatic_newey_west(fit, u)
        how = f"a lag-one filter and {lags} more"
    else:
        lags = int(4 * (fit.n / 100) ** (2 / 9)) if lags is None else lags
        if not 0 <= lags < fit.n or lags != int(lags):
            raise AptnessError(f"lags is {lags}. Give a whole number from 0 to {fit.n - 1}.")
        M, how = sandwich.newey_west(u, int(lags)), f"{lags} lags"
    return M, (
        f"Newey-West in {order_name}, with {how}. It is too narrow unless the series is hundreds "
        "of periods long, and far longer than the errors' memory."
    )


def cluster_codes(fit: Fit, groups: Any) -> Array:
    if groups is None:
        raise AptnessError("Name the column that says which cluster a row is in, with groups=.")
    codes, levels = variable(fit, groups).levels()
    if len(levels) < 2:
        raise AptnessError(
            "All the rows are in one cluster. It takes several to judge their spread."
        )
    return codes


def few_clusters(G: int) -> list[str]:
    return [f"With only {G} clusters, these intervals tend to be too narrow."] * (G < _FEW_CLUSTERS)


def require_separate_rows(fit: Fit, method: str) -> None:
    if fit.whiten.cholesky is not None:
        raise AptnessError(
            f"With cov, each whitened row mixes several cases, so {method!r} does not apply. Use "
            "method='classical', which relies on that cov."
        )


def cautions(fit: Fit) -> list[str]:
    """What these intervals take as known, though it was estimated."""
    notes = []
    if isinstance(fit, FilteredFit) and fit.rounds and fit.n < _SHORT_SERIES:
        notes.append("ρ was estimated, so in a series this short the intervals are too narrow.")
    if fit.n <= _SMALL_SAMPLE and isinstance(fit, RobustFit):
        notes.append("A robust fit's standard errors are for large samples, and may be too small.")
    elif fit.n <= _SMALL_SAMPLE and fit.whiten.estimate_for is not None:
        notes.append("The weights were estimated, so with few cases the intervals are too narrow.")
    if fit.y_scale.is_estimated:
        notes.append(
            "The power of Y is taken as known. If the data chose it, these are too narrow."
        )
    return notes
