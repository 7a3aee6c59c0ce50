"""Regression diagnostics that read like their formulas: the helper package of the course."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._boxcox import BoxCox, boxcox
from ._data import load
from ._describe import lowess, stem_and_leaf
from ._diagnosis.checks import Check
from ._diagnosis.report import BeforeAfter, Report, compare, diagnose
from ._display import rounded
from ._errors import AptnessError
from ._exercises import check
from ._fit import Fit
from ._independence import durbin_watson, runs_test
from ._influence import dfbeta, influence, outlier_test
from ._model import as_fit, lm
from ._nonlinearity import curvature_test, lack_of_fit
from ._normality import (
    chi_square_normality,
    kolmogorov_smirnov,
    lilliefors,
    normal_correlation_critical,
    normal_correlation_test,
    shapiro_wilk,
)
from ._omitted import vif
from ._published import published
from ._reading.table import read
from ._remedies import cochrane_orcutt, first_differences, huber, reweight, robust_se
from ._result import TestResult
from ._simulate import simulate
from ._variance import breusch_pagan, brown_forsythe, rank_correlation_test, squared_residual_test
from ._variance_table import variance_tests

if TYPE_CHECKING:
    from . import explore, plot

__all__ = [
    "AptnessError",
    "BeforeAfter",
    "BoxCox",
    "Check",
    "Fit",
    "Report",
    "TestResult",
    "as_fit",
    "boxcox",
    "breusch_pagan",
    "brown_forsythe",
    "check",
    "chi_square_normality",
    "cochrane_orcutt",
    "compare",
    "curvature_test",
    "dfbeta",
    "diagnose",
    "durbin_watson",
    "explore",
    "first_differences",
    "huber",
    "influence",
    "kolmogorov_smirnov",
    "lack_of_fit",
    "lilliefors",
    "lm",
    "load",
    "lowess",
    "normal_correlation_critical",
    "normal_correlation_test",
    "outlier_test",
    "plot",
    "published",
    "rank_correlation_test",
    "read",
    "reweight",
    "robust_se",
    "rounded",
    "runs_test",
    "shapiro_wilk",
    "simulate",
    "squared_residual_test",
    "stem_and_leaf",
    "variance_tests",
    "vif",
]


def __getattr__(name: str) -> Any:
    # These two bring in matplotlib and ipywidgets, so they load on first use.
    if name in ("plot", "explore"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
