"""Diagnostic plots. Each takes a fit and an optional ``ax``, and returns the Axes.

A sheet of several plots returns the Figure. Plots of weighted and generalized fits show the
whitened residuals. Above 20,000 cases a plot draws a sample and the extremes, and says so.
"""

from .against import acf, lag, residuals, scale_location, sequence
from .answers import intervals, stakes
from .cases import added_variable, influence, leverage, partial_residual
from .distribution import box, dot, histogram, pp, qq
from .marks import label_cases
from .matrix import pairs
from .models import boxcox, lack_of_fit, scatter
from .sheets import four_in_one, four_plots
from .style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, panels, show, use_style

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "RED",
    "acf",
    "added_variable",
    "box",
    "boxcox",
    "dot",
    "four_in_one",
    "four_plots",
    "histogram",
    "influence",
    "intervals",
    "label_cases",
    "lack_of_fit",
    "lag",
    "leverage",
    "pairs",
    "panels",
    "partial_residual",
    "pp",
    "qq",
    "residuals",
    "scale_location",
    "scatter",
    "sequence",
    "show",
    "stakes",
    "use_style",
]
