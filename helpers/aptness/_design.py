"""From a formula and a table to the response and the design matrix."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import FormulaicError

from ._errors import AptnessError, listing, rows_named
from ._qr import Array, independent_columns
from ._spelling import SCOPE, Spelling, quoted, spell

INTERCEPT = "Intercept"
_WITH_UNIT = r"\W{0,2}\d[\d.,]*\s*[^\d\s.,]\D*|[$€£¥]\s?[\d.,]+"
_MOST_DOSES = 12  # up to this many values such as "10 mg" are taken for categories


@dataclass(frozen=True)
class Design:
    """The rows that a model uses, and its predictors as a matrix."""

    X: Array
    terms: list[str]
    data: pd.DataFrame
    variables: list[str]
    dropped: pd.Index
    matrix_for: Callable[[pd.DataFrame], Array]  # makes X for new rows
    transformed: bool = False  # whether X's rows are no longer the data's own values

    def extended(self, terms: str) -> "Design":
        """This design with the columns of some more terms, leaving out those it already spans."""
        if self.transformed:
            raise AptnessError("These rows are filtered. Add terms first, and then filter again.")
        table = self.data.assign(_response_=0.0)
        more, _, _, keep = build(f"_response_ ~ {terms}", table, np.ones(len(table), bool))
        if not keep.all():
            raise AptnessError(
                f"{terms} is missing in {rows_named(more.dropped)}. Drop those rows and fit both "
                "models to the rest."
            )
        wanted = {"1": [INTERCEPT]}.get(terms, [t for t in more.terms if t != INTERCEPT])
        offered = [more.terms.index(term) for term in wanted]
        _, kept = independent_columns(np.column_stack([self.X, more.X[:, offered]]))
        new = [offered[j - len(self.terms)] for j in kept if j >= len(self.terms)]
        if not new:
            raise AptnessError(f"{terms} adds nothing that the model lacks. Choose another term.")
        return replace(
            self,
            X=np.column_stack([self.X, more.X[:, new]]),
            terms=self.terms + [more.terms[j] for j in new],
            variables=list(dict.fromkeys(self.variables + more.variables)),
            matrix_for=lambda rows: np.column_stack(
                [self.matrix_for(rows), more.matrix_for(rows)[:, new]]
            ),
        )


def main_effects(design: Design, right: str) -> dict[str, list[int]]:
    """Each variable's first term of its own, as code, with that term's columns of X."""
    if len(design.variables) < 2:
        return {}
    try:
        spelling = spell(f"_response_ ~ {right}", ["_response_", *design.variables])
        own = [t for t in map(str, _parse(spelling.right)) if len(spelling.used(t)) == 1]
        firsts = {tuple(spelling.used(term)): term for term in reversed(own)}.values()
        names = {spelling.as_code(t): spelling.as_typed(t) for t in own if t in firsts}
    except (AptnessError, FormulaicError, SyntaxError):  # such as statsmodels' own spellings
        names = {quoted(name): name for name in design.variables}
    effects = {}
    for code, name in names.items():
        pattern = re.compile(rf"{re.escape(name)}(\[((?!\]:).)*\])?")
        if columns := [j for j, term in enumerate(design.terms) if pattern.fullmatch(term)]:
            effects[code] = columns
    return effects


def plain_matrix(terms: list[str], rows: pd.DataFrame) -> Array:
    """X when each term is a numeric column, in the memory order that the QR wants."""
    X = np.empty((len(rows), len(terms)), order="F")
    for j, term in enumerate(terms):
        if term != INTERCEPT and term not in rows:
            raise AptnessError(f"The new data need a column for {term}. Add it.")
        X[:, j] = 1.0 if term == INTERCEPT else rows[term].to_numpy(float)
    return X


def is_numeric(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values)


def build(formula: str, data: pd.DataFrame, usable: Array) -> tuple[Design, Array, str, Array]:
    """The design, the response, its name, and which rows are in them: usable and complete."""
    spelling = spell(formula, list(data.columns))
    response_columns = list(spelling.used(spelling.left).values())
    if not response_columns:
        raise AptnessError("The left side of the formula names no column. Put the response there.")
    right = _parse_right(spelling)
    variables = list(spelling.used(" ".join(map(str, right))).values())
    if len(response_columns) == 1 and response_columns[0] in variables:
        raise AptnessError(f"{response_columns[0]} is on both sides. Take it off the right.")

    keep = usable.copy()
    for name in response_columns + variables:
        keep &= ~pd.isna(data[name].array)
    if not keep.any():
        raise AptnessError(
            "No row is left once those with a missing value or a zero weight are dropped. "
            "Look for an empty column with data.isna().sum()."
        )
    rows = data.copy(deep=False) if keep.all() else data[keep]

    response = _response_name(spelling)
    y = _response(spelling, rows, response)
    X, terms, matrix_for = _predictors(spelling, right, rows)
    require_finite(y[:, None], [response], rows.index)
    require_finite(X, terms, rows.index)
    return Design(X, terms, rows, variables, data.index[~keep], matrix_for), y, response, keep


def require_finite(columns: Array, names: list[str], labels: pd.Index) -> None:
    if np.isfinite(columns).all():
        return
    for name, column in zip(names, columns.T, strict=True):
        if (bad := ~np.isfinite(column)).any():
            raise AptnessError(
                f"{name} is infinite or undefined in {rows_named(labels[bad])}. Correct or drop "
                "those rows; if a log, a root or a division met a zero or a negative value, "
                "add a constant first."
            )


@lru_cache(maxsize=64)
def _parse(text: str) -> Any:
    return Formula(text)


def _parse_right(spelling: Spelling) -> Any:
    try:
        right = _parse(spelling.right)
        idle = [term for rest, term in spelling.subtractions() if _removes_nothing(rest, term)]
    except (FormulaicError, SyntaxError) as error:
        raise AptnessError(
            f"The predictors {spelling.as_code(spelling.right)!r} cannot be read. Join terms with "
            "+, put arithmetic inside I(), and put backticks around a name with spaces."
        ) from error
    if not len(right):
        raise AptnessError("The formula has no terms. Name a predictor, or write 'y ~ 1'.")
    if idle:
        raise AptnessError(
            f"The minus sign removes {spelling.as_code(idle[0])}, which is not in the model. To "
            "use it, write + before it; for a difference, write I(a - b)."
        )
    return right


def _removes_nothing(rest: str, term: str) -> bool:
    return term not in ("0", "1") and _parse(f"{rest or 1}-{term}") == _parse(rest or "1")


def _response_name(spelling: Spelling) -> str:
    return spelling.as_typed(re.sub(r"(?<=[\w)])(?<!\de)([-+])", r" \1 ", spelling.left))


def _response(spelling: Spelling, rows: pd.DataFrame, name: str) -> Array:
    used = spelling.used(spelling.left)
    if spelling.left in used:
        values = _column(rows[used[spelling.left]], as_category=False)
        if is_numeric(values):
            return np.array(values, dtype=float)
    else:
        # The left side is always arithmetic, as in R: 1/y means the reciprocal.
        frame = _frame(spelling, rows, spelling.left)
        matrix = _evaluate(f"0 + I({spelling.left})", spelling, frame)
        if matrix.shape[1] == 1:
            return np.array(matrix, dtype=float)[:, 0]
    raise AptnessError(f"The response {name} is not one column of numbers. Choose one that is.")


def _predictors(
    spelling: Spelling, right: Any, rows: pd.DataFrame
) -> tuple[Array, list[str], Callable[[pd.DataFrame], Array]]:
    aliases = spelling.used(spelling.right)
    names = [str(term) for term in right]
    if INTERCEPT in (aliases.get(name) for name in names):
        raise AptnessError(f"{INTERCEPT} is the name of the constant. Rename that column.")
    if all(name == "1" or (name in aliases and is_numeric(rows[aliases[name]])) for name in names):
        terms = [aliases.get(name, INTERCEPT) for name in names]
        return plain_matrix(terms, rows), terms, partial(plain_matrix, terms)

    frame = _frame(spelling, rows, " ".join(names))
    for alias, values in frame.items():
        if not is_numeric(values) and values.nunique() == 1:
            raise AptnessError(f"{aliases[alias]} has one level only. Take it out of the formula.")
    matrix = _evaluate(right, spelling, frame)
    terms = [spelling.as_typed(name) for name in matrix.model_spec.column_names]
    levels = {aliases[a]: v.cat.categories for a, v in frame.items() if not is_numeric(v)}
    X = np.asfortranarray(matrix, dtype=float)
    kept = _without_spline_overlap(X, terms)
    X, terms = X if len(kept) == len(terms) else X[:, kept], [terms[j] for j in kept]

    def matrix_for(new: pd.DataFrame) -> Array:
        evaluate = partial(_new_matrix, spelling, matrix.model_spec, levels)
        for i in (0, -1):
            alone = evaluate(rows.iloc[[i]])[0, kept]
            if (differs := ~np.isclose(alone, X[i], rtol=1e-6, atol=1e-9)).any():
                raise AptnessError(
                    f"{terms[differs.argmax()]} depends on the other rows, so it would mean "
                    "something else in new data. Write center(x) or scale(x), or type the number."
                )
        return evaluate(new)[:, kept]

    return X, terms, matrix_for


def _without_spline_overlap(X: Array, terms: list[str]) -> list[int]:
    """The columns to keep. A natural spline's basis holds the constant and the line as well."""
    if not any(term.startswith("cr(") for term in terms) or not np.isfinite(X).all():
        return list(range(len(terms)))
    _, independent = independent_columns(X)
    return [j for j, term in enumerate(terms) if j in independent or not term.startswith("cr(")]


