"""Is the mean function right? Lessons 02 and 03."""

from typing import Any

import numpy as np
import pandas as pd

from ._errors import AptnessError
from ._fit import Fit
from ._model import FitLike, diagnosable
from ._qr import Array, independent_columns
from ._result import TestResult, by_f, by_t
from ._variables import variable, varying_numbers


def curvature_test(fit: FitLike, *, alpha: float = 0.05) -> TestResult:
    """Add Ŷ² to the model and test its coefficient with t."""
    fit = diagnosable(fit)
    fitted = fit._fitted
    if fit._has_intercept:
        fitted = fitted - fitted.mean()  # the same test, without losing digits to a large mean
    square = fit._whiten(fitted**2)
    if fit.p == fit._has_intercept or fit._qr.spans(square):
        raise AptnessError(
            "Ŷ² adds nothing to this model, which already has a mean for each distinct fitted "
            "value. A curve can only be tested with a numeric predictor at three levels or more."
        )
    new = fit._qr.residual(square)  # the part of Ŷ² that the model lacks
    coefficient = (new @ fit._e) / (new @ new)
    sse = np.sum((fit._e - coefficient * new) ** 2)
    df = fit.df_resid - 1
    se = np.sqrt(sse / df / (new @ new))
    exact = sse <= 1e-24 * fit.sse
    return TestResult(
        method="Curvature test (Ŷ² added to the model)",
        null="the coefficient of Ŷ² is 0, so the mean does not bend away from the model",
        departure="the mean is curved",
        steps={
            "coefficient of Ŷ²": coefficient,
            "standard error": 0.0 if exact else se,
            "SSE without Ŷ²": fit.sse,
            "SSE with Ŷ²": 0.0 if exact else sse,
        },
        **by_t(np.copysign(np.inf, coefficient) if exact else coefficient / se, df, alpha),
    )


def lack_of_fit(fit: FitLike, *, groups: Any = None, alpha: float = 0.05) -> TestResult:
    """The F test for lack of fit: SSE split into pure error and lack of fit.

    Replicates are rows that agree in every predictor. Without any, pass ``groups`` of near
    neighbours: a column name, a label for each row, or a number of equal groups along the only
    predictor (else Ŷ). The full model then keeps the predictors and adds a mean for each group.
    """
    fit = diagnosable(fit)
    codes = replicate_codes(fit, groups)
    c = int(codes.max()) + 1
    pure, df_pure = _within_groups(fit, codes, fit._e), fit.n - c
    if groups is not None:
        X = fit._whiten(fit._design.X)
        within = _within_groups(fit, codes, X)
        varies = np.linalg.norm(within, axis=0) > 1e-10 * fit._qr.lengths
        if varies.any():
            qr, kept = independent_columns(within[:, varies])
            pure, df_pure = qr.residual(pure), df_pure - len(kept)
    df_lack = fit.df_resid - df_pure
    if df_pure < 1:
        raise AptnessError(
            "There are no replicates (rows with the same predictor values) to give pure error. "
            "Group near neighbours with groups=5, say, or use curvature_test."
        )
    if df_lack < 1:
        raise AptnessError(
            f"The model already fits a mean to each of the {c} levels, so it cannot lack fit. "
            "The test needs more levels than coefficients."
        )
    sspe = float(pure @ pure)
    if sspe <= 1e-20 * fit.sse:
        raise AptnessError(
            "The replicates agree exactly, so there is no pure error. Check whether rows were "
            "copied: replicates must be separate trials."
        )
    sslf = max(fit.sse - sspe, 0.0)
    mslf, mspe = sslf / df_lack, sspe / df_pure
    approximate = "Near neighbours stand in for replicates, so the pure error is approximate."
    return TestResult(
        method="Lack-of-fit F test" + ("" if groups is None else " (approximate, on groups)"),
        null="the mean at every level lies on the fitted model",
        departure="the model misses the true means",
        steps={"c": c, "SSE": fit.sse, "SSPE": sspe, "SSLF": sslf, "MSPE": mspe, "MSLF": mslf},
        notes=[] if groups is None else [approximate],
        **by_f(mslf / mspe, (df_lack, df_pure), alpha),
    )


def replicate_codes(fit: Fit, groups: Any = None) -> Array:
    """A number from 0 up for each row, shared by the rows of one level or group."""
    if groups is None:
        names = fit._design.variables
        table = fit.data[names] if names and not fit._design.transformed else fit.X
        return table.reset_index(drop=True).groupby(list(table)).ngroup().to_numpy()
    if isinstance(groups, int | np.integer):
        return pd.factorize(quantile_groups(varying_numbers(variable(fit)), int(groups)))[0]
    return pd.factorize(variable(fit, groups))[0]


def quantile_groups(x: Array, k: int) -> Array:
    """Groups 0 to k − 1 of about equal size, in order of x. Ties go low."""
    if not 2 <= k <= len(x) // 2:
        raise AptnessError(f"groups is {k}. With {len(x)} rows, choose from 2 to {len(x) // 2}.")
    return np.searchsorted(np.quantile(x, np.arange(1, k) / k), x, side="left")


def level_means(fit: Fit, codes: Array, values: Array) -> Array:
    """For each row, the (weighted) mean of the values in its group."""
    w = np.ones(fit.n) if fit._whiten.weights is None else fit._whiten.weights
    return (np.bincount(codes, w * values) / np.bincount(codes, w))[codes]


def _within_groups(fit: Fit, codes: Array, whitened: Array) -> Array:
    """What is left of whitened columns after fitting one mean to each group."""
    if fit._whiten.cholesky is not None:
        indicators = np.eye(codes.max() + 1)[codes]
        return independent_columns(fit._whiten(indicators))[0].residual(whitened)
    raw = fit._whiten.undo(whitened)
    means = np.apply_along_axis(lambda column: level_means(fit, codes, column), 0, raw)
    return fit._whiten(raw - means)
