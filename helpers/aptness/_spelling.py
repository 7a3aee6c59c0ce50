"""Reading a formula as a student types it, and rewriting it so that formulaic reads it the same.

Every column is replaced by an alias. That lets a column have any name, even ``class`` or ``exp``.
"""

import builtins
import keyword
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from formulaic.transforms import TRANSFORMS

from ._errors import AptnessError, unknown


def _log(x: Any, base: float | None = None) -> Any:
    """R's log. NumPy's would take the base for an array to write into."""
    return np.log(x) if base is None else np.log(x) / np.log(base)


SCOPE: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("sqrt", "log1p", "sin", "cos", "pi")},
    **{name: getattr(np, name) for name in ("log2", "log10", "exp")},
    "log": _log,
    "np": np,
    "factor": TRANSFORMS["C"],
}
_TOKEN = re.compile(
    r"""`[^`]*` | "[^"]*" | '[^']*' | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?!\w)
      | \w[\w.]* | \*\* | [=!<>]= | \S""",
    re.VERBOSE,
)
_ALIAS = re.compile(r"_column(\d+)_")
_R_SPELLINGS = {"^": "**", "as.factor": "factor", "ln": "log", "TRUE": "True", "FALSE": "False"}
_COMPARISON = r"\([^()]*[<>=][^()]*\)"


@dataclass(frozen=True)
class Spelling:
    """A formula's two sides in aliases, and the columns that the aliases stand for."""

    left: str
    right: str
    columns: list[str]

    def used(self, text: str) -> dict[str, str]:
        """Alias to column, for each column that the text mentions."""
        return {found[0]: self.columns[int(found[1])] for found in _ALIAS.finditer(text)}

    def subtractions(self) -> Iterator[tuple[str, str]]:
        """Each term that a minus sign takes out, after the terms that it is taken from."""
        tokens = list(_with_depth(_TOKEN.findall(self.right)))
        words = [token for token, _ in tokens]
        depths = np.cumsum([(word == "(") - (word == ")") for word in words])
        for i in (i for i, token in enumerate(tokens) if token == ("-", False)):
            start = max(
                (j + 2 for j in range(i) if depths[j] < depths[i]), default=min(depths[i], 1)
            )
            ends = (
                j
                for j in range(i + 1, len(words))
                if depths[j] < depths[i]
                or (depths[j] == depths[i] and words[j] in "+-" and not tokens[j][1])
            )
            yield _joined(words[start:i]), _joined(words[i + 1 : next(ends, None)])

    def as_typed(self, text: str) -> str:
        return _ALIAS.sub(lambda found: self.columns[int(found[1])], text)

    def as_code(self, text: str) -> str:
        return _ALIAS.sub(lambda found: quoted(self.columns[int(found[1])]), text)


def quoted(column: str) -> str:
    """A column's name as a formula needs it."""
    return column if column.isidentifier() and not keyword.iskeyword(column) else f"`{column}`"


def right_side(formula: str) -> str:
    """The predictors as they were typed."""
    tilde = next(found for found in _TOKEN.finditer(formula) if found[0] == "~")
    return formula[tilde.end() :].strip()


def spell(formula: str, columns: list[str]) -> Spelling:
    tokens = list(_aliased(_TOKEN.findall(formula), columns))
    if tokens.count("~") != 1 or "~" in (tokens[0], tokens[-1]):
        raise AptnessError(
            f"The formula {formula!r} needs one ~, with the response on its left and the "
            "predictors on its right, such as 'y ~ x + z'."
        )
    if tokens.count("(") != tokens.count(")"):
        raise AptnessError(f"The brackets of {formula!r} do not pair up. Count the ( and the ).")
    left, right = tokens[: tokens.index("~")], tokens[tokens.index("~") + 1 :]
    others = [alias for i in range(len(columns)) if (alias := f"_column{i}_") not in left]
    everything_else = f"({'+'.join(others)})"
    spelling = Spelling(
        _joined(left),
        _joined(
            everything_else if token == "." and not inside else token
            for token, inside in _with_depth(right)
        ),
        columns,
    )
    _refuse_arithmetic(right, spelling)
    if found := re.search(
        rf"(?<![\w*]){_COMPARISON}\+{_COMPARISON}(?!\*)", f"{spelling.left}~{spelling.right}"
    ):
        code = spelling.as_code(found[0])
        raise AptnessError(f"In Python, {code} means 'or'. To count them, write 1*{code}.")
    for column in spelling.used(spelling.left + spelling.right).values():
        if columns.count(column) > 1:
            raise AptnessError(f"Several columns are named {column!r}. Rename all but one.")
        if "`" in column:
            raise AptnessError(f"The column name {column!r} has a backtick in it. Rename it.")
    return spelling


