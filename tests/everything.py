"""The public functions that take a fit, for tests that must hold for all of them."""

import numpy as np
from scipy.linalg import toeplitz

import aptness as ap

ORDER_TESTS = [ap.durbin_watson, ap.runs_test, ap.breusch_godfrey]
ORDER_FREE_TESTS = [
    ap.curvature_test,
    ap.squared_residual_test,
    ap.brown_forsythe,
    ap.breusch_pagan,
    ap.white_test,
    ap.rank_correlation_test,
    ap.normal_correlation_test,
    ap.shapiro_wilk,
    ap.lilliefors,
    ap.chi_square_normality,
    ap.kolmogorov_smirnov,
    ap.outlier_test,
]
TESTS = ORDER_FREE_TESTS + ORDER_TESTS
REMEDIES = [ap.reweight, ap.robust_se, ap.cochrane_orcutt, ap.huber, ap.resistant]
DIAGNOSTICS = [
    *TESTS,
    *REMEDIES,
    ap.variance_tests,
    ap.influence,
    ap.dfbeta,
    ap.boxcox,
    ap.diagnose,
]
PLOTS = [
    "acf",
    "intervals",
    "added_variable",
    "box",
    "boxcox",
    "dot",
    "four_in_one",
    "four_plots",
    "histogram",
    "influence",
    "lack_of_fit",
    "lag",
    "leverage",
    "partial_residual",
    "pp",
    "qq",
    "residuals",
    "scale_location",
    "scatter",
    "sequence",
]


def name_of(function):
    return function.__name__


def ar1(n, rho):
    return toeplitz(rho ** np.arange(n))
