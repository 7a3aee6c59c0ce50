"""A season is a missing predictor: the place in a cycle. Lesson 18."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.fitting import FitLike, as_fit
from ..model.variables import time_of


def with_season(fit: FitLike, period: int, *, order: Any = None) -> Fit:
    """Add a mean for each place in a cycle: season = 1 + (t − t₁) mod period. Lesson 18.

    Args:
        fit: The fit that lacks it.
        period: The cycle's length in steps of time, such as 12 for monthly data.
        order: The time column. By default each row is one step after the row above.

    Returns:
        The fit with the term ``C(season)``. New rows need that column too.

    Example:
        >>> ap.with_season(ap.lm("temp ~ year", ap.load("nottingham")), 12).p
        13
    """
    fit = as_fit(fit)
    if not isinstance(period, int | np.integer) or not 2 <= period <= fit.n / 2:
        raise AptnessError(f"period is {period}. Give a whole number from 2 to {fit.n // 2}.")
    name = "season"
    while name in fit.data:
        name += "_"
    data = fit.data.assign(**{name: 1 + periods(fit, order) % period})
    return fit.changed(design=replace(fit.design, data=data), qr=fit.qr).with_terms(f"C({name})")


def periods(fit: Fit, order: Any) -> Array:
    """How many steps after the first each row comes. A gap in time counts as the steps it spans."""
    time = time_of(fit, order)
    if time is None:
        return fit.design.rows
    if time.kind == "category":
        return time.levels()[0]
    moments, which = np.unique(time.numbers(), return_inverse=True)
    gaps = np.diff(moments)
    # Gap by gap, since months are not all of one length.
    steps = np.maximum(np.rint(gaps / np.median(gaps)), 1)
    return np.r_[0, np.cumsum(steps)].astype(int)[which]
