"""The remedies for autocorrelated errors: filter Y and X, and fit again. Lesson 18."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..common.arrays import Array
from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.fitting import FitLike
from ..model.qr import QR
from ..model.variables import ordering
from ..model.whitening import Whitener
from .weighting import uncorrelated

_MOST_ROUNDS = 500


class FilteredFit(Fit):
    """A fit to Yₜ − ρYₜ₋₁ and Xₜ − ρXₜ₋₁, with its rows in time order and the first one lost.

    The coefficients are those of the original model, and ``predict`` gives its mean. Residuals and
    fitted values are those of the filtered data.

    Attributes:
        rho: The ρ that was used.
        rounds: How many rounds estimated it; 0 if it was given.
    """

    rho: float
    rounds: int
    original: Fit
    in_order: Array  # the original's rows, by time

    def predict(self, data: Any) -> pd.Series:
        """The original model's mean for new rows. After differencing, its intercept is Ȳ − X̄b."""
        if self.rho != 1 or not self.original.has_intercept:
            return super().predict(data)
        X_mean = self.original.design.columns(self.design.names).mean(axis=0)
        return super().predict(data) + (self.original.Y.mean() - X_mean @ self.b)

    def without(self, cases: Any = (), *, rows: Sequence[int] = ()) -> "FilteredFit":
        """The fit without some filtered rows, at the same ρ."""
        rest = super().without(cases, rows=rows)
        result = rest.changed(FilteredFit, qr=rest.qr, notes=[*self.notes, *rest.notes])
        result.rho, result.rounds = self.rho, self.rounds
        result.original, result.in_order = self.original, self.in_order
        return result

    def last_row(self) -> tuple[Array, float]:
        """X and Y in the last period, whitened but not filtered."""
        fit, last = self.original, self.in_order[-1]
        root_w = 1.0 if fit.whiten.weights is None else np.sqrt(fit.whiten.weights[last])
        columns = [fit.design.names.index(name) for name in self.design.names]
        return root_w * fit.design.X[last, columns], root_w * fit.Y[last]


def cochrane_orcutt(
    fit: FitLike, *, order: Any = None, iterations: int | None = None, rho: float | None = None
) -> FilteredFit:
    """Refit for AR(1) errors: regress Yₜ − ρYₜ₋₁ on Xₜ − ρXₜ₋₁. Lessons 12 and 18.

    Each round estimates ρ = Σeₜeₜ₋₁/Σeₜ₋₁² from the original model's residuals, and refits.

    Args:
        fit: The fit whose errors are correlated.
        order: The column that puts the rows in time order. By default, the rows as they stand.
        iterations: The number of rounds. By default they go on until ρ settles; the textbook
            does one.
        rho: A value to use in place of an estimate, as Hildreth and Lu's search does.

    Returns:
        A fit to the filtered rows, with ``rho``.

    Example:
        >>> round(ap.cochrane_orcutt(ap.lm("level ~ year", ap.load("lake_huron"))).rho, 3)
        0.792
    """
    fit = uncorrelated(fit, "cochrane_orcutt")
    if iterations is not None and iterations < 1:
        raise AptnessError(f"iterations is {iterations}. Give 1 or more, or leave it out.")
    rows, order_name = ordering(fit, order)
    if rho is None:
        rho, rounds = _estimate_rho(fit, rows, iterations)
        how = "after 1 round" if rounds == 1 else f"after {rounds} rounds"
        how += " (the textbook's one round is iterations=1)" * (iterations is None)
    elif iterations is not None or not -1 < rho <= 1:
        raise AptnessError("Give rho above −1 and up to 1, and then leave iterations out.")
    elif rho == 1:
        return first_differences(fit, order=order)
    else:
        rounds, how = 0, "as given"
    note = f"Cochrane-Orcutt in {order_name}, with ρ = {rho:.4f} {how}. The first case is lost."
    return _filtered(fit, rows, float(rho), rounds, f"filtered {fit.response}", note)


def _estimate_rho(fit: Fit, rows: Array, iterations: int | None) -> tuple[float, int]:
    """ρ, and the number of rounds that it took."""
    (X, Y), (X_before, Y_before) = _condensed(fit, rows)
    b: Array = np.zeros(fit.p)
    rho = np.inf
    for rounds in range(1, (iterations or _MOST_ROUNDS) + 1):
        e, e_before = Y - X @ b, Y_before - X_before @ b
        previous, rho = rho, float((e @ e_before) / (e_before @ e_before))
        if abs(rho) >= 1:
            raise AptnessError(
                f"The estimate of ρ is {rho:.3f}, and AR(1) errors need one between −1 and 1. "
                "Check the mean for a curve, or use first_differences."
            )
        b = np.linalg.lstsq(X - rho * X_before, Y - rho * Y_before)[0]
        if abs(rho - previous) < 1e-10 or rounds == iterations:
            return rho, rounds
    raise AptnessError("ρ does not settle. Use iterations=1, or first_differences.")


def _condensed(fit: Fit, rows: Array) -> list[tuple[Array, Array]]:
    """A few rows with the same inner products as X and Y, now and one period before.

    Q and e stand in for X and Y: they give the same residuals, and b then starts at 0.
    """
    columns = np.column_stack([fit.qr.Q, fit.e])[rows]
    R = np.linalg.qr(np.hstack([columns[1:], columns[:-1]]), mode="r")
    return [(part[:, :-1], part[:, -1]) for part in np.hsplit(R, 2)]


def first_differences(fit: FitLike, *, order: Any = None) -> FilteredFit:
    """Regress Yₜ − Yₜ₋₁ on Xₜ − Xₜ₋₁, through the origin: the filter with ρ = 1. Lesson 18.

    Args:
        fit: An unweighted fit whose errors wander.
        order: The column that puts the rows in time order. By default, the rows as they stand.

    Returns:
        A fit to the changes.

    Example:
        >>> ap.first_differences(ap.lm("y ~ x", ap.simulate("independence"))).formula
        'change in y ~ x'
    """
    fit = uncorrelated(fit, "first_differences")
    if not fit.design.slopes:
        raise AptnessError("Differencing removes the intercept, the only term. Add a predictor.")
    if fit.whiten.weights is not None:
        raise AptnessError("Differences of weighted rows are not changes in Y. Drop the weights.")
    rows, order_name = ordering(fit, order)
    note = f"First differences in {order_name}. The intercept and the first case are lost."
    return _filtered(fit, rows, 1.0, 0, f"change in {fit.response}", note)


def _filtered(
    fit: Fit, rows: Array, rho: float, rounds: int, response: str, note: str
) -> FilteredFit:
    design = fit.design.of_columns(fit.design.slopes) if rho == 1 else fit.design
    X, Y = fit.whiten(design.X)[rows], fit.whiten(fit.Y)[rows]
    design = replace(design.of_rows(rows[1:], X[1:] - rho * X[:-1]), is_filtered=True)
    result: FilteredFit = fit.changed(
        FilteredFit,
        "filter",
        design=design,
        y=Y[1:] - rho * Y[:-1],
        response=response,
        whiten=Whitener(),
        notes=[note],
    )
    result.rho, result.rounds, result.original, result.in_order = rho, rounds, fit, rows
    return result


def filtered_sse(fit: Fit, rows: Array, rhos: Array) -> Array:
    """The filtered fit's SSE at each ρ: the curve that Hildreth and Lu search."""
    (X, Y), (X_before, Y_before) = _condensed(fit, rows)
    left = (QR.of(X - rho * X_before).residual(Y - rho * Y_before) for rho in rhos)
    return np.array([e @ e for e in left])
