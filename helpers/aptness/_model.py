"""Making a fit: from a formula, or from a fitted statsmodels model."""

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._design import INTERCEPT, Design, build, is_numeric, plain_matrix, require_finite
from ._errors import AptnessError, listing
from ._fit import Fit
from ._spelling import right_side
from ._whitening import Whitener, checked_weights, from_covariance

# A Fit, or a fitted statsmodels OLS or WLS model.
FitLike = Any


def lm(formula: str, data: Any, *, weights: Any = None, cov: Any = None) -> Fit:
    """Fit a linear model by least squares.

    Args:
        formula: Such as ``"log(y) ~ x + I(x**2) + C(g)"``. It is run as Python code, so do not
            run one that comes from a stranger.
        data: A DataFrame, or a dict of columns. Rows with a missing value are left out.
        weights: Inverse variances, as a column name or values. Weight 0 leaves a row out.
        cov: The matrix V in Var(ε) = σ²V, for generalized least squares.
    """
    if not isinstance(formula, str) or not isinstance(data, pd.DataFrame | dict):
        raise AptnessError("lm takes a formula and then a DataFrame: ap.lm('y ~ x', data).")
    if weights is not None and cov is not None:
        raise AptnessError("Give weights or cov, not both. Weights w mean cov = diag(1/w).")
    table = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    if not all(isinstance(name, str) for name in table.columns):
        table = table.rename(columns=str)
    w = None if weights is None else checked_weights(weights, table)
    usable = np.ones(len(table), bool) if w is None else w > 0
    design, y, response, keep = build(formula, table, usable)
    whiten = Whitener(None if w is None else w[keep]) if cov is None else from_covariance(cov, keep)
    return Fit(design, y, response, right_side(formula), whiten, _lookalike_levels(design))


def _lookalike_levels(design: Design) -> list[str]:
    notes = []
    for name in design.variables:
        if not is_numeric(design.data[name]):
            levels = pd.Series(design.data[name].unique()).astype(str)
            if len(twins := levels[levels.str.strip().str.casefold().duplicated(keep=False)]):
                notes.append(
                    f"In {name}, {listing(map(repr, twins))} count as different categories. If "
                    "they are not, spell them alike."
                )
    return notes


def as_fit(fit: FitLike) -> Fit:
    """A fitted statsmodels OLS or WLS model as a ``Fit``, so that it has a ``Fit``'s methods."""
    if isinstance(fit, Fit):
        return fit
    model = getattr(fit, "model", None)
    if type(model).__name__ in ("OLS", "WLS") and hasattr(fit, "ssr"):
        return _from_statsmodels(model)
    raise AptnessError(
        f"This needs a fitted model, not a {type(model or fit).__name__}. Pass the result of "
        "ap.lm(formula, data), or of .fit() on a statsmodels OLS or WLS model."
    )


def diagnosable(fit: FitLike) -> Fit:
    """The fit, provided that its residuals have something to say."""
    fit = as_fit(fit)
    if fit.df_resid < 2:
        raise AptnessError(
            f"With {fit.n} rows and {fit.p} coefficients, the design alone fixes the pattern of "
            f"the residuals. Diagnostics need at least {fit.p + 2} rows, or fewer terms."
        )
    if fit._is_exact:
        raise AptnessError(
            "The model fits exactly, so its residuals are only rounding noise. Check that the "
            "response was not computed from the predictors."
        )
    return fit


def _from_statsmodels(model: Any) -> Fit:
    X, y = np.array(model.exog, dtype=float), np.array(model.endog, dtype=float)
    terms = [str(name) for name in model.exog_names]
    ones = np.flatnonzero((X == 1).all(axis=0))
    if len(ones):
        terms[ones[0]] = INTERCEPT
    missing = np.asarray(getattr(model.data, "missing_row_idx", []), dtype=int)
    labels = model.data.row_labels
    if labels is None:
        labels = pd.RangeIndex(len(y) + len(missing)).delete(missing)
    require_finite(np.column_stack([y, X]), [str(model.endog_names), *terms], labels)

    variables = [term for term in terms if term != INTERCEPT]
    data = pd.DataFrame(X, labels, terms)[variables]
    dropped, matrix_for = pd.Index(missing), partial(plain_matrix, terms)
    right = " + ".join(variables if len(ones) else ["0", *variables]) or "1"
    frame = getattr(model.data, "frame", None)
    if isinstance(frame, pd.DataFrame) and isinstance(getattr(model, "formula", None), str):
        right = right_side(model.formula)
        used = frame.index.isin(labels)
        if len(frame) == len(y) + len(missing):
            used = ~np.isin(np.arange(len(frame)), missing)
        data, dropped = frame[used], frame.index[~used]
        variables = [name for name in frame.columns if _mentions(right, name)]
        matrix_for = partial(_statsmodels_matrix, model)

    w = None if type(model).__name__ == "OLS" else checked_weights(model.weights, data)
    keep = np.ones(len(y), bool) if w is None else w > 0
    dropped = dropped.append(data.index[~keep])
    design = Design(X[keep], terms, data[keep], variables, dropped, matrix_for)
    whiten = Whitener(None if w is None else w[keep])
    return Fit(design, y[keep], str(model.endog_names), right, whiten)


def _mentions(formula: str, column: object) -> bool:
    return bool(re.search(rf"(?<![\w.]){re.escape(str(column))}(?![\w(])", formula))


def _statsmodels_matrix(model: Any, rows: pd.DataFrame) -> Any:
    # Predicting with the identity matrix for coefficients returns X itself, in any version.
    results = model.fit()._results
    results.params = np.eye(len(results.params))
    return np.asarray(results.predict(rows), dtype=float)