def _joined(tokens: Iterable[str]) -> str:
    """The tokens with a space only between two words: formulaic reads "I (x)" as two terms."""
    text = ""
    for token in tokens:
        text += " " * bool(re.fullmatch(r"\w\w", text[-1:] + token[0])) + token
    return text


def _aliased(tokens: list[str], columns: list[str]) -> Iterator[str]:
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        name = token.strip("`")
        if token == "`":
            raise AptnessError("A backtick in the formula has no partner. Write `study hours`.")
        if token.startswith("`") or (token in columns and after not in ("(", "=")):
            if name not in columns:
                raise _unknown_column(name, tokens, columns)
            is_number = re.fullmatch(r"[\d.]+", token)
            yield token if is_number else f"_column{columns.index(name)}_"
        elif token in _R_SPELLINGS:
            yield _R_SPELLINGS[token]
        elif token.split(".")[0] in columns and after == "(" and "." in token:
            column, method = token.split(".", 1)
            yield f"_column{columns.index(column)}_.{method}"
        elif _is_unknown_name(token, before, after):
            if after == "(" and not any(column.startswith(f"{token} (") for column in columns):
                raise unknown("function", token, [*SCOPE, "I", "C", "poly", "bs", "center"])
            raise _unknown_column(token, tokens, columns)
        else:
            yield token


def _is_unknown_name(token: str, before: str, after: str) -> bool:
    if not re.fullmatch(r"\d*[^\W\d][\w.]*", token) or re.fullmatch(r"\d+[eE]\d+", token):
        return False
    if before == "." or after == "=" or token in ("True", "False", "None", "in", "not"):
        return False
    root = token.split(".")[0]
    if after == "(" or "." in token:
        return not (root in SCOPE or root in TRANSFORMS or hasattr(builtins, root))
    return token not in ("pi", "int", "float", "Sum", "Treatment", "Helmert", "Poly")


def _unknown_column(name: str, tokens: list[str], columns: list[str]) -> AptnessError:
    for column in columns:
        if name in _TOKEN.findall(column) and "".join(column.split()) in "".join(tokens):
            return AptnessError(f"Put backticks around a name like this one: `{column}`.")
    return unknown("column", name, columns)


def _with_depth(tokens: list[str]) -> Iterator[tuple[str, bool]]:
    """Each token, and whether it is inside a function call, where operators mean arithmetic."""
    is_call: list[bool] = []
    for before, token in zip(["", *tokens], tokens, strict=False):
        if token in ("(", "[", "{"):
            is_call.append(token != "(" or bool(re.match(r"[^\W\d]", before)))
        yield token, any(is_call)
        if token in (")", "]", "}") and is_call:
            is_call.pop()


def _refuse_arithmetic(tokens: list[str], spelling: Spelling) -> None:
    """Outside I(), a formula's operators combine terms, and x^2 would silently be x."""
    terms: list[list[tuple[str, bool]]] = [[]]
    depth = 0
    for token, inside in _with_depth(tokens):
        depth += (token in ("(", "{")) - (token in (")", "}"))
        is_sign = terms[-1] and terms[-1][-1][0] in ("**", "*", "/")
        if token in ("+", "-") and depth == 0 and not is_sign:
            terms.append([])
        else:
            terms[-1].append((token, inside))

    for term in terms:
        outside = [token for token, inside in term if not inside]
        text = "".join(token for token, _ in term)
        has_number = any(re.match(r"\.?\d", token) for token in outside)
        factors = re.split(r"(?<!\*)[*:](?!\*)", text) if {"*", ":"} & set(outside) else []
        # (a + b)**2 is R's way to ask for all two-way interactions.
        crosses_terms = re.fullmatch(r"\([^*/]+\+[^*/]+\)\*\*\d", text) and not any(
            re.match(r"\.?\d", token) for token in outside[:-1]
        )
        if text in spelling.columns and has_number and text not in ("0", "1"):
            raise AptnessError(f"Put backticks around a name like this one: `{text}`.")
        if "|" in outside:
            raise AptnessError("A formula here has no | part. Write a grouping variable as C(g).")
        if (
            "/" in outside
            or len(factors) > len(set(factors))
            or ("**" in outside and not crosses_terms)
            or (has_number and text not in ("0", "1") and not crosses_terms)
        ):
            code = spelling.as_code(text)
            raise AptnessError(
                f"In a formula, {code} does not mean arithmetic. To compute it, write "
                f"I({code.replace(':', '*')})."
            )
