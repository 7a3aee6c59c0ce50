"""``read`` itself: the steps in order, and the tidying at the end."""

import re
from collections.abc import Collection
from functools import partial
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import AptnessError, require_choice
from .._progress import progress
from .cells import MISSING, decimal_mark, interpret, marks_that_fit
from .footer import without_footer
from .layout import Layout, find_layout
from .parse import parse
from .source import announce, open_source


def read(
    path: str | PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    header: bool | int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: str | float | Collection[str | float] = (),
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
    source = open_source(Path(path).expanduser(), encoding, sheet)
    blanks = MISSING | set(_as_list(missing))
    layout = without_footer(find_layout(source, "," if source.is_workbook else sep, header, blanks))
    names, as_text = _distinct_names(layout.names), _as_list(text)
    for name in as_text:
        require_choice("column", name, names)

    file_mark = decimal or decimal_mark(cell for row in layout.sample for cell in row)
    # Semicolons suggest a decimal comma, so there 1.234 is not taken at face value.
    parser_mark = "." if source.is_workbook else file_mark or ("," if layout.sep == ";" else ".")
    is_doubtful = file_mark is None and layout.sep == ";" and _has_marks(layout.content)
    unparsed = [j for j, name in enumerate(names) if is_doubtful or name in as_text]
    table = parse(layout, blanks, parser_mark, unparsed, may_group=file_mark == parser_mark)
    table.columns = pd.Index(names)

    def mark_for(cells: list[str]) -> str:
        return decimal or decimal_mark(cells[:2000], file_mark) or _settle(cells, table, layout)

    for name in progress(
        table.select_dtypes("str").columns.difference(as_text, sort=False), "Reading"
    ):
        place_of = partial(_place, layout, names.index(name), source.is_workbook)
        table[name] = interpret(table[name], mark_for, place_of, dayfirst)
    return _tidy(table, layout.names)


def _as_list(given: Any) -> list[str]:
    return [str(item) for item in (given if pd.api.types.is_list_like(given) else [given])]


def _has_marks(content: bytes) -> bool:
    return any(mark in content and re.search(rb"\%b\d" % mark, content) for mark in (b".", b","))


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


def _settle(cells: list[str], table: pd.DataFrame, layout: Layout) -> str:
    """The decimal mark, when the file's first rows did not show it."""
    everything = table.select_dtypes("str").stack().dropna()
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
    could_be_header = line == layout.first_line and not any(layout.names)
    hint = f" (if that is the header, pass header={line})" if could_be_header else ""
    return f"its cell in {'row' if is_workbook else 'line'} {line}{hint}"


def _without_empty_rows(table: pd.DataFrame) -> pd.DataFrame:
    rest = table.dropna(how="all").reset_index(drop=True)
    if len(rest) == len(table):
        return table
    # The empty rows made whole numbers into floats.
    floats = rest.select_dtypes(float)
    is_whole = ((floats.abs() < 1e15) & (floats == floats.round())).all()
    return rest.astype(dict.fromkeys(floats.columns[is_whole], np.int64))


def _tidy(table: pd.DataFrame, headings: list[str]) -> pd.DataFrame:
    """Drop empty rows and columns, and turn a nameless first column into the row labels."""
    used = [bool(h) or table[name].notna().any() for h, name in zip(headings, table, strict=True)]
    table, headings = table.loc[:, used], list(compress(headings, used))
    if all(table[name].hasnans for name in table.select_dtypes(exclude="str")):
        table = _without_empty_rows(table)
    if not any(headings):
        return table.set_axis([f"V{j + 1}" for j in range(len(headings))], axis=1)
    labels = table.iloc[:, 0]
    if headings[0] or labels.dtype.kind == "f" or not labels.is_unique:
        return table
    counts = labels.dtype.kind == "i" and labels.iloc[0] in (0, 1) and (np.diff(labels) == 1).all()
    return table.iloc[:, 1:] if counts else table.iloc[:, 1:].set_axis(pd.Index(labels.array))
