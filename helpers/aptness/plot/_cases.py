"""Plots that single out cases, or one predictor among several."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import _influence, _omitted
from .._errors import require_choice
from .._model import FitLike, diagnosable
from .._variables import column_of
from ._marks import label_largest, points, smooth_line, zero_line
from ._style import BLUE, GREY, ORANGE, RED, frame, in_unit_of_y, titled

_MEASURE_NAMES = {
    "resid": "Residual",
    "semistudentized": "Semistudentized residual",
    "rstandard": "Standardized residual",
    "rstudent": "Studentized deleted residual",
    "press": "PRESS residual",
    "leverage": "Leverage",
    "cooks": "Cook's distance",
    "dffits": "DFFITS",
    "covratio": "COVRATIO",
}


def leverage(fit: FitLike, *, label: Any = 3, ax: Axes | None = None) -> Axes:
    """Standardized residuals against leverage, with contours of Cook's distance at 0.5 and 1.

    ``label`` is how many of the most influential cases to name, or a list of row labels.
    """
    fit = diagnosable(fit)
    h, r = fit._qr.leverage, _influence.rstandard(fit)
    ax = frame(ax, "Leverage", "Standardized residual")
    points(ax, h, r)
    zero_line(ax)
    right, top = 1.12 * h[h < 1].max(), 1.25 * max(np.nanmax(np.abs(r)), 2)
    ax.set(xlim=(0, right), ylim=(-top, top))
    if fit._whiten.cholesky is None:  # a whitened row is then one case
        grid = np.linspace(right / 200, min(right, 0.999), 200)
        for distance, dashes, side in ((0.5, "--", "top"), (1, ":", "bottom")):
            contour = _influence.cook_contour(distance, grid, fit.p)
            if contour[-1] < 0.85 * top:
                ax.plot(grid, contour, grid, -contour, color=RED, ls=dashes, lw=1.2)
                text, at = f"D = {distance:g}", -1 if side == "top" else -25
                ax.text(grid[-1], contour[at], text, color=RED, size=9, ha="right", va=side)
        cooks = _influence.cooks_distance(r, np.where(h < 1, h, np.nan), fit.p)
        label_largest(ax, h, r, fit.data.index, cooks, label)
    if alone := int(np.sum(h == 1)):
        note = f"Not drawn: {alone} with leverage 1"
        ax.text(0.02, 0.97, note, transform=ax.transAxes, va="top", size=9)
    return ax


def influence(
    fit: FitLike, *, measure: str = "cooks", label: Any = 3, ax: Axes | None = None
) -> Axes:
    """One column of ``ap.influence`` for each case in turn, with its rule of thumb dashed.

    The rules are 2p/n for leverage, 0.5 for Cook's distance, 2√(p/n) for DFFITS, 2/√n for
    DFBETAS, 1 ± 3p/n for COVRATIO, 4 for semistudentized and 2 for studentized residuals.
    """
    fit = diagnosable(fit)
    table = _influence.influence(fit)
    require_choice("measure", measure, table.columns)
    values, x = table[measure].to_numpy(), np.arange(1.0, fit.n + 1)
    base = 1.0 if measure == "covratio" else 0.0
    name = _MEASURE_NAMES.get(measure, measure.replace("dfbetas_", "DFBETAS for ", 1))
    ax = frame(ax, "Position in row order", name)
    points(ax, x, values)
    if fit.n <= 200:
        ax.vlines(x, base, values, color=BLUE, lw=1, alpha=0.5)
    ax.margins(y=0.17)  # room for a name above the tallest stem
    ax.axhline(base, color=GREY, lw=1)
    for limit in _influence.rule_of_thumb(fit, measure):
        ax.axhline(limit, color=RED, ls="--", lw=1.2)
    label_largest(ax, x, values, table.index, np.abs(values - base), label)
    return ax


def added_variable(
    fit: FitLike, term: str | None = None, *, label: Any = 2, ax: Axes | None = None
) -> Axes:
    """Y against one term, each with the other predictors taken out; by default the last term.

    ``label`` is how many cases to name, those that pull hardest on the slope, or a list of them.
    """
    fit = diagnosable(fit)
    term = fit._design.terms[-1] if term is None else term
    table = _omitted.added_variable(fit, term)
    x, y, slope = table["x"].to_numpy(), table["y"].to_numpy(), _omitted.added_slope(table)
    ax = frame(
        ax, *(f"{titled(fit.data, name)},\ngiven the others" for name in (term, fit.response))
    )
    points(ax, x, y)
    ends = np.array([x.min(), x.max()])
    ax.plot(ends, slope * ends, color=ORANGE, lw=2.2)
    zero_line(ax)
    label_largest(ax, x, y, table.index, np.abs(x * (y - slope * x)), label)
    return ax


def partial_residual(fit: FitLike, term: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Partial residuals against one term, with its fitted line dashed and a lowess curve."""
    fit = diagnosable(fit)
    term = fit._design.terms[-1] if term is None else term
    partial, x = _omitted.partial_residuals(fit, term).to_numpy(), column_of(fit, term)
    ax = frame(ax, titled(fit.data, term), in_unit_of_y(fit, "Partial residual"))
    points(ax, x, partial)
    ends = [x.argmin(), x.argmax()]
    ax.plot(x[ends], (partial - fit.resid.to_numpy())[ends], color=GREY, ls="--", lw=1.5)
    smooth_line(ax, x, partial)
    return ax
