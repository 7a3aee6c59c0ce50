"""Naming cases by their row labels, and finding them again."""

from typing import Any

import numpy as np
import pandas as pd

from ..common.arrays import Array
from ..common.errors import unknown


class Repeated:
    """A label that several rows share. It equals that label, and knows which row it means."""

    row: int  # the position in the table as it was given


class _Number(Repeated, int): ...


class _Text(Repeated, str): ...


class _Levels(Repeated, tuple[Any, ...]): ...


def case_names(labels: pd.Index, rows: Array, positions: Any) -> list[Any]:
    """The labels at some positions, as plain Python values that ``Fit.without`` takes."""
    names = labels[positions].tolist()
    if names and not labels.is_unique:
        for i in np.flatnonzero(labels.duplicated(keep=False)[positions]):
            names[i] = {int: _Number, tuple: _Levels}.get(type(names[i]), _Text)(names[i])
            names[i].row = int(rows[positions][i])
    return names


def is_named(labels: pd.Index, rows: Array | None, cases: Any) -> Array:
    """For each row, whether it is among the cases: one label or several."""
    is_one = (
        isinstance(cases, tuple) and len(cases) == labels.nlevels > 1 and labels.isin([cases]).any()
    )
    named = np.zeros(len(labels), bool)
    for case in cases if pd.api.types.is_list_like(cases) and not is_one else [cases]:
        here = np.zeros(len(labels), bool)
        if isinstance(case, Repeated) and rows is not None:
            here = rows == case.row
        elif isinstance(case, tuple) and len(case) == labels.nlevels > 1:
            here = labels.isin([case])
        elif pd.api.types.is_hashable(case) and case in labels:
            here[labels.get_loc(case)] = True  # get_loc also finds a date by its text
        if not here.any():
            raise unknown("case", case, labels[:1000])
        named |= here
    return named


def which_row(cases: list[Any]) -> list[str]:
    """A sentence for each case whose label does not say which row it is."""
    return [
        f"Several rows are labelled {case}: this one is at position {case.row}, counting from 0."
        for case in cases
        if isinstance(case, Repeated)
    ]
