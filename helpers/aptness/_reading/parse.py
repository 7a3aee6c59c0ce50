"""pandas parses the rows. It is lax about short rows and stray thousands marks, so this checks."""

import io
import re
import warnings
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._errors import AptnessError
from .._qr import Array
from .layout import SPACES, Layout, unclosed_quote

_PIECE_BYTES = 250_000


def parse(
    layout: Layout, blanks: set[str], decimal: str, as_text: Collection[int], *, may_group: bool
) -> pd.DataFrame:
    """The rows as numbers where they plainly are, and as stripped text elsewhere."""
    decimal = "." if decimal == layout.sep else decimal
    options: dict[str, Any] = {"decimal": decimal, "na_values": blanks, "sep": layout.sep}
    # Skipping spaces slows pandas down, so it is asked to only where there can be some.
    options["skipinitialspace"] = is_padded = _may_be_padded(layout)
    if layout.sep == SPACES and (is_padded or any(map(_has_spare_spaces, _pieces(layout)))):
        options["sep"] = r"\s+"
    group = "," if decimal == "." else "."
    grouped = re.compile(rf"[-+]?\d+(\{group}\d{{3}})+(\{decimal}\d*)?")
    if may_group and any(grouped.fullmatch(cell) for row in layout.sample for cell in row):
        are_of_three = all(_groups_are_of_three(layout, piece, group) for piece in _pieces(layout))
        options["thousands"] = group if are_of_three else None

    table = _read_csv(layout, dtype=dict.fromkeys(as_text, "str"), **options)
    # A column that changes type far down comes back mixed, and is read again as text.
    if mixed := [j for j in table if table[j].dtype == object]:
        table[mixed] = _read_csv(layout, dtype="str", usecols=mixed, **options)
    width = len(layout.names)
    # pandas pads a short row without a word, which would put its cells in the wrong columns.
    if table.shape[1] != width or (
        table[width - 1].hasnans and _cell_count(layout, len(table)) != table.size
    ):
        _require_even_rows(layout)
    if is_padded:
        for j in table.select_dtypes("str"):
            table[j] = _stripped(table[j], blanks)
    return table


def _read_csv(layout: Layout, **options: Any) -> pd.DataFrame:
    above = layout.content[: layout.offset].splitlines()
    rows: Any = layout.path  # pandas shares a large file between processors, if given its path
    if rows is not None and not any(line.count(b'"') % 2 or not line for line in above):
        options |= {"skiprows": len(above), "compression": None}
    else:
        rows = io.BytesIO(layout.content)
        rows.seek(layout.offset)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            return pd.read_csv(rows, header=None, keep_default_na=False, **options)
    except pd.errors.ParserError as error:
        _require_even_rows(layout)
        *_, (line, _) = layout.rows()
        raise unclosed_quote(line) from error


def _pieces(layout: Layout) -> Iterator[Array]:
    """The rows' bytes, in runs of whole rows that are short enough for the processor's cache."""
    content, start = layout.content, layout.offset
    while start < len(content):
        end = content.find(b"\n", start + _PIECE_BYTES) + 1 or len(content)
        piece = np.frombuffer(content, np.uint8, end - start, start)
        if np.count_nonzero(piece == ord('"')) % 2:  # that line break is inside a cell
            end, piece = len(content), np.frombuffer(content, np.uint8, offset=start)
        yield piece
        start = end


def _has_spare_spaces(body: Array) -> bool:
    """Whether a space stands anywhere but alone between two cells."""
    is_gap = np.concatenate([[True], body <= ord(" "), [True]])
    return bool(((body == ord(" ")) & (is_gap[:-2] | is_gap[2:])).any())


def _is_quoted(body: Array) -> Array:
    """Whether an odd number of quotation marks has gone by, worked out for 8 bytes at a time."""
    bits = np.packbits(body == ord('"'))
    for shift in (1, 2, 4):
        bits ^= bits >> shift
    bits[1:] ^= np.bitwise_xor.accumulate(bits[:-1] & 1) * np.uint8(255)
    return np.unpackbits(bits, count=len(body)).view(bool)


def _cell_count(layout: Layout, rows: int) -> int:
    has_quotes = layout.content.find(b'"', layout.offset) >= 0
    count = 0 if layout.sep == SPACES else rows
    for body in _pieces(layout):
        is_gap = body <= ord(" ") if layout.sep == SPACES else body == ord(layout.sep)
        if has_quotes:
            is_gap &= ~_is_quoted(body)
        if layout.sep == SPACES:
            count += int(np.count_nonzero(is_gap[:-1] > is_gap[1:])) + (not is_gap[0])
        else:
            count += int(np.count_nonzero(is_gap))
    return count


def _groups_are_of_three(layout: Layout, body: Array, mark: str) -> bool:
    """Whether every such mark beside a digit has one to three digits before it and three after."""
    is_mark = body == ord(mark)
    if mark == layout.sep:
        is_mark &= _is_quoted(body)
    # Bytes before the first row and beyond the last stand for "no digit".
    padded = np.concatenate([np.zeros(4, np.uint8), body, np.zeros(4, np.uint8)])
    is_digit = padded - np.uint8(ord("0")) < 10
    b4, b3, b2, b1, _, a1, a2, a3, a4 = (is_digit[k : k + len(body)] for k in range(9))
    starts_with_zero = (padded[3:-5] == ord("0")) & ~b2
    has_exponent = padded[8:] | np.uint8(32) == ord("e")  # bit 32 turns E into e
    well_formed = b1 & ~(b2 & b3 & b4) & ~starts_with_zero & a1 & a2 & a3 & ~(a4 | has_exponent)
    return not (is_mark & (b1 | a1) & ~well_formed).any()


def _require_even_rows(layout: Layout) -> None:
    width = len(layout.names)
    for line, cells in layout.rows():
        if len(cells) != width:
            if "\n" in cells[-1]:
                raise unclosed_quote(line)
            too_few = len(cells) < width
            fix = (
                "Mark a missing value with NA"
                if too_few
                else "Quote a cell that holds the separator"
            )
            raise AptnessError(
                f"Line {line} has {len(cells)} cells where the others have {width}: "
                f"{' | '.join(cells)[:80]!r}. {fix}, delete the line if it is not data, or name "
                "the separator with sep=."
            )


def _may_be_padded(layout: Layout) -> bool:
    """False when no cell can have a space at either end, which saves looking at each."""
    has_quotes = layout.content.find(b'"', layout.offset) >= 0
    plain = [b" ", b"\t"] if has_quotes else {b" ", b"\t"} - {layout.sep.encode()}
    # These bytes begin Unicode's other spaces.
    wide = [] if layout.content.isascii() else [b"\xc2", b"\xe2", b"\xe3"]
    return any(layout.content.find(space, layout.offset) >= 0 for space in [*plain, *wide])


def _stripped(column: pd.Series, blanks: set[str]) -> pd.Series:
    cells = np.asarray(column.array)
    stripped = np.array([cell.strip() if cell.__class__ is str else cell for cell in cells], object)
    if not (changed := (stripped != cells) & (cells == cells)).any():
        return column
    tidy = pd.Series(stripped, column.index, "str")
    return tidy.mask(changed & tidy.isin(blanks))
