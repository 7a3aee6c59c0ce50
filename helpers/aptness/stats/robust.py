"""Huber's fit, which limits the pull of large residuals. Lessons 12 and 17."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..common.arrays import Array
from ..common.display import Block
from ..common.errors import AptnessError, listing
from ..common.progress import progress
from ..model.fit import Fit
from ..model.fitting import FitLike
from ..model.whitening import Whitener
from .weighting import uncorrelated

_MOST_ITERATIONS = 500
Estimator = Callable[[Array, Array, Array], Array]  # from Q, Y and a start, to the coefficients


class RobustFit(Fit):
    """A robust estimate, held as the weighted fit that its iterations end on.

    Attributes:
        scale: The robust estimate of σ.
    """

    scale: float
    title: str
    original: Fit
    estimator: Estimator
    root_covariance: Array  # C, such that CCᵀ is the coefficients' large-sample covariance

    @property
    def se(self) -> pd.Series:
        """The large-sample standard errors, as R's ``rlm`` and ``lmrob`` give them."""
        return self.by_term(np.linalg.norm(self.root_covariance, axis=1), "se")

    def _content(self) -> tuple[str, Sequence[Block]]:
        summary = {"n": self.n, "robust scale": self.scale}
        table = self.table[["coef", "se", "t"]]
        return f"{self.title}: {self.formula}", [table, summary, *self.notes]


def least_squares(fit: FitLike) -> FitLike:
    """A robust fit starts from the data's own weights, and not from another robust fit's."""
    return fit.original if isinstance(fit, RobustFit) else fit


def huber(fit: FitLike, *, k: float = 1.345) -> RobustFit:
    """Refit with the weights w = min(1, k·s/∣e∣), again and again until they settle. Lesson 12.

    The robust scale s is the median absolute residual over 0.6745.

    Args:
        fit: An ordinary or weighted fit.
        k: Residuals beyond this many s get less weight.

    Returns:
        A fit with those ``weights`` and that ``scale``.

    Example:
        >>> ap.huber(ap.lm("stack_loss ~ .", ap.load("stackloss"))).coef.round(3).tolist()
        [-41.026, 0.829, 0.926, -0.128]
    """
    fit = uncorrelated(least_squares(fit), "huber")
    if not k > 0:
        raise AptnessError(f"k is {k}. Give a positive number; 1.345 is usual.")
    b, w, s = _huber(fit.qr.Q, fit.e, np.zeros(fit.p), k)
    e = fit.e - fit.qr.Q @ b

    inside = np.abs(e) <= k * s
    kappa = 1 + fit.p / fit.n * inside.var(ddof=1) / inside.mean() ** 2
    spread = np.sqrt(np.sum((w * e) ** 2) / fit.df_resid) * kappa / inside.mean()
    lowered = fit.data.index[np.argsort(w, kind="stable")[: np.sum(w < 1)]]
    note = f"Cases given less weight, the least first: {listing(lowered) or 'none'}."
    root, estimator = spread * fit.qr.R_inverse, partial(_huber_only, k=k)
    return robust_fit(fit, w, s, root, "Huber's robust fit", note, estimator)


def _huber(
    Q: Array, y: Array, b: Array, k: float, tolerance: float = 1e-10
) -> tuple[Array, Array, float]:
    """The coefficients, weights and scale. In the basis Q the normal equations lose no digits."""
    e, noise = y - Q @ b, 1e-11 * np.abs(y).mean()
    rounds = range(_MOST_ITERATIONS)
    for _ in progress(rounds, "Huber") if len(y) > 100_000 else rounds:
        s = np.median(np.abs(e)) / 0.6745
        if s <= noise:
            raise no_robust_scale()
        w = k / np.maximum(np.abs(e / s), k)
        step = np.linalg.solve((Q.T * w) @ Q, Q.T @ (w * e))
        move = Q @ step
        b, e = b + step, e - move
        if np.abs(move).max() <= tolerance * s:
            return b, w, float(s)
    raise AptnessError("Huber's iterations do not settle. Try a larger k.")


def _huber_only(Q: Array, y: Array, b: Array, k: float) -> Array:
    return _huber(Q, y, b, k, tolerance=1e-3)[0]


def no_robust_scale() -> AptnessError:
    return AptnessError(
        "Half the cases or more lie exactly on one line, so there is no robust scale. "
        "Look at the other cases with ap.influence."
    )


def robust_fit(
    fit: Fit, w: Array, s: float, root: Array, title: str, note: str, estimator: Estimator
) -> RobustFit:
    result: RobustFit = fit.changed(
        RobustFit, "robust", whiten=Whitener(fit.whiten.weights, w), notes=[note]
    )
    result.scale, result.root_covariance, result.title = s, root, title
    result.original, result.estimator = fit, estimator
    return result
