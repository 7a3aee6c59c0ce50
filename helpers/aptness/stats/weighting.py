"""The remedy for unequal variances: weights estimated from the residuals. Lesson 12."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..common.arrays import Array
from ..common.errors import AptnessError, listing, require_choice, rows_named
from ..model.fit import Fit
from ..model.fitting import FitLike, diagnosable
from ..model.qr import QR, independent_columns, with_constant
from ..model.tables import FITTED
from ..model.variables import Regressors
from ..model.whitening import Whitener

_MODELS = {
    "linear": "ŝ from regressing |e| on {}",
    "variance": "ŝ² from regressing e² on {}",
    "log": "ln ŝ linear in {}",
}


def reweight(fit: FitLike, *, on: Any = FITTED, model: str = "linear", degree: int = 1) -> Fit:
    """Refit by weighted least squares, with weights w = 1/ŝ² from the residuals. Lesson 12.

    Called on its own result, it estimates the weights afresh. Weights that you gave to ``lm``
    stay, and are multiplied by these.

    Args:
        fit: The fit whose spread changes.
        on: What the spread depends on: ``"fitted"``, a column, or a list of columns.
        model: ``"linear"`` regresses the absolute residuals on those to get ŝ, and ``"variance"``
            regresses e² to get ŝ². ``"log"`` makes ln ŝ linear in them, and is used as well when
            a straight line would reach zero.
        degree: 2 adds their squares, for a spread that swells or narrows in the middle.

    Returns:
        A weighted ``Fit``, which can work out the weights of new rows.

    Example:
        >>> round(float(ap.reweight(ap.lm("dist ~ speed", ap.load("cars"))).coef["speed"]), 2)
        3.58
    """
    fit = uncorrelated(fit, "reweight")
    require_choice("model", model, _MODELS)
    require_choice("degree", degree, [1, 2, 3])
    Z = Regressors.of(fit, on, degree)
    qr, kept = independent_columns(with_constant(Z.matrix))
    e, remark = Whitener(fit.whiten.given)(fit.whiten.undo(fit.e)), ""

    line = qr.project(e**2 if model == "variance" else np.abs(e))
    if model != "log" and line.min() <= 0.02 * line.max():
        model, remark = "log", " A straight line came too near zero."
    if model == "log":
        line = np.log(log_linear_spread(qr, np.abs(e)))
    w = 1 / _variance(line, model)

    names = listing(Z.names) + (f", with powers up to {degree}" if degree > 1 else "")
    note = f"The weights are 1/ŝ², with {_MODELS[model].format(names)}.{remark}"
    spread = SpreadFunction(Z, kept, qr.solve(line), model)
    return fit.changed(
        whiten=Whitener(fit.whiten.given, w, estimate_for=spread), notes=[note], remedy="weights"
    )


def _variance(line: Array, model: str) -> Array:
    return np.exp(2 * line) if model == "log" else line if model == "variance" else line**2


@dataclass(frozen=True, eq=False)
class SpreadFunction:
    """Gives new rows the weights that ``reweight`` would have given them."""

    Z: Regressors
    kept: list[int]
    coefficients: Array
    model: str

    def __call__(self, new: pd.DataFrame) -> Array:
        line = with_constant(self.Z.matrix_for(new))[:, self.kept] @ self.coefficients
        if self.model != "log" and (bad := line <= 0).any():
            raise AptnessError(
                f"The estimated spread is not positive in {rows_named(new.index[bad])}, far "
                "outside the data. Use reweight with model='log', or give weights=."
            )
        return 1 / _variance(line, self.model)


def power_weighted(fit: Fit, x: Array, power: float) -> Fit:
    """The fit with its weights, if it has any, multiplied by 1/x^power."""
    fit = uncorrelated(fit, "Weighting")
    return fit.changed(whiten=Whitener(fit.whiten.weights, (x / x.mean()) ** -power))


def log_linear_spread(qr: QR, size: Array, tolerance: float = 1e-8) -> Array:
    """The mean of ``size``, with its logarithm linear in the factorized columns."""
    log_s = np.full(len(size), np.log(size.mean()))
    for _ in range(50):  # Fisher scoring for a gamma regression, in steps of limited length
        step = qr.project(size / np.exp(log_s) - 1)
        longest = np.abs(step).max()
        log_s += step / max(longest, 1.0)
        if longest < tolerance:
            break
    return np.exp(np.maximum(log_s, log_s.max() - 12))


def uncorrelated(fit: FitLike, remedy: str) -> Fit:
    fit = diagnosable(fit)
    if fit.whiten.cholesky is not None:
        raise AptnessError(f"{remedy} cannot build on a fit with cov. Fit without cov first.")
    return fit
