"""Terms that a model could lack though it has every predictor: the intercept, and interactions."""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np

from ..common.arrays import Array
from ..model.fit import Fit

_MOST_EFFECTS = 10


class Term(str):
    """A term as ``with_terms`` takes it, where a screen would otherwise name a column."""


CONSTANT = Term("1")


def main_effects(fit: Fit) -> dict[str, list[int]]:
    """Each variable's first term of its own, as code, with that term's columns of X."""
    design = fit.design
    firsts = [term for name in design.variables for term in design.own_terms(name)[:1]]
    return {term.code: [design.names.index(name) for name in term.columns] for term in firsts}


def lacking_terms(fit: Fit) -> dict[Term, Callable[[], Array]]:
    """Each such term, with a function that makes its columns: a million rows cannot keep all."""
    if fit.design.is_filtered:
        return {}
    terms: dict[Term, Callable[[], Array]] = {}
    if not fit.has_intercept:
        terms[CONSTANT] = partial(np.ones, (fit.n, 1))
    effects = list(main_effects(fit).items())[:_MOST_EFFECTS]
    for (a, a_columns), (b, b_columns) in combinations(effects, 2):
        if len(a_columns) * len(b_columns) <= min(fit.df_resid / 3, 50):
            terms[Term(f"{a}*{b}")] = partial(_products, fit.design.X, a_columns, b_columns)
    return terms


def _products(X: Array, left: list[int], right: list[int]) -> Array:
    # Centred, or a predictor far from 0 would leave too little of its product that is new.
    a, b = (X[:, columns] - X[:, columns].mean(axis=0) for columns in (left, right))
    return (a[:, :, None] * b[:, None, :]).reshape(len(X), -1)
