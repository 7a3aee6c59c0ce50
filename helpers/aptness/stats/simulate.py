"""Data from a straight line, with one assumption broken on purpose."""

from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..common.arrays import Array
from ..common.errors import AptnessError, require_choice

DEPARTURES = (
    "none",
    "nonlinearity",
    "variance",
    "independence",
    "normality",
    "outliers",
    "omitted",
)
SHAPES = ("normal", "right-skewed", "left-skewed", "heavy-tailed", "light-tailed")


def simulate(
    departure: str = "none", *, n: int = 100, strength: float = 1.0, seed: Any = 0
) -> pd.DataFrame:
    """A sample from y = 10 + 2x + ε, with σ = 2 and x between 1 and 10, and one departure.

    Lesson 01.

    Args:
        departure: ``"none"``, ``"nonlinearity"`` (a bend), ``"variance"`` (a fan),
            ``"independence"`` (AR(1) in ``time``), ``"normality"`` (right skew), ``"outliers"``
            (one case) or ``"omitted"`` (a shift between the groups).
        n: The number of cases. A larger n only adds rows.
        strength: From 0, no departure, to 1, a plain one.
        seed: One seed gives the same noise whatever the departure and its strength.

    Returns:
        A table with the columns ``time``, ``x``, ``group`` and ``y``.

    Example:
        >>> ap.breusch_pagan(ap.lm("y ~ x", ap.simulate("variance"))).reject
        True
    """
    require_choice("departure", departure, DEPARTURES)
    if n < 10 or not 0 <= strength <= 1:
        raise AptnessError("simulate needs n of 10 or more, and a strength from 0 to 1.")
    draws = np.random.default_rng(seed).standard_normal((n, 3))
    x, in_b, z = 1 + 9 * special.ndtr(draws[:, 0]), draws[:, 1] > 0, draws[:, 2]
    u = (x - 5.5) / 4.5
    if departure == "nonlinearity":
        z = z + 4 * strength * (1 / 3 - u**2)
    elif departure == "variance":
        z = z * (1 + 0.9 * strength * u)
    elif departure == "independence":
        z = autoregressive(z, 0.9 * strength)
    elif departure == "normality":
        z = skewed(z, 0.8 * strength)
    elif departure == "outliers":
        z[7] += strength * (np.copysign(7, z[7]) - z[7])
    elif departure == "omitted":
        z = z + 1.5 * strength * np.where(in_b, 1, -1)
    time = np.arange(1, n + 1)
    columns = {"time": time, "x": x, "group": np.where(in_b, "B", "A"), "y": 10 + 2 * x + 2 * z}
    return pd.DataFrame(columns)


def autoregressive(z: Array, rho: float) -> Array:
    """Stationary AR(1) errors with variance 1, from standard normal noise."""
    shocks = np.r_[z[0], np.sqrt(1 - rho**2) * z[1:]].tolist()
    return np.array(list(accumulate(shocks, lambda before, shock: rho * before + shock)))


def skewed(z: Array, g: float) -> Array:
    """Lognormal errors with mean 0 and variance 1; skewed to the right for g > 0."""
    if g == 0:
        return z
    return np.sign(g) * np.expm1(g * z - g**2 / 2) / np.sqrt(np.expm1(g**2))


def shaped(z: Array, shape: str) -> Array:
    """Standard normal noise bent into one of the SHAPES."""
    if shape == "heavy-tailed":
        return special.stdtrit(3, special.ndtr(z)) / np.sqrt(3)
    if shape == "light-tailed":
        return np.sqrt(12) * (special.ndtr(z) - 0.5)
    return skewed(z, {"normal": 0, "right-skewed": 0.7, "left-skewed": -0.7}[shape])
