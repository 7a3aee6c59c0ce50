"""Pictures with sliders. Each function returns an ``Explorer``; make it a cell's last line."""

from .cases import deletion, point
from .explorer import Explorer
from .powers import boxcox, transform
from .practice import lineup, mystery
from .simulated import autocorrelation, departures, normality
from .spread import split, weights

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
