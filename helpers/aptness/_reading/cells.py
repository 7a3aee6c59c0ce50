"""What a column of cells means: numbers in either convention, dates, or text."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import cache

import numpy as np
import pandas as pd

from .._errors import AptnessError
from .source import announce

MISSING = {"", ".", "*", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"}
_UNIT = re.compile(r"\s?[%$€£¥]\s?")
_MINUS_AND_SPACES = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "’": "'"})
_DAY_AND_MONTH = re.compile(r"\d\d?([./-])\d\d?\1(\d{4}|\d\d)( \d\d?:\d\d(:\d\d)?)?")


@cache
def _number(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), "[., ']".replace(decimal, "")
    fraction = rf"(?:{point}\d*)?"
    plain = rf"(?:\d+{fraction}|{point}\d+)(?:[eE][-+]?\d+)?"
    # Grouped digits take no exponent, so 9.158e-02 has one reading.
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[-+]?(?:{plain}|(?:{grouped}){fraction}|[Ii]nf)", re.ASCII)


def _bare(cell: str) -> str:
    return _UNIT.sub("", cell.translate(_MINUS_AND_SPACES))


def marks_that_fit(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number: 1.234 is one under both."""
    return [mark for mark in ".," if _number(mark).fullmatch(_bare(cell))]


def decimal_mark(cells: Iterable[str], usual: str | None = None) -> str | None:
    """The mark that most cells need, if any cell needs one. A tie goes to the usual mark."""
    votes = [marks[0] for marks in map(marks_that_fit, cells) if len(marks) == 1]
    return max(".,", key=lambda mark: (votes.count(mark), mark == usual)) if votes else usual


def is_mostly_numbers(cells: Collection[str]) -> bool:
    return sum(bool(marks_that_fit(cell)) for cell in cells) > len(cells) / 2


def interpret(
    column: pd.Series,
    mark_for: Callable[[list[str]], str],
    place_of: Callable[[str], str],
    dayfirst: bool | None,
) -> pd.Series:
    """A column of stripped text as what it holds. Only its distinct cells are examined."""
    sample = column.iloc[:: max(len(column) // 200, 1)].dropna().tolist()
    sample = sample or column.dropna().head(200).tolist()
    if not sample:
        return column.astype(float)
    if not is_mostly_numbers(sample):
        return _dates(column, sample[0], dayfirst)

    codes, distinct = pd.factorize(column)
    cells = distinct.tolist()
    mark = mark_for(cells)
    joined = "\n".join(cells)
    units = {unit for unit in "%$€£¥" if unit in joined}
    bare = _UNIT.sub("", joined.replace("\n", "|")).replace("|", "\n") if units else joined
    lines = (bare if bare.isascii() else bare.translate(_MINUS_AND_SPACES)).split("\n")
    if len(lines) != len(cells) or not all(map(_number(mark).fullmatch, lines)):
        bad = [cell for cell in cells if not _number(mark).fullmatch(_bare(cell))]
        more = ", and there are others" if len(bad) > 1 else ""
        raise AptnessError(
            f"The column {column.name!r} holds numbers, but {place_of(bad[0])} is "
            f"{bad[0]!r}{more}. Correct that cell. If it means missing, pass "
            f"missing={[bad[0]]!r}; if the column is text, pass text={[column.name]!r}."
        )
    if units:
        _check_unit(column.name, units, cells, place_of)
    plain = "\n".join(lines).translate(str.maketrans(mark, ".", "., '".replace(mark, "")))
    is_whole = not re.search(r"[.eEnN]|\d{19}", plain) and codes.min() >= 0
    numbers = np.array(plain.split("\n"), dtype=np.int64 if is_whole else float)
    return pd.Series(numbers[codes] if is_whole else np.r_[numbers, np.nan][codes], column.index)


def _check_unit(
    name: object, units: set[str], cells: list[str], place_of: Callable[[str], str]
) -> None:
    unit = max(sorted(units), key=lambda sign: sum(sign in cell for cell in cells))
    if odd := [cell for cell in cells if unit not in cell]:
        raise AptnessError(
            f"The column {name!r} has {unit} in some cells, but {place_of(odd[0])} is {odd[0]!r}. "
            f"Write every cell in one unit, or pass text={[name]!r}."
        )
    announce(f"The {unit} signs in {name!r} were dropped, so that {cells[0]} is {_bare(cells[0])}.")


def _dates(column: pd.Series, example: str, dayfirst: bool | None) -> pd.Series:
    """The column as dates if that is certain, and else as it is."""
    formats = ["ISO8601"] if re.match(r"\d{4}[-/]\d\d?[-/]\d\d?($|[ T]\d)", example) else []
    if found := _DAY_AND_MONTH.fullmatch(example):
        year = "%Y" if len(found[2]) == 4 else "%y"
        time = " %H:%M" * bool(found[3]) + ":%S" * bool(found[4])
        orders = {True: ("%d", "%m"), False: ("%m", "%d")}
        formats = [
            found[1].join([*o, year]) + time for k, o in orders.items() if dayfirst in (k, None)
        ]
    if found := re.fullmatch(r"\d\d?([ -])[A-Za-z]{3,}\1\d{4}", example):
        formats = [found[1].join(["%d", month, "%Y"]) for month in ("%b", "%B")]
    readings = []
    for form in formats:
        try:
            readings.append(pd.to_datetime(column, format=form))
        except ValueError:
            continue
    if len(readings) == 2 and not readings[0].equals(readings[1]):
        announce(
            f"The dates in {column.name!r}, such as {example}, could have the day or the month "
            "first, so they stay text. Settle it with dayfirst=True or dayfirst=False."
        )
        return column
    return readings[0] if readings else column
