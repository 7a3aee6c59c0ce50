"""Plots of the model itself: the fitted curve, its lack of fit, and the Box-Cox profile."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import _boxcox, _nonlinearity
from .._model import FitLike, as_fit, diagnosable
from .._variables import only_predictor, variable
from ._marks import label_largest, points, thinned
from ._style import BLUE, GREY, ORANGE, PALE, RED, axis_name, frame, titled


def scatter(fit: FitLike, *, label: Any = 0, ax: Axes | None = None) -> Axes:
    """Y against the only predictor, with the fitted curve; with several predictors, against Ŷ."""
    fit = as_fit(fit)
    name = None if fit._design.transformed else only_predictor(fit)
    values = fit.fitted if name is None else fit.data[name]
    x = values.to_numpy(float)
    ax = frame(ax, axis_name(fit, values), titled(fit.data, fit.response))
    points(ax, x, fit._y)
    grid = np.linspace(x.min(), x.max(), 200)
    if name is None:
        ax.plot(grid, grid, color=ORANGE, lw=2.2)
    elif not re.search(r"\b(C|factor)\(", fit.formula):
        ax.plot(grid, fit.predict({name: grid}), color=ORANGE, lw=2.2)
    else:
        levels, first = np.unique(x, return_index=True)
        ax.plot(levels, fit._fitted[first], color=ORANGE, ls="", marker="_", ms=22, mew=3)
    label_largest(ax, x, fit._y, fit.data.index, np.abs(fit._e), label)
    return ax


def lack_of_fit(fit: FitLike, *, groups: Any = None, ax: Axes | None = None) -> Axes:
    """Each residual in two parts: from the case to its level's mean, and from there to the fit."""
    fit = diagnosable(fit)
    codes = _nonlinearity.replicate_codes(fit, groups)
    x = (fit.fitted if fit._design.transformed else variable(fit)).to_numpy(float)
    at, mean, fitted = (_nonlinearity.level_means(fit, codes, v) for v in (x, fit._y, fit._fitted))
    ax = scatter(fit, ax=ax)
    rows = thinned(x, fit._y, most=500)
    ax.vlines(x[rows], mean[rows], fit._y[rows], color=BLUE, lw=1.5, label="Pure error")
    rows = np.unique(codes, return_index=True)[1][:500]
    beside = at[rows] + 0.015 * np.ptp(x)  # so that the two kinds of segment do not hide each other
    ax.vlines(beside, fitted[rows], mean[rows], color=RED, lw=3, label="Lack of fit")
    ax.plot(
        at[rows], mean[rows], color="black", ls="", marker="_", ms=20, mew=2, label="Level mean"
    )
    ax.legend(frameon=False)
    return ax


def boxcox(fit: Any, *, ax: Axes | None = None) -> Axes:
    """The profile log-likelihood of λ, with its interval shaded. Takes a fit, or its ``boxcox``."""
    profile = fit if isinstance(fit, _boxcox.BoxCox) else _boxcox.boxcox(fit)
    near_peak = profile.lam + np.linspace(-2, 2, 25) * (profile.ci[1] - profile.ci[0])
    near_peak = np.clip(near_peak, *profile.bounds)
    lams = np.union1d(np.linspace(*profile.bounds, 61), near_peak)
    ax = frame(ax, "λ", "Log-likelihood")
    ax.plot(lams, profile.loglik(lams), color=BLUE, lw=2.2)
    ax.axvspan(*profile.ci, color=PALE, lw=0, zorder=0)
    ax.axhline(profile.cutoff, color=GREY, ls="--", lw=1.2)
    ax.axvline(profile.lam, color=GREY, lw=1)
    ax.set_xlim(*profile.bounds)
    return ax
