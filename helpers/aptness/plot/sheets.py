"""Sheets of several plots: the ones R and Minitab draw, and the report's."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from ..common.progress import progress
from ..model.fit import Fit
from ..model.fitting import FitLike, diagnosable
from .against import residuals, scale_location, sequence
from .cases import leverage
from .distribution import histogram, qq
from .models import scatter
from .style import panels

Plot = Callable[..., Axes]
Plots = dict[str, Plot]  # by title


def four_plots(fit: FitLike, *, label: Any = 3) -> Figure:
    """R's sheet: residuals, normal Q-Q, scale-location and leverage. Lesson 01.

    The curves are lowess without R's robustness iterations, and the Q-Q line goes by the mean and
    standard deviation where R's goes through the quartiles.

    Args:
        fit: The fit to draw.
        label: How many cases to name in each plot, or a list of row labels.

    Returns:
        The Figure.

    Example:
        >>> len(ap.plot.four_plots(ap.lm("hours ~ lot_size", ap.load("toluca"))).axes)
        4
    """
    fit = diagnosable(fit)
    plots: Plots = {
        "Residuals against fitted": partial(residuals, smooth=True, label=label),
        "Normal Q-Q": partial(qq, kind="standardized", label=label),
        "Scale-location": partial(scale_location, label=label),
        "Residuals against leverage": partial(leverage, label=label),
    }
    return _fill(panels(2, 2), fit, plots)


def four_in_one(fit: FitLike, *, order: Any = None) -> Figure:
    """Minitab's sheet: normal plot, versus fits, histogram, versus order. Lesson 01.

    Minitab turns its normal plot on its side, with percentages up the vertical axis.

    Args:
        fit: The fit to draw.
        order: The column that puts the rows in time order. By default, the rows as they stand.

    Returns:
        The Figure.

    Example:
        >>> len(ap.plot.four_in_one(ap.lm("hours ~ lot_size", ap.load("toluca"))).axes)
        4
    """
    fit = diagnosable(fit)
    plots: Plots = {
        "Normal probability plot": qq,
        "Versus fits": residuals,
        "Histogram": histogram,
        "Versus order": partial(sequence, order=order),
    }
    return _fill(panels(2, 2), fit, plots)


def draw_report(
    figure: Figure, fit: Fit, against: str, order: str | None, cases: list[Any], stakes: Plot
) -> None:
    plots: Plots = {
        "The data and the fit": partial(scatter, label=cases, as_term=True),
        "Residuals": partial(residuals, against=against, smooth=True, label=0 if cases else 2),
        "Normal Q-Q": qq,
        "Leverage": partial(leverage, label=2),
        "Scale-location" if order is None else "In order": (
            scale_location if order is None else partial(sequence, order=order)
        ),
        "What is at stake": stakes,
    }
    axes = _fixed_grid(figure, columns=3)
    _fill(axes, fit, plots, y=1)
    _make_room(axes[1])


def draw_comparison(
    figure: Figure, fits: list[Fit], against: list[str], orders: list[Any], stakes: list[Plot]
) -> None:
    rows = _fixed_grid(figure, columns=4).reshape(2, -1)
    for i, (when, fit, axes) in enumerate(zip(("Before", "After"), fits, rows, strict=True)):
        third = scale_location if orders[i] is None else partial(sequence, order=orders[i])
        plots: Plots = {
            f"{when}: residuals": partial(residuals, against=against[i], smooth=True),
            f"{when}: normal Q-Q": qq,
            f"{when}: {'spread' if orders[i] is None else 'in order'}": third,
        }
        if i < len(stakes):
            plots["What is at stake"] = stakes[i]
        _fill(axes[: len(plots)], fit, plots, y=1)
        _make_room(axes[0])
    if len(stakes) < 2:
        rows[1, -1].remove()


def _fill(axes: Any, fit: Fit, plots: Plots, **title_options: Any) -> Figure:
    for ax, (title, plot) in zip(axes, progress(plots.items(), "Drawing"), strict=True):
        plot(fit, ax=ax).set_title(title, **title_options)
    return axes[0].figure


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
