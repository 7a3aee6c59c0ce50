"""A fitted statsmodels model, as the same record that ``lm`` makes.

statsmodels keeps X and Y as they were fitted, but only a reference to the user's table, which may
have changed since. So the table is believed only as far as it still gives X and Y.
"""

import ast
import re
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..common.arrays import Array
from ..common.errors import AptnessError
from .building import plain_design, scale_of
from .design import INTERCEPT, Design, Term, require_finite
from .encoding import PlainEncoder
from .fit import Fit
from .scale import Scale
from .spelling import SCOPE, quoted
from .tables import Variable, as_table
from .whitening import Whitener, checked_weights

_CHANGED = (
    "The table has changed since statsmodels fitted it, so only the model's own columns are used, "
    "as they were fitted. Fit again to use the others."
)


class StatsmodelsResult(Protocol):
    """What ``.fit()`` returns for a statsmodels OLS or WLS model."""

    model: Any
    params: Any


def from_statsmodels(result: StatsmodelsResult) -> Fit:
    model: Any = getattr(result, "model", None)
    if type(model).__name__ not in ("OLS", "WLS"):
        raise AptnessError(
            f"This needs a fitted model, not a {type(model or result).__name__}. Pass the result "
            "of ap.lm(formula, data), or of .fit() on a statsmodels OLS or WLS model."
        )
    y, response = np.array(model.endog, dtype=float), str(model.endog_names)
    design, notes = _from_matrix(model), []
    require_finite(y[:, None], [response], design.data.index)
    right = " + ".join(["0"] * (INTERCEPT not in design.names) + design.slopes) or "1"
    scale = Scale((response,))
    if isinstance(getattr(model, "formula", None), str):
        right = model.formula.partition("~")[2].strip()
        recorded = _from_formula(model, design)
        design, notes = recorded or design, [] if recorded else [_CHANGED]
        scale = scale_of(response, list(as_table(model.data.frame).columns))
    if (kind := getattr(result, "cov_type", "nonrobust")) != "nonrobust":
        notes.append(
            f"statsmodels' standard errors were of type {kind}, and these are the ordinary ones. "
            "ap.conf_int has the robust kinds."
        )

    w = None if type(model).__name__ == "OLS" else checked_weights(model.weights, design.data)
    keep = np.arange(len(y)) if w is None else np.flatnonzero(w > 0)
    dropped = design.dropped.append(design.data.index.delete(keep))
    design, whiten = replace(design.of_rows(keep), dropped=dropped), Whitener(w).of_rows(keep)
    fit = Fit(design, y[keep], response, right, whiten, notes, y_scale=scale)
    gap = np.linalg.norm(whiten(design.X @ np.asarray(result.params) - fit.Y_hat))
    if not hasattr(result, "ssr") or gap > 1e-4 * np.sqrt(fit.sse) + 1e-9 * np.linalg.norm(y):
        raise AptnessError(
            "These coefficients are not the least-squares ones for this model's data: the fit is "
            "regularized, or has lost digits, or its arrays have changed. Use .fit() or ap.lm."
        )
    return fit


def _from_matrix(model: Any) -> Design:
    """The design with each column of X as a variable of its own."""
    X, names = np.array(model.exog, dtype=float), [str(name) for name in model.exog_names]
    if len(ones := np.flatnonzero((X == 1).all(axis=0))):
        names[ones[0]] = INTERCEPT
    missing = np.asarray(getattr(model.data, "missing_row_idx", []), dtype=int)
    rows = np.delete(np.arange(len(X) + len(missing)), missing)
    labels = pd.Index(rows if model.data.row_labels is None else model.data.row_labels)
    data = pd.DataFrame(X, labels, names).drop(columns=INTERCEPT, errors="ignore")
    design = plain_design(names, {name: Variable.of(data[name]) for name in data}, data)
    return replace(design, rows=rows, dropped=_lost_labels(labels, rows, missing))


def _lost_labels(labels: pd.Index, rows: Array, missing: Array) -> pd.Index:
    """statsmodels forgets the labels of rows that it drops. Evenly spaced ones can be restored."""
    if not len(missing):
        return labels[:0]
    if labels.dtype.kind in "iM" and len(rows) > 1:
        step = (labels[-1] - labels[0]) // (rows[-1] - rows[0])
        if (labels[0] + step * (rows - rows[0]) == labels).all():
            return pd.Index(labels[0] + step * (missing - rows[0]))
    before = np.searchsorted(rows, missing) - 1
    return pd.Index(
        [f"one after {labels[i]}" if i >= 0 else f"one before {labels[0]}" for i in before]
    )


