"""Pictures with sliders. Each function returns an ``Explorer``; make it a cell's last line."""

from ._cases import deletion, point
from ._explorer import Explorer
from ._powers import boxcox, transform
from ._practice import lineup, mystery
from ._simulated import autocorrelation, departures, normality
from ._spread import split, weights

__all__ = [
    "Explorer",
    "autocorrelation",
    "boxcox",
    "deletion",
    "departures",
    "lineup",
    "mystery",
    "normality",
    "point",
    "split",
    "transform",
    "weights",
]
