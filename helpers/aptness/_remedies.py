"""Fitting when the errors are not as ordinary least squares assumes. Lesson 12."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ._design import INTERCEPT
from ._display import Block
from ._errors import AptnessError, listing, require_choice
from ._fit import Fit, coefficient_table
from ._influence import deletable, one_minus_leverage
from ._model import FitLike, diagnosable
from ._progress import progress
from ._qr import QR, Array, independent_columns, with_constant
from ._variables import FITTED, ordering
from ._variance import variance_regressors
from ._whitening import Whitener

_MOST_ITERATIONS = 500


def reweight(fit: FitLike, *, on: Any = FITTED, model: str = "linear") -> Fit:
    """Refit by weighted least squares, with weights 1/ŝ² estimated from the residuals.

    Args:
        on: What the spread depends on: ``"fitted"``, a column, or a list of columns.
        model: ``"linear"`` regresses the absolute residuals on those to get ŝ. ``"log"`` makes
            ln ŝ linear in them, and is used as well when a straight line would reach zero.
    """
    fit = _uncorrelated(fit, "reweight")
    require_choice("model", model, ["linear", "log"])
    Z, names = variance_regressors(fit, on)
    qr, _ = independent_columns(with_constant(Z - Z.mean(axis=0)))
    size = np.abs(fit._e)
    s = size - qr.residual(size)
    note = f"The weights are 1/ŝ², with ŝ from regressing |e| on {listing(names)}."
    if model == "log" or s.min() <= 0.02 * s.max():
        s = log_linear_spread(qr, size)
        note = f"The weights are 1/ŝ², with ln ŝ linear in {listing(names)}."
        if model == "linear":
            note += " A straight line for ŝ itself came too near zero."
    return _weighted(fit, 1 / s**2, [note])


def power_weighted(fit: Fit, x: Array, power: float) -> Fit:
    """The fit with weights proportional to 1/x^power."""
    return _weighted(_uncorrelated(fit, "Weighting"), (x / x.mean()) ** -power, [])


def log_linear_spread(qr: QR, size: Array, tolerance: float = 1e-8) -> Array:
    """The mean of ``size``, with its logarithm linear in the factorized columns."""
    log_s = np.full(len(size), np.log(size.mean()))
    for _ in range(50):  # Fisher scoring for a gamma regression, in steps of limited length
        step = qr.Q @ (qr.Q.T @ (size / np.exp(log_s) - 1))
        longest = np.abs(step).max()
        log_s += step / max(longest, 1.0)
        if longest < tolerance:
            break
    return np.exp(np.maximum(log_s, log_s.max() - 12))


def robust_se(fit: FitLike) -> pd.DataFrame:
    """The coefficient table with HC3 standard errors, which allow unequal variances."""
    fit = deletable(fit)
    deleted = fit._e / one_minus_leverage(fit)
    if np.isnan(deleted).any():
        raise AptnessError(
            f"HC3 divides by 1 − h, and h is 1 for {listing(fit.data.index[np.isnan(deleted)])}. "
            "Drop such a row, or merge its level with another."
        )
    se = np.linalg.norm((fit._qr.R_inverse @ fit._qr.Q.T) * deleted, axis=1)
    return coefficient_table(fit, pd.Series(se, fit._design.terms))


class FilteredFit(Fit):
    """A fit to Yₜ − ρYₜ₋₁ and Xₜ − ρXₜ₋₁, with its rows in time order and the first one lost.

    The coefficients are those of the original model. Residuals and fitted values are those of
    the filtered data.

    Attributes:
        rho: The ρ that was used.
    """

    rho: float


def cochrane_orcutt(
    fit: FitLike, *, order: Any = None, iterations: int | None = None
) -> FilteredFit:
    """Refit for AR(1) errors: estimate ρ from the residuals, filter the data, and repeat.

    It runs until ρ settles, or for the given number of ``iterations``.
    """
    fit = _uncorrelated(fit, "cochrane_orcutt")
    if iterations is not None and iterations < 1:
        raise AptnessError(f"iterations is {iterations}. Give 1 or more, or leave it out.")
    rows, order_name = ordering(fit, order)
    # Every round needs only inner products of these columns, which their R factor keeps. Q and e
    # stand in for X and Y: they give the same residuals, and b then starts at 0.
    columns = np.column_stack([fit._qr.Q, fit._e])[rows]
    now, before = np.hsplit(np.linalg.qr(np.hstack([columns[1:], columns[:-1]]), mode="r"), 2)
    b, rho = np.zeros(fit.p), np.inf
    for _ in range(iterations or _MOST_ITERATIONS):
        e_now, e_before = (part[:, -1] - part[:, :-1] @ b for part in (now, before))
        previous, rho = rho, float((e_now @ e_before) / (e_before @ e_before))
        if abs(rho) >= 1:
            raise AptnessError(
                f"The estimate of ρ is {rho:.3f}, and AR(1) errors need one between −1 and 1. "
                "Check the mean for a curve, or use first_differences."
            )
        filtered = now - rho * before
        b = np.linalg.lstsq(filtered[:, :-1], filtered[:, -1])[0]
        if abs(rho - previous) < 1e-10:
            break
    else:
        if iterations is None:
            raise AptnessError("ρ does not settle. Use iterations=1, or first_differences.")
    note = f"Cochrane-Orcutt in {order_name}, with ρ = {rho:.4f}. The first case is lost."
    return _filtered(fit, rows, rho, f"filtered {fit.response}", note)


def first_differences(fit: FitLike, *, order: Any = None) -> FilteredFit:
    """Regress the changes in Y on the changes in X, through the origin: the filter with ρ = 1."""
    fit = _uncorrelated(fit, "first_differences")
    rows, order_name = ordering(fit, order)
    note = f"First differences in {order_name}. The intercept and the first case are lost."
    return _filtered(fit, rows, 1.0, f"change in {fit.response}", note)


def _filtered(fit: Fit, rows: Array, rho: float, response: str, note: str) -> FilteredFit:
    design = fit._design
    kept = [j for j, term in enumerate(design.terms) if rho != 1 or term != INTERCEPT]
    if not kept:
        raise AptnessError("Differencing removes the intercept, the only term. Add a predictor.")
    if rho == 1 and fit._whiten.weights is not None:
        raise AptnessError("Differences of weighted rows are not changes in Y. Drop the weights.")
    X, y = fit._whiten(design.X)[rows][:, kept], fit._whiten(fit._y)[rows]
    filtered = replace(
        design,
        X=X[1:] - rho * X[:-1],
        terms=[design.terms[j] for j in kept],
        data=fit.data.iloc[rows[1:]],
        matrix_for=lambda new: design.matrix_for(new)[:, kept],
        transformed=True,
    )
    result = FilteredFit(filtered, y[1:] - rho * y[:-1], response, fit._right, Whitener(), [note])
    result.rho = rho
    return result


class HuberFit(Fit):
    """Huber's M-estimate, held as the weighted fit that its iterations end on.

    Attributes:
        scale: The robust estimate of σ, the median absolute residual over 0.6745.
    """

    scale: float
    _se: Array

    @property
    def se(self) -> pd.Series:
        """Huber's large-sample standard errors, as R's ``summary.rlm`` gives them."""
        return pd.Series(self._se, self._design.terms, name="se")

    def _content(self) -> tuple[str, Sequence[Block]]:
        summary = {"n": self.n, "robust scale": self.scale}
        table = self.table[["coef", "se", "t"]]
        return f"Huber's robust fit: {self.formula}", [table, summary, *self.notes]


def huber(fit: FitLike, *, k: float = 1.345) -> HuberFit:
    """Refit with Huber's estimator, which gives less weight to residuals beyond k robust σ."""
    fit = _uncorrelated(fit, "huber")
    if not k > 0:
        raise AptnessError(f"k is {k}. Give a positive number; 1.345 is usual.")
    Q, y, e = fit._qr.Q, fit._whiten(fit._y), fit._e
    for _ in progress(range(_MOST_ITERATIONS), "Huber"):
        scale = np.median(np.abs(e)) / 0.6745
        if scale <= 1e-13 * np.abs(y).max():
            raise AptnessError(
                "Half the cases or more lie exactly on one line, so there is no robust scale. "
                "Look at the other cases with ap.influence."
            )
        w = k / np.maximum(np.abs(e / scale), k)
        # Weighted least squares in the basis Q, where the normal equations are well conditioned.
        step = Q @ np.linalg.solve((Q.T * w) @ Q, Q.T @ (w * e))
        e = e - step
        if np.abs(step).max() <= 1e-10 * scale:
            break
    else:
        raise AptnessError("Huber's iterations do not settle. Try a larger k.")

    lowered = fit.data.index[np.argsort(w, kind="stable")[: np.sum(w < 1)]]
    note = f"Cases given less weight, the least first: {listing(lowered) or 'none'}."
    robust = _weighted(fit, w, [note], HuberFit)
    inside = np.abs(e) <= k * scale
    kappa = 1 + fit.p / fit.n * inside.var(ddof=1) / inside.mean() ** 2
    spread = np.sqrt(np.sum((w * e) ** 2) / fit.df_resid) * kappa / inside.mean()
    robust.scale, robust._se = float(scale), spread * np.sqrt(fit._qr.unscaled_variances)
    return robust


def _weighted(fit: Fit, w: Array, notes: list[str], kind: type[Fit] = Fit) -> Any:
    """The fit with its weights, if it has any, multiplied by w."""
    total = w if fit._whiten.weights is None else w * fit._whiten.weights
    return kind(fit._design, fit._y, fit.response, fit._right, Whitener(total), notes)


def _uncorrelated(fit: FitLike, remedy: str) -> Fit:
    fit = diagnosable(fit)
    if fit._whiten.cholesky is not None:
        raise AptnessError(f"{remedy} cannot build on a fit with cov. Fit without cov first.")
    return fit
