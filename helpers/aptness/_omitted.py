"""One predictor among several. Lesson 09."""

import numpy as np
import pandas as pd

from ._errors import AptnessError, require_choice
from ._fit import Fit
from ._model import FitLike, as_fit, diagnosable
from ._qr import independent_columns, with_constant
from ._variables import column_of, slopes, variable, varying_numbers


def vif(fit: FitLike) -> pd.Series:
    """The variance inflation factor 1/(1 − Rₖ²) of each column of X.

    Rₖ² is from regressing that column on the others and a constant, whether or not the model has
    one. A column that the constant makes redundant gets NaN.
    """
    fit = as_fit(fit)
    names = slopes(fit)
    if not names:
        raise AptnessError("The model has no predictors to inflate each other. Add some.")
    if fit._design.terms[1:] == names:
        qr, kept = fit._qr, list(range(fit.p))
    else:
        X = with_constant(np.column_stack([column_of(fit, name) for name in names]))
        qr, kept = independent_columns(fit._whiten(X))
    centred_squares = np.sum(qr.R[1:, 1:] ** 2, axis=0)
    factors = centred_squares * qr.unscaled_variances[1:]
    return pd.Series(factors, [names[j - 1] for j in kept[1:]], name="VIF").reindex(names)


def added_variable(fit: FitLike, term: str) -> pd.DataFrame:
    """The residuals of a predictor (``x``) and of the response (``y``) on the other predictors.

    ``term`` is in the model, or is a column that could be added to it. The line through the
    origin has that term's coefficient as its slope.
    """
    fit = diagnosable(fit)
    if term in fit._design.terms:
        j = fit._design.terms.index(term)
        x = fit._qr.Q @ fit._qr.R_inverse[j] / fit._qr.unscaled_variances[j]
        y = fit._e + fit._b[j] * x
    else:
        candidate = fit._whiten(varying_numbers(variable(fit, term)))
        if fit._qr.spans(candidate):
            raise AptnessError(f"{term} adds nothing: the model's terms already determine it.")
        x, y = fit._qr.residual(candidate), fit._e
    return pd.DataFrame({"x": x, "y": y}, fit.data.index)


def added_slope(points: pd.DataFrame) -> float:
    return float(points["x"].to_numpy() @ points["y"].to_numpy() / np.sum(points["x"] ** 2))


def partial_residuals(fit: FitLike, term: str) -> pd.Series:
    """e + β̂ₖ(Xₖ − X̄ₖ): the response with the other predictors' fitted parts taken away."""
    model: Fit = diagnosable(fit)
    require_choice("term", term, slopes(model))
    x = column_of(model, term)
    return (model.resid + model.coef[term] * (x - x.mean())).rename(term)
