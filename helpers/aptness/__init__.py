"""Regression diagnostics that read like their formulas: the helper package of the course."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .common.display import rounded
from .common.errors import AptnessError
from .course.datasets import load
from .course.exercises import check
from .course.handing_in import hand_in
from .course.published import published
from .course.worksheets.answers import check_sheet
from .diagnosis.checks import Check
from .diagnosis.comparison import BeforeAfter, compare
from .diagnosis.report import Report, diagnose
from .model.fit import Fit
from .model.fitting import as_fit, lm
from .reading.table import read
from .stats.boxcox import BoxCox, boxcox
from .stats.coverage import coverage
from .stats.describe import lowess, stem_and_leaf
from .stats.filtering import cochrane_orcutt, first_differences
from .stats.independence import breusch_godfrey, durbin_watson, runs_test
from .stats.influence import dfbeta, influence, outlier_test
from .stats.intervals import conf_int, forecast, mean_interval, prediction_interval
from .stats.nested import f_test
from .stats.nonlinearity import curvature_test, lack_of_fit
from .stats.normality import (
    chi_square_normality,
    kolmogorov_smirnov,
    lilliefors,
    normal_correlation_critical,
    normal_correlation_test,
    shapiro_wilk,
)
from .stats.omitted import vif
from .stats.resistant import resistant
from .stats.result import TestResult
from .stats.robust import huber
from .stats.sandwich import robust_se
from .stats.seasons import with_season
from .stats.simulate import simulate
from .stats.variance import (
    breusch_pagan,
    brown_forsythe,
    rank_correlation_test,
    squared_residual_test,
    white_test,
)
from .stats.variance_table import variance_tests
from .stats.weighting import reweight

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
    "breusch_godfrey",
    "breusch_pagan",
    "brown_forsythe",
    "check",
    "check_sheet",
    "chi_square_normality",
    "cochrane_orcutt",
    "compare",
    "conf_int",
    "coverage",
    "curvature_test",
    "dfbeta",
    "diagnose",
    "durbin_watson",
    "explore",
    "f_test",
    "first_differences",
    "forecast",
    "hand_in",
    "huber",
    "influence",
    "kolmogorov_smirnov",
    "lack_of_fit",
    "lilliefors",
    "lm",
    "load",
    "lowess",
    "mean_interval",
    "normal_correlation_critical",
    "normal_correlation_test",
    "outlier_test",
    "plot",
    "prediction_interval",
    "published",
    "rank_correlation_test",
    "read",
    "resistant",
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
    "white_test",
    "with_season",
]


def __getattr__(name: str) -> Any:
    # These two bring in matplotlib and ipywidgets, so they load on first use.
    if name in ("plot", "explore"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
