"""Errors with covariance σ²V become uncorrelated and equally variable under K⁻¹, with V = KKᵀ."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from ..common.arrays import Array
from ..common.errors import AptnessError, require_choice, rows_named
from .tables import per_row


@dataclass(frozen=True, eq=False)
class Whitener:
    """Multiplies by K⁻¹. With no field set, V is the identity."""

    given: Array | None = None  # the weights that came with the data
    estimated: Array | None = None  # the weights that a remedy multiplied those by
    cholesky: Array | None = None
    estimate_for: Callable[[pd.DataFrame], Array] | None = None  # that remedy's, for new rows

    @cached_property
    def weights(self) -> Array | None:
        if self.given is None or self.estimated is None:
            return self.estimated if self.given is None else self.given
        return self.given * self.estimated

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
        given, estimated = (w if w is None else w[keep] for w in (self.given, self.estimated))
        return replace(self, given=given, estimated=estimated)

    @property
    def kind(self) -> str:
        if self.cholesky is not None:
            return "Generalized"
        return "Ordinary" if self.weights is None else "Weighted"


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
        return Whitener(given=1 / np.diag(V))
    return Whitener(cholesky=K)
