"""Huber's fit, which limits the pull of large residuals. Lessons 12 and 17."""

from collections.abc import Sequence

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


class RobustFit(Fit):
    """A robust estimate, held as the weighted fit that its iterations end on.

    Attributes:
        scale: The robust estimate of σ.
    """

    scale: float
    title: str
    root_covariance: Array  # C, such that CCᵀ is the coefficients' large-sample covariance

    @property
    def se(self) -> pd.Series:
        """The large-sample standard errors, as R's ``rlm`` and ``lmrob`` give them."""
        return self.by_term(np.linalg.norm(self.root_covariance, axis=1), "se")

    def _content(self) -> tuple[str, Sequence[Block]]:
        summary = {"n": self.n, "robust scale": self.scale}
        table = self.table[["coef", "se", "t"]]
        return f"{self.title}: {self.formula}", [table, summary, *self.notes]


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
    fit = uncorrelated(fit, "huber")
    if not k > 0:
        raise AptnessError(f"k is {k}. Give a positive number; 1.345 is usual.")
    e, noise = fit.e, 1e-13 * np.abs(fit.whiten(fit.Y)).max()
    for _ in progress(range(_MOST_ITERATIONS), "Huber"):
        s = np.median(np.abs(e)) / 0.6745
        if s <= noise:
            raise AptnessError(
                "Half the cases or more lie exactly on one line, so there is no robust scale. "
                "Look at the other cases with ap.influence."
            )
        w = k / np.maximum(np.abs(e / s), k)
        move = weighted_projection(fit.qr.Q, e, w)
        e = e - move
        if np.abs(move).max() <= 1e-10 * s:
            break
    else:
        raise AptnessError("Huber's iterations do not settle. Try a larger k.")

    inside = np.abs(e) <= k * s
    kappa = 1 + fit.p / fit.n * inside.var(ddof=1) / inside.mean() ** 2
    spread = np.sqrt(np.sum((w * e) ** 2) / fit.df_resid) * kappa / inside.mean()
    lowered = fit.data.index[np.argsort(w, kind="stable")[: np.sum(w < 1)]]
    note = f"Cases given less weight, the least first: {listing(lowered) or 'none'}."
    return robust_fit(fit, w, s, spread * fit.qr.R_inverse, "Huber's robust fit", note)


def weighted_projection(Q: Array, e: Array, w: Array) -> Array:
    """The fit to e with weights w. In the basis Q, its normal equations are well conditioned."""
    return Q @ np.linalg.solve((Q.T * w) @ Q, Q.T @ (w * e))


def robust_fit(fit: Fit, w: Array, s: float, root: Array, title: str, note: str) -> RobustFit:
    result: RobustFit = fit.changed(RobustFit, whiten=Whitener(fit.whiten.weights, w), notes=[note])
    result.scale, result.root_covariance, result.title = float(s), root, title
    return result
