"""Standard errors that do not assume the errors are equally variable. Lesson 12."""

import numpy as np
import pandas as pd

from ..common.arrays import Array
from ..common.errors import AptnessError, listing
from ..model.fit import Fit, coefficient_table
from ..model.fitting import FitLike
from .influence import deletable, one_minus_leverage


def robust_se(fit: FitLike) -> pd.DataFrame:
    """HC3 standard errors, from (XᵀX)⁻¹Xᵀ diag(e²/(1 − h)²) X(XᵀX)⁻¹. Lesson 12.

    Args:
        fit: An ordinary or weighted fit.

    Returns:
        Each term's ``coef``, ``se``, ``t`` and ``p``.

    Example:
        >>> round(float(ap.robust_se(ap.lm("dist ~ speed", ap.load("cars")))["se"]["speed"]), 4)
        0.4275
    """
    fit = deletable(fit)
    return coefficient_table(fit, fit.by_term(hc3(fit), "se"))


def hc3(fit: Fit) -> Array:
    deleted = fit.e / one_minus_leverage(fit)
    if np.isnan(deleted).any():
        raise AptnessError(
            f"HC3 divides by 1 − h, and h is 1 for {listing(fit.data.index[np.isnan(deleted)])}. "
            "Drop such a row, or merge its level with another."
        )
    return np.linalg.norm(fit.qr.pseudoinverse() * deleted, axis=1)
