"""The QR factorization X = QR, from which a fit and all its diagnostics follow."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

Array = NDArray[Any]

# A column is redundant when less than this share of its length is new.
_REDUNDANT = 1e-10


@dataclass(frozen=True)
class QR:
    Q: Array
    R: Array

    @classmethod
    def of(cls, X: Array) -> "QR":
        if X.size > 2_000_000:  # SciPy's works in place, and takes half the time
            own = np.array(X, dtype=float, order="F")
            return cls(*linalg.qr(own, mode="economic", overwrite_a=True, check_finite=False))
        # But it wakes a second pool of BLAS threads, which would slow a small fit down.
        Q, R = np.linalg.qr(X)
        return cls(np.asfortranarray(Q), R)

    @cached_property
    def lengths(self) -> Array:
        """The length of each column of X."""
        return np.linalg.norm(self.R, axis=0)

    @cached_property
    def first_redundant(self) -> int | None:
        """The first column that the columns before it already span."""
        diagonal = np.abs(np.diag(self.R))
        (found,) = np.nonzero(diagonal <= _REDUNDANT * self.lengths[: len(diagonal)])
        if len(found):
            return int(found[0])
        return len(diagonal) if len(diagonal) < len(self.lengths) else None

    @cached_property
    def R_inverse(self) -> Array:
        return np.linalg.inv(self.R)

    @cached_property
    def unscaled_variances(self) -> Array:
        """The diagonal of (XᵀX)⁻¹ = R⁻¹R⁻ᵀ."""
        return np.sum(self.R_inverse**2, axis=1)

    @cached_property
    def leverage(self) -> Array:
        """The diagonal of the hat matrix H = QQᵀ."""
        h = np.einsum("ij,ij->i", self.Q, self.Q)
        h[h > 1 - 1e-12] = 1.0
        return h

    def solve(self, y: Array) -> Array:
        return np.linalg.solve(self.R, self.Q.T @ y)

    def residual(self, y: Array) -> Array:
        """(I − H)y, for one column or many."""
        return y - self.Q @ (self.Q.T @ y)

    def spans(self, column: Array) -> bool:
        return bool(np.linalg.norm(self.residual(column)) <= _REDUNDANT * np.linalg.norm(column))


def independent_columns(X: Array) -> tuple[QR, list[int]]:
    """The factorization of X without its redundant columns, and which columns stayed."""
    kept = list(range(X.shape[1]))
    qr = QR.of(X)
    while qr.first_redundant is not None:
        del kept[qr.first_redundant]
        qr = QR.of(X[:, kept])
    return qr, kept


def with_constant(X: Array) -> Array:
    return np.column_stack([np.ones(len(X)), X])