def _new_matrix(
    spelling: Spelling, spec: Any, levels: dict[str, pd.Index], rows: pd.DataFrame
) -> Array:
    frame = {}
    for alias, name in spelling.used(str(spec.formula)).items():
        if name not in rows:
            raise AptnessError(f"The new data need a column for {name}. Add it.")
        if name in levels and not rows[name].isin(levels[name]).all():
            raise AptnessError(f"{name} has a new level. The fit knows: {listing(levels[name])}.")
        kind = pd.CategoricalDtype(levels[name]) if name in levels else float
        frame[alias] = rows[name].astype(kind).array
    return np.asarray(_evaluate(spec, spelling, pd.DataFrame(frame)), float)


def _frame(spelling: Spelling, rows: pd.DataFrame, text: str) -> pd.DataFrame:
    categories = re.findall(r"\b(?:C|factor) ?\( ?(_column\d+_) ?[,)]", text)
    return pd.DataFrame(
        {
            alias: _column(rows[name], as_category=alias in categories).array
            for alias, name in spelling.used(text).items()
        },
        index=pd.RangeIndex(len(rows)),
    )


def _column(values: pd.Series, *, as_category: bool) -> pd.Series:
    """A column as floats or as categories, whichever it is."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.remove_unused_categories()
    if as_category:
        return values.astype("category")
    if is_numeric(values):
        return values.astype(float)
    if values.dtype.kind in "mM":
        raise AptnessError(
            f"{values.name} holds dates or times. Make a numeric column from it, such as the "
            "days since the first one, and use that."
        )
    numbers = pd.to_numeric(values, errors="coerce")
    if numbers.notna().all():
        return numbers.astype(float)
    if numbers.notna().mean() > 0.5:
        first = int(np.argmax(numbers.isna().to_numpy()))
        raise AptnessError(
            f"{values.name} is mostly numbers, but row {values.index[first]} holds "
            f"{values.iloc[first]!r}. Correct that cell, or write "
            f"C({quoted(str(values.name))}) if the values are categories."
        )
    levels = pd.Series(values.unique()).astype(str)
    if len(levels) > _MOST_DOSES and levels.str.fullmatch(_WITH_UNIT).mean() > 0.5:
        raise AptnessError(
            f"{values.name} holds numbers with a unit, such as {values.iloc[0]!r}. Take the unit "
            f"out of the cells, or write C({quoted(str(values.name))}) if they are categories."
        )
    if len(levels) == len(values) > 1:
        raise AptnessError(
            f"{values.name} is text that differs in every row, such as {values.iloc[0]!r}. Take "
            "it out of the formula, or turn it into numbers."
        )
    return values.astype("category")


def _evaluate(formula: Any, spelling: Spelling, frame: pd.DataFrame) -> Any:
    try:
        spec = _parse(formula) if isinstance(formula, str) else formula
        # require_finite reports a log of zero, with its rows.
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return spec.get_model_matrix(frame, context=SCOPE, output="numpy", na_action="ignore")
    except (FormulaicError, ValueError, TypeError, SyntaxError) as error:
        reason = spelling.as_typed(str(error)).rstrip(".")
        raise AptnessError(f"The formula cannot be computed: {reason}. Check that term.") from error