def _from_formula(model: Any, plain: Design) -> Design | None:
    """The design with the formula's terms and the table's variables, unless the table changed."""
    table, labels = as_table(model.data.frame), plain.data.index
    rows = table.index.get_indexer(labels) if table.index.is_unique else plain.rows
    if rows.min() < 0 or rows.max() >= len(table) or not table.index[rows].equals(labels):
        return None
    if model.endog_names in table and not _same(table[model.endog_names].iloc[rows], model.endog):
        return None

    data, terms, explained = table.iloc[rows], [], []
    own: list[str] = []
    for code, columns, factors, is_categorical in _terms_of(_spec(model)):
        names = tuple(plain.names[columns])
        mentioned = [name for factor in factors for name in _names_in(factor)]
        sources = tuple(dict.fromkeys(name for name in mentioned if name in table))
        if not factors:
            terms.append(Term((), names, ()))
        elif sources and _gives(TermEncoder(model, code), table, rows, plain.X[:, columns]):
            terms.append(Term(tuple(factors), names, sources, is_categorical))
            explained.append(TermEncoder(model, code))
        elif set(mentioned) <= {*table.columns, *SCOPE}:
            return None
        else:  # it is made from something outside the table, such as df.x or an array
            terms += [Term((quoted(name),), (name,), (name,)) for name in names]
            own += names
    data = data.assign(**{name: plain.column(name) for name in own})
    return replace(
        plain,
        terms=terms,
        variables={name: Variable.of(data[name]) for term in terms for name in term.variables},
        data=data,
        dropped=table.index.delete(rows),
        encoders=(*explained, PlainEncoder(tuple(own))),
    )


@dataclass(frozen=True, eq=False)
class TermEncoder:
    """One term's columns, computed by whichever of patsy and formulaic statsmodels used."""

    model: Any
    code: str

    def __call__(self, rows: pd.DataFrame) -> dict[str, Array]:
        spec, rows = _spec(self.model), rows.reset_index(drop=True)
        try:
            if hasattr(spec, "term_name_slices"):
                from patsy import dmatrix

                X = dmatrix(spec.subset([self.code]), rows, return_type="dataframe")
            else:
                term = next(term for term in spec.terms if str(term) == self.code)
                X = spec.subset([term]).get_model_matrix(rows, context=SCOPE)
        except Exception as error:  # a formula is the user's own code, and can raise anything
            reason = str(error).splitlines()[0]
            raise AptnessError(
                f"{self.code} cannot be computed for these rows: {reason}."
            ) from error
        return {name: values.to_numpy(float) for name, values in X.reindex(rows.index).items()}


def _spec(model: Any) -> Any:
    return getattr(model.data, "model_spec", None) or model.data.design_info


def _terms_of(spec: Any) -> list[tuple[str, slice, list[str], bool]]:
    """Each term's code, its columns, the code of its factors, and whether one is categorical."""
    if hasattr(spec, "term_name_slices"):
        kinds = {factor: info.type for factor, info in spec.factor_infos.items()}
        return [
            (
                t.name(),
                at,
                [f.name() for f in t.factors],
                "categorical" in map(kinds.get, t.factors),
            )
            for t, at in spec.term_slices.items()
        ]
    categorical = set(spec.factor_contrasts)
    return [
        (str(t), at, [f.expr for f in t.factors if t.degree], bool(categorical & set(t.factors)))
        for t, at in spec.term_slices.items()
    ]


def _names_in(code: str) -> list[str]:
    quoted_name = r"""\bQ\(["'](.*?)["']\)|`(.*?)`"""
    found = ["".join(groups) for groups in re.findall(quoted_name, code)]
    try:
        tree = ast.parse(re.sub(quoted_name, "0", code))
    except SyntaxError:  # formulaic takes the backticks off a lone name
        return [code]
    called = {id(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return found + [n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and id(n) not in called]


def _gives(encode: TermEncoder, table: pd.DataFrame, rows: Array, X: Array) -> bool:
    """Whether the table alone gives these columns. Reversed, it would not suit a loose array."""
    try:
        with np.errstate(all="ignore"):
            return _same(np.column_stack(list(encode(table[::-1]).values()))[::-1][rows], X)
    except AptnessError:
        return False


def _same(ours: Any, theirs: Array) -> bool:
    return np.shape(ours) == theirs.shape and np.allclose(
        ours, theirs, 1e-9, 1e-12 * np.ptp(theirs)
    )
