"""Residuals against something else."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from .._describe import group_means
from .._design import is_numeric
from .._errors import AptnessError, require_choice
from .._fit import Fit
from .._influence import deletable, rstandard, rstudent
from .._model import FitLike, diagnosable
from .._qr import Array
from .._variables import FITTED, ordering, variable
from ._marks import label_largest, points, smooth_line, zero_line
from ._style import BLUE, GREY, ORANGE, axis_name, frame, in_unit_of_y, residual_name

_KINDS = {
    "raw": lambda fit: (fit._e, residual_name(fit)),
    "semistudentized": lambda fit: (fit._e / fit.sigma, "Semistudentized residual"),
    "standardized": lambda fit: (rstandard(fit), "Standardized residual"),
    "deleted": lambda fit: (rstudent(deletable(fit)), "Studentized deleted residual"),
    "absolute": lambda fit: (np.abs(fit._e), f"Absolute {_lower_first(residual_name(fit))}"),
    "squared": lambda fit: (fit._e**2, "Squared residual"),
}
_MOST_CATEGORIES = 60
_JITTER_SEED = 730_519  # with a seed that a student also uses, the jitter would follow their data


def residuals_of_kind(fit: Fit, kind: str) -> tuple[Array, str]:
    require_choice("kind", kind, _KINDS)
    return _KINDS[kind](fit)


def residuals(
    fit: FitLike,
    *,
    against: Any = FITTED,
    kind: str = "raw",
    smooth: bool = False,
    label: Any = 0,
    ax: Axes | None = None,
) -> Axes:
    """Residuals against the fitted values, any column, or values that you give.

    Args:
        against: ``"fitted"``, a column, a term, or values. Categories get a strip each, with a
            bar at its mean.
        kind: ``"raw"``, ``"semistudentized"``, ``"standardized"``, ``"deleted"``,
            ``"absolute"`` or ``"squared"``.
        smooth: Whether to add a lowess curve.
        label: How many of the largest residuals to name, or a list of row labels.
    """
    fit = diagnosable(fit)
    (e, name), values = residuals_of_kind(fit, kind), variable(fit, against)
    ax = frame(ax, axis_name(fit, values), name)
    if is_numeric(values) or values.dtype.kind == "M":
        x = _positions(ax, values)
        points(ax, x, e)
        if smooth:
            smooth_line(ax, x, e)
    else:
        x = _strips(ax, values, e)
    zero_line(ax)
    label_largest(ax, x, e, fit.data.index, np.abs(e), label)
    return ax


def scale_location(fit: FitLike, *, label: Any = 0, ax: Axes | None = None) -> Axes:
    """√|standardized residual| against the fitted values. A level curve means even spread."""
    fit = diagnosable(fit)
    root = np.sqrt(np.abs(rstandard(fit)))
    ax = frame(ax, in_unit_of_y(fit, "Fitted value"), "√|Standardized residual|")
    points(ax, fit._fitted, root)
    smooth_line(ax, fit._fitted, root)
    ax.set_ylim(0, 1.15 * np.nanmax(root))
    label_largest(ax, fit._fitted, root, fit.data.index, root, label)
    return ax


def sequence(fit: FitLike, *, order: Any = None, kind: str = "raw", ax: Axes | None = None) -> Axes:
    """Residuals in the order of the rows, or of a column such as time; joined up to 500 cases."""
    fit = diagnosable(fit)
    (e, name), (rows, order_name) = residuals_of_kind(fit, kind), ordering(fit, order)
    values = None if order_name == "row order" else variable(fit, order)
    if values is not None and (is_numeric(values) or values.dtype.kind == "M"):
        ax = frame(ax, axis_name(fit, values), name)
        x = _positions(ax, values)[rows]
    else:
        ax, x = frame(ax, f"Position in {order_name}", name), np.arange(1.0, fit.n + 1)
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    points(ax, x, e[rows])
    if fit.n <= 500:
        ax.plot(x, e[rows], color=BLUE, lw=1, alpha=0.5)
    zero_line(ax)
    return ax


def lag(fit: FitLike, *, order: Any = None, ax: Axes | None = None) -> Axes:
    """Each residual against the one before it. A tilted cloud means autocorrelation."""
    fit = diagnosable(fit)
    e, name = fit._e[ordering(fit, order)[0]], residual_name(fit)
    ax = frame(ax, f"Previous {_lower_first(name)}", name)
    points(ax, e[:-1], e[1:])
    zero_line(ax)
    ax.axvline(0, color=GREY, lw=1, zorder=1)
    return ax


def _positions(ax: Axes, values: pd.Series) -> Array:
    if is_numeric(values):
        return values.to_numpy(float)
    locator = AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    return values.dt.tz_localize(None).to_numpy()


def _strips(ax: Axes, values: pd.Series, e: Array) -> Array:
    codes, levels = pd.factorize(values, sort=True)
    if len(levels) > _MOST_CATEGORIES:
        raise AptnessError(f"{values.name} has {len(levels)} categories. Merge some, to plot them.")
    x = codes + np.random.default_rng(_JITTER_SEED).uniform(-0.2, 0.2, len(codes))
    points(ax, x, e)
    at, names = np.arange(len(levels)), [_shortened(str(level)) for level in levels]
    ax.hlines(group_means(codes, e), at - 0.35, at + 0.35, color=ORANGE, lw=3, zorder=3)
    # A letter is a twelfth of an inch wide. Numbers up to 99 fit wherever their strips do.
    longest, inches = max(map(len, names)), ax.bbox.width / ax.figure.dpi
    is_crowded = longest > 2 and longest * len(names) > 12 * inches
    ax.set_xticks(at, names, parse_math=False, rotation=90 if is_crowded else 0)
    return x


def _shortened(name: str) -> str:
    return name if len(name) <= 16 else f"{name[:10]}…{name[-5:]}"


def _lower_first(text: str) -> str:
    return text[0].lower() + text[1:]
