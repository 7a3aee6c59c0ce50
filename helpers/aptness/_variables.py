"""Finding the variable that ``by``, ``on``, ``against`` or ``order`` names."""

from typing import Any

import numpy as np
import pandas as pd

from ._design import INTERCEPT, is_numeric
from ._errors import AptnessError, rows_named, unknown
from ._fit import Fit
from ._qr import Array
from ._whitening import per_row

FITTED = "fitted"


def only_predictor(fit: Fit) -> str | None:
    """The name of the predictor, if there is just one and it is a number."""
    names = fit._design.variables
    return names[0] if len(names) == 1 and is_numeric(fit.data[names[0]]) else None


def slopes(fit: Fit) -> list[str]:
    return [term for term in fit._design.terms if term != INTERCEPT]


def column_of(fit: Fit, term: str) -> Array:
    return fit._design.X[:, fit._design.terms.index(term)]


def variable(fit: Fit, which: Any = None) -> pd.Series:
    """A column, a term, "fitted" or given values. By default the only predictor, else Ŷ."""
    if which is None:
        which = only_predictor(fit)
    if which is None:
        values = fit.fitted
    elif not isinstance(which, str):
        values = per_row(which, fit.data.index, "The variable")
        values = values.rename(str(values.name or "the given values"))
    elif which in fit.data:
        values = fit.data[which]
    elif which == FITTED:
        values = fit.fitted
    elif which in fit._design.terms:
        values = fit._by_row(column_of(fit, which), which)
    elif which == fit.data.index.name:
        values = fit.data.index.to_series()
    else:
        raise unknown("column", which, [*fit.data.columns, FITTED])
    bad = values.isna().to_numpy()
    if is_numeric(values) and not bad.any():
        bad = np.isinf(values.to_numpy(float))
    if bad.any():
        raise AptnessError(
            f"{values.name} is missing or infinite in {rows_named(values.index[bad])}. Correct "
            "those rows, or drop them before fitting."
        )
    return values


def varying_numbers(values: pd.Series) -> Array:
    """The values as floats, provided that they are numbers and not all equal."""
    if values.dtype.kind == "M":
        values = (values - values.min()).dt.total_seconds()
    if not is_numeric(values):
        raise AptnessError(f"{values.name} is not numeric. Choose a column of numbers.")
    x = values.to_numpy(float)
    if np.ptp(x) <= 1e-13 * np.abs(x).max():
        raise AptnessError(
            f"{spoken(values)} is the same in every row. Choose a variable that varies, or add "
            "a predictor to the model."
        )
    return x


def spoken(values: pd.Series) -> str:
    return "Ŷ" if values.name == FITTED else str(values.name)


def ordering(fit: Fit, order: Any) -> tuple[Array, str]:
    """The row positions sorted stably by ``order``, and a name for that order."""
    if order is None or (isinstance(order, str) and order == "rows" and order not in fit.data):
        return np.arange(fit.n), "row order"
    values = variable(fit, order)
    if not (is_numeric(values) or values.dtype.kind in "mM" or values.dtype == "category"):
        try:
            values = pd.to_datetime(values, format="ISO8601")
        except (ValueError, TypeError) as error:
            raise AptnessError(
                f"{values.name} is text, such as {values.iloc[0]!r}, and alphabetical order is "
                "seldom time order. Convert it with pd.to_datetime, or use order='rows'."
            ) from error
    return values.argsort(kind="stable").to_numpy(), f"order of {spoken(values)}"
