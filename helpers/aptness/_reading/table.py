"""``read`` itself: pandas parses the rows, and this checks and tidies what comes out."""

import io
import re
from collections.abc import Collection
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import AptnessError, require_choice
from .._progress import progress
from .cells import MISSING, decimal_mark, interpret, marks_that_fit
from .layout import SPACES, Layout, find_layout, unclosed_quote
from .source import announce, text_of

_TOTAL = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


def read(
    path: str | PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    header: bool | int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: str | Collection[str] = (),
    text: str | Collection[str] = (),
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    """Read a table from a text file or a workbook of up to 200 MB, however it was saved.

    The keywords are needed only where the file is ambiguous, and then a message names the one.

    Args:
        sep: The character between cells. A space stands for any run of spaces.
        decimal: ``"."`` or ``","``. The other one then separates thousands.
        header: The header's line number from 1, or False for none. Nameless columns are V1, V2…
        encoding: Such as ``"cp1250"``.
        sheet: The sheet of a workbook.
        missing: More spellings of a missing value, beyond an empty cell, NA, ``.`` and ``*``.
        text: Columns to keep as text, whatever they hold.
        dayfirst: Whether 01/02/2024 is the first of February.
    """
    require_choice("decimal mark", decimal, [None, ".", ","])
    content, is_workbook = text_of(Path(path).expanduser(), encoding, sheet)
    blanks = MISSING | set(map(str, _as_list(missing)))
    layout = find_layout(content, "," if is_workbook else sep, header, blanks)
    names, as_text = _distinct_names(layout.names), _as_list(text)
    for name in as_text:
        require_choice("column", name, names)

    file_mark = decimal or decimal_mark(cell for row in layout.sample for cell in row)
    # Semicolons suggest a decimal comma, so there 1.234 is not taken at face value.
    parser_mark = "." if is_workbook else file_mark or ("," if layout.sep == ";" else ".")
    is_doubtful = file_mark is None and layout.sep == ";" and _has_marks(layout.text)
    table = _parse(layout, names, blanks, parser_mark, names if is_doubtful else as_text)

    def mark_for(cells: list[str]) -> str:
        return decimal or decimal_mark(cells[:2000]) or file_mark or _settle(cells, table, layout)

    cells = {
        name: _stripped(table[name], blanks) for name in table if table[name].dtype.kind == "O"
    }
    for name in progress(cells, "Reading"):
        place_of = partial(_place, layout, names.index(name), is_workbook)
        is_text = name in as_text
        table[name] = (
            cells[name] if is_text else interpret(cells[name], mark_for, place_of, dayfirst)
        )
    return _tidy(_without_total(table), layout.names)


def _as_list(given: str | Collection[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _has_marks(text: str) -> bool:
    return any(mark in text and re.search(rf"\{mark}\d", text) for mark in ".,")


def _distinct_names(headings: list[str]) -> list[str]:
    names: list[str] = []
    for j, heading in enumerate(headings, 1):
        name = base = " ".join(heading.split()) or f"V{j}"
        while name in names or (name != heading and name in headings):
            name = f"{name}_{j}"
        if heading and name != base:
            announce(f"Several columns are named {base!r}, so column {j} is now {name!r}.")
        names.append(name)
    return names


def _parse(
    layout: Layout, names: list[str], blanks: set[str], decimal: str, as_text: list[str]
) -> pd.DataFrame:
    *_, body = layout.text.split("\n", layout.first_line - 1)
    options: dict[str, Any] = {
        "sep": r"\s+" if layout.sep == SPACES else layout.sep,
        "decimal": "." if decimal == layout.sep else decimal,
        "dtype": {names.index(name): "str" for name in as_text},
        "na_values": blanks,
    }
    try:
        table = pd.read_csv(
            io.BytesIO(body.encode()),
            header=None,
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
            **options,
        )
    except pd.errors.ParserError as error:
        _require_even_rows(layout)
        *_, (line, _) = layout.rows()
        raise unclosed_quote(line) from error
    # pandas pads a short row without a word, which would put its cells in the wrong columns.
    is_full = (
        layout.sep != SPACES
        and '"' not in body
        and body.count(layout.sep) == len(table) * (len(names) - 1)
    )
    if table.shape[1] != len(names) or (not is_full and table.iloc[:, -1].isna().any()):
        _require_even_rows(layout)
    return table.reindex(columns=range(len(names))).set_axis(names, axis=1)


def _require_even_rows(layout: Layout) -> None:
    width = len(layout.names)
    for line, cells in layout.rows():
        if len(cells) != width:
            if "\n" in cells[-1]:
                raise unclosed_quote(line)
            fix = (
                "Mark a missing value with NA"
                if len(cells) < width
                else "Quote a cell that has the separator in it"
            )
            raise AptnessError(
                f"Line {line} has {len(cells)} cells where the others have {width}: "
                f"{' | '.join(cells)[:80]!r}. {fix}, delete the line if it is not data, or name "
                "the separator with sep=."
            )


def _stripped(column: pd.Series, blanks: set[str]) -> pd.Series:
    codes, distinct = pd.factorize(column.astype("str"))
    cells = distinct.tolist()
    stripped = list(map(str.strip, cells))
    if stripped == cells and column.dtype == "str":
        return column
    kept = np.array([None if cell in blanks else cell for cell in stripped] + [None], dtype=object)
    return pd.Series(kept[codes], column.index, "str", column.name)


def _settle(cells: list[str], table: pd.DataFrame, layout: Layout) -> str:
    """The decimal mark, when the file's first rows did not show it."""
    everything = table.select_dtypes(["str", "object"]).stack().dropna().astype(str).str.strip()
    if mark := decimal_mark(everything.unique()):
        return mark
    doubtful = "[.,]" if layout.sep == ";" else ","
    for cell in cells:
        if re.search(doubtful, cell) and marks_that_fit(cell):
            raise AptnessError(
                f"In {cell!r}, the mark could be a decimal one or separate thousands. Say which "
                "the file's decimal mark is with decimal='.' or decimal=','."
            )
    return "."


def _place(layout: Layout, j: int, is_workbook: bool, cell: str) -> str:
    line = next((line for line, cells in layout.rows() if cells[j : j + 1] == [cell]), None)
    if line is None:
        return "one cell"
    return f"its cell in {'row' if is_workbook else 'line'} {line}"


def _without_total(table: pd.DataFrame) -> pd.DataFrame:
    """A spreadsheet's closing total is no case: in a regression it would decide the fit."""
    tail = table.tail(20).dropna(how="all")
    for cell in tail.iloc[-1] if len(tail) > 1 else []:
        if isinstance(cell, str) and _TOTAL.fullmatch(cell):
            above = table.loc[: tail.index[-1] - 1]
            if not above.isin([cell]).any(axis=None):  # then it is a category like any other
                announce(f"The last row, {cell!r}, sums up the others and was left out.")
                return above
    return table


def _tidy(table: pd.DataFrame, headings: list[str]) -> pd.DataFrame:
    """Drop empty rows and columns, and turn a nameless first column into the row labels."""
    absent = table.isna()
    used = [
        bool(heading) or not empty for heading, empty in zip(headings, absent.all(), strict=True)
    ]
    is_empty = absent.all(axis=1)
    table, headings = (
        table.loc[:, used],
        [h for h, keep in zip(headings, used, strict=True) if keep],
    )
    if is_empty.any():
        table = table[~is_empty].reset_index(drop=True)
        whole = [
            n
            for n in table.select_dtypes(float)
            if (table[n].abs() < 1e15).all() and (table[n] % 1 == 0).all()
        ]
        table = table.astype(dict.fromkeys(whole, np.int64))  # the empty rows made them floats
    if not any(headings):
        return table.set_axis([f"V{j + 1}" for j in range(len(headings))], axis=1)
    labels = table.iloc[:, 0]
    if headings[0] or labels.dtype.kind == "f" or not labels.is_unique:
        return table
    counts = labels.dtype.kind == "i" and labels.iloc[0] in (0, 1) and (np.diff(labels) == 1).all()
    return table.iloc[:, 1:] if counts else table.iloc[:, 1:].set_axis(pd.Index(labels.array))
