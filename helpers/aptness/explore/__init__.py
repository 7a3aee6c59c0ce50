"""Pictures with sliders. Each function returns an ``Explorer``; make it a cell's last line."""

from .answers import collinearity, coverage
from .cases import deletion, point
from .explorer import Explorer
from .powers import boxcox, transform
from .practice import lineup, mystery
from .remedies import breakdown, hildreth_lu
from .simulated import autocorrelation, departures, normality
from .spread import split, weights

__all__ = [
    "Explorer",
    "autocorrelation",
    "boxcox",
    "breakdown",
    "collinearity",
    "coverage",
    "deletion",
    "departures",
    "hildreth_lu",
    "lineup",
    "mystery",
    "normality",
    "point",
    "split",
    "transform",
    "weights",
]
