"""Sheets of several plots: the ones R and Minitab draw, and the report's."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from .._fit import Fit
from .._model import FitLike, diagnosable
from .._variables import FITTED
from ._cases import leverage
from ._distribution import histogram, qq
from ._residuals import residuals, scale_location, sequence
from ._style import panels


def four_plots(fit: FitLike, *, label: Any = 3) -> Figure:
    """R's sheet: residuals against fitted, normal Q-Q, scale-location, residuals against leverage.

    The curves are lowess without R's robustness iterations, and the Q-Q line goes by the mean and
    standard deviation where R's goes through the quartiles.
    """
    fit = diagnosable(fit)
    axes = panels(2, 2)
    residuals(fit, smooth=True, label=label, ax=axes[0]).set_title("Residuals against fitted")
    qq(fit, kind="standardized", label=label, ax=axes[1]).set_title("Normal Q-Q")
    scale_location(fit, label=label, ax=axes[2]).set_title("Scale-location")
    leverage(fit, label=label, ax=axes[3]).set_title("Residuals against leverage")
    return axes[0].figure


def four_in_one(fit: FitLike, *, order: Any = None) -> Figure:
    """Minitab's sheet: normal plot, versus fits, histogram, versus order.

    Minitab turns its normal plot on its side, with percentages up the vertical axis.
    """
    fit = diagnosable(fit)
    axes = panels(2, 2)
    qq(fit, ax=axes[0]).set_title("Normal probability plot")
    residuals(fit, ax=axes[1]).set_title("Versus fits")
    histogram(fit, ax=axes[2]).set_title("Histogram")
    sequence(fit, order=order, ax=axes[3]).set_title("Versus order")
    return axes[0].figure


def draw_report(figure: Figure, fit: Fit, suspect: str, order: str | None) -> None:
    axes = _fixed_grid(figure, columns=3)
    residuals(fit, smooth=True, label=2, ax=axes[0]).set_title("Residuals against fitted", y=1)
    if suspect == FITTED:
        histogram(fit, ax=axes[1]).set_title("Histogram", y=1)
    else:
        residuals(fit, against=suspect, smooth=True, ax=axes[1]).set_title(
            "Against a predictor", y=1
        )
    scale_location(fit, ax=axes[2]).set_title("Scale-location", y=1)
    qq(fit, ax=axes[3]).set_title("Normal Q-Q", y=1)
    leverage(fit, label=2, ax=axes[4]).set_title("Leverage", y=1)
    sequence(fit, order=order, ax=axes[5]).set_title("In order", y=1)
    _make_room(axes[1])


def draw_comparison(figure: Figure, fits: list[Fit], suspect: str, orders: list[Any]) -> None:
    with_order = orders[0] is not None
    rows = _fixed_grid(figure, columns=3 + with_order).reshape(2, -1)
    for when, fit, order, axes in zip(("Before", "After"), fits, orders, rows, strict=True):
        against = suspect if suspect in fit._design.variables else FITTED
        residuals(fit, against=against, smooth=True, ax=axes[0]).set_title(
            f"{when}: residuals", y=1
        )
        scale_location(fit, ax=axes[1]).set_title(f"{when}: spread", y=1)
        qq(fit, ax=axes[2]).set_title(f"{when}: normal Q-Q", y=1)
        if with_order:
            sequence(fit, order=order, ax=axes[3]).set_title(f"{when}: in order", y=1)
        _make_room(axes[0])


def _fixed_grid(figure: Figure, columns: int) -> Any:
    """Two rows of Axes with fixed margins: placing them, or their names, automatically is slow."""
    figure.set_size_inches(11.5, 5.8)
    figure.set_layout_engine("none")
    margins = {"left": 0.08, "right": 0.985, "bottom": 0.1, "top": 0.94, "hspace": 0.5}
    axes = figure.subplots(2, columns, gridspec_kw={**margins, "wspace": 0.115 * columns}).ravel()
    for ax in axes:
        ax.locator_params(nbins=4)
        ax.ticklabel_format(scilimits=(-3, 5))  # keeps the numbers narrow enough for the margin
        ax.xaxis.set_label_coords(0.5, -0.15)
        ax.yaxis.set_label_coords(-0.07 * columns, 0.5)
    return axes


def _make_room(ax: Any) -> None:
    """Category names on their side do not fit the margin, so the Axes gives up some height."""
    names = ax.get_xticklabels() if isinstance(ax.xaxis.get_major_locator(), FixedLocator) else []
    if names and names[0].get_rotation():
        ax.tick_params(axis="x", labelsize=8)
        needed = 0.056 * max(len(name.get_text()) for name in names) / ax.figure.get_figheight()
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom + needed, width, height - needed))
        ax.xaxis.set_label_coords(0.5, -(needed + 0.15 * height) / (height - needed))
