"""Errors with covariance σ²V become uncorrelated and equally variable under K⁻¹, with V = KKᵀ."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from ._errors import AptnessError, require_choice, rows_named
from ._qr import Array


@dataclass(frozen=True)
class Whitener:
    """Multiplies by K⁻¹. With neither field set, V is the identity."""

    weights: Array | None = None
    cholesky: Array | None = None

    def __call__(self, columns: Array) -> Array:
        if self.cholesky is not None:
            return linalg.solve_triangular(self.cholesky, columns, lower=True)
        if self.weights is not None:
            return (columns.T * np.sqrt(self.weights)).T
        return columns

    def undo(self, columns: Array) -> Array:
        if self.cholesky is not None:
            return self.cholesky @ columns
        if self.weights is not None:
            return (columns.T / np.sqrt(self.weights)).T
        return columns

    def of_rows(self, keep: Array) -> "Whitener":
        if self.cholesky is not None:
            return from_covariance(self.cholesky @ self.cholesky.T, keep)
        return Whitener(None if self.weights is None else self.weights[keep])

    @property
    def kind(self) -> str:
        if self.cholesky is not None:
            return "Generalized"
        return "Ordinary" if self.weights is None else "Weighted"


def per_row(values: Any, labels: pd.Index, what: str) -> pd.Series:
    """One value for each row: a Series is matched by label, anything else by position."""
    if isinstance(values, pd.Series) and not values.index.equals(labels):
        if not (values.index.is_unique and labels.isin(values.index).all()):
            raise AptnessError(
                f"The row labels of {what} differ from the data's. Use the same labels, or "
                "pass plain values with .to_numpy()."
            )
        return values.reindex(labels)
    if np.ndim(values) != 1 or len(values) != len(labels):
        raise AptnessError(
            f"{what} needs a column name, or one value for each of the {len(labels)} rows."
        )
    return values if isinstance(values, pd.Series) else pd.Series(values, index=labels)


def checked_weights(weights: Any, data: pd.DataFrame) -> Array:
    if isinstance(weights, str):
        if weights not in data and set(weights) & set("/*^("):
            raise AptnessError(
                f"weights takes a column's name or values, and {weights!r} is a formula. Compute "
                "it first, as in weights=1 / data['x']."
            )
        require_choice("column", weights, data.columns)
        weights = data[weights]
    column = per_row(weights, data.index, "weights")
    try:
        w = column.to_numpy(float, copy=True, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise AptnessError("The weights are not all numbers. Give inverse variances.") from error
    if (bad := (w < 0) | np.isinf(w)).any():
        raise AptnessError(
            f"The weight is negative or infinite in {rows_named(data.index[bad])}. A weight is "
            "one over a variance: make it positive and finite, or 0 to leave the row out."
        )
    return w


def from_covariance(cov: Any, keep: Array) -> Whitener:
    V = np.asarray(cov, dtype=float)
    if V.shape != (len(keep), len(keep)):
        raise AptnessError(
            f"cov has shape {V.shape}. Give a square matrix with a row for each of the data's "
            f"{len(keep)} rows."
        )
    V = V[np.ix_(keep, keep)]
    if not np.isfinite(V).all() or np.abs(V - V.T).max() > 1e-10 * np.abs(V).max():
        raise AptnessError("cov is not a finite, symmetric matrix. Check how it was built.")
    try:
        K = linalg.cholesky(V, lower=True)
        if (np.diag(K) ** 2 < 1e-13 * np.diag(V)).any():
            raise linalg.LinAlgError
    except linalg.LinAlgError as error:
        raise AptnessError(
            "cov is not positive definite, so it cannot be the errors' covariance matrix. "
            "Check that each variance is positive and each correlation lies between −1 and 1."
        ) from error
    if np.count_nonzero(V) == len(V):
        return Whitener(weights=1 / np.diag(V))
    return Whitener(cholesky=K)
