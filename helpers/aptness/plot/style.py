"""The course's visual language: colours, sizes and axis names."""

import io
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes

from ..common.errors import AptnessError, require_choice
from ..common.files import write_whole
from ..model.fit import Fit
from ..model.tables import Variable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
GREY, PALE, INK = "#767676", "#E4E4E4", "#222222"
SCREEN_DPI, SHARP_DPI = 90, 150
_PANEL_SIZES = {1: 6.0, 2: 10.0}


def use_style() -> None:
    """Switch matplotlib to the course's style. Nothing else changes its settings. Lesson 00.

    Example:
        >>> ap.plot.use_style()
    """
    settings: Any = {
        "axes.prop_cycle": mpl.rcsetup.cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, GREY]),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 13,
        "axes.labelsize": 12,
        "figure.constrained_layout.use": True,
        "figure.figsize": (_PANEL_SIZES[1], 3.4),
        "font.size": 11,
        "legend.frameon": False,
        "lines.linewidth": 2,
    }
    mpl.rcParams.update(settings)


def panels(columns: int = 1, rows: int = 1, **options: Any) -> Any:
    """A new figure that fits a slide. Lesson 01.

    Args:
        columns: The number of panels across.
        rows: The number down.
        **options: For ``plt.subplots``, such as ``sharey`` or ``figsize``.

    Returns:
        The one Axes, or a flat array of them, row by row.

    Example:
        >>> len(ap.plot.panels(3))
        3
    """
    import matplotlib.pyplot as plt

    size = _PANEL_SIZES.get(columns, 11.0), 3.4 if rows == 1 else 2.6 * rows
    _, axes = plt.subplots(rows, columns, **{"figsize": size, "layout": "constrained", **options})
    return axes if isinstance(axes, Axes) else axes.ravel()


def show(
    alt: str | None = None, *, save: str | PathLike[str] | None = None, overwrite: bool = False
) -> None:
    """Show the current figure, and close it. Lessons 00 and 14.

    Args:
        alt: A description, for readers who cannot see it. By default, the names of its axes.
        save: A file to write it to as well, such as ``"fan.png"``, or a PDF or SVG.
        overwrite: Whether that may replace a file.

    Example:
        >>> ax = ap.plot.residuals(ap.lm("hours ~ lot_size", ap.load("toluca")))
        >>> ap.plot.show("A level band.")
    """
    import matplotlib.pyplot as plt
    from IPython.core.getipython import get_ipython
    from IPython.display import display

    if save is not None:
        if not plt.get_fignums():
            raise AptnessError("There is no figure to save. Draw it in the same cell, just before.")
        kind = Path(save).suffix[1:].lower()
        require_choice("kind of picture file", kind, ["png", "pdf", "svg", "jpg", "jpeg"])
        plt.gcf().savefig(saved := io.BytesIO(), format=kind, dpi=2 * SHARP_DPI)
        write_whole(Path(save), saved.getvalue(), overwrite=overwrite)
    if get_ipython() is None:
        plt.show()
        return
    figure = plt.gcf()
    if alt is None:
        names = (
            " against ".join(filter(None, (ax.get_ylabel(), ax.get_xlabel()))) for ax in figure.axes
        )
        alt = f"A plot of {'; '.join(names)}."
    details = {"alt": alt, "width": round(figure.get_figwidth() * SCREEN_DPI)}
    figure.savefig(png := io.BytesIO(), format="png", dpi=SHARP_DPI, metadata={"Software": None})
    bundle = {"image/png": png.getvalue(), "text/plain": alt}
    plt.close(figure)
    display(bundle, metadata={"image/png": details}, raw=True)


def frame(ax: Axes | None, x: str, y: str, title: str | None = None) -> Axes:
    """The Axes, new if none was given, with its names. A dollar sign in them stays text."""
    axes: Axes = panels() if ax is None else ax
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)
    if title:
        axes.set_title(title, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def titled(values: pd.Series | pd.DataFrame, name: Any) -> str:
    """A column's title and unit, where its data set has them; else its name as typed."""
    title, unit = values.attrs.get("columns", {}).get(name, (str(name), ""))
    return f"{title} ({unit})" if unit else title


def in_unit_of_y(fit: Fit, title: str) -> str:
    _, unit = fit.data.attrs.get("columns", {}).get(fit.response, ("", ""))
    return f"{title} ({unit})" if unit else title


def axis_name(fit: Fit, x: Variable) -> str:
    return in_unit_of_y(fit, "Fitted value") if x.is_fitted else titled(fit.data, x.name)


def residual_name(fit: Fit) -> str:
    if fit.whiten.kind == "Ordinary":
        return in_unit_of_y(fit, "Residual")
    return "Whitened residual"
