"""From a file to text, whatever its encoding, and from a workbook to the same."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import AptnessError, listing, require_choice
from .._progress import progress

LIMIT_MB = 200
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Signs that Western text seldom has, and that other code pages show when read as Western.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\W\d_][¡-´¶-¿×÷][^\W\d_]|[‚ƒ†‡ˆ‹˜¤¦¨¬¯¸¹]|[À-ÿ]{2}[¡-¿]")


class ReadingNote(UserWarning):
    """Something was decided about a file that its reader should know."""


@dataclass(frozen=True)
class Source:
    content: bytes  # UTF-8; a workbook's sheet becomes CSV
    path: Path | None = None  # set if the file on disk holds just that
    is_workbook: bool = False


def announce(message: str) -> None:
    warnings.warn(message, ReadingNote, stacklevel=2)


def open_source(path: Path, encoding: str | None, sheet: str | None) -> Source:
    if not path.is_file():
        what = "is not a file" if path.exists() else "does not exist"
        raise AptnessError(f"{path} {what}. Check the name, and the folder you are in.")
    _require_small(path, path.stat().st_size)
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise AptnessError(
            f"{path} cannot be opened: {error.strerror}. Close it elsewhere."
        ) from error
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Source(_sheet_as_csv(path, raw, sheet).encode(), is_workbook=True)
    is_plain = encoding is None and raw.isascii() and b"\0" not in raw[:2000]
    content = raw if is_plain else _decode(path, raw, encoding).lstrip("\ufeff").encode()
    if re.search(rb"[\x01-\x08\x0e-\x19]", content[:10_000]) or b"\0" in content:
        raise AptnessError(f"{path.name} is not a text file. Save it as CSV or .xlsx.")
    if b"\n" not in content:
        content = content.replace(b"\r", b"\n")
    content = content.removesuffix(b"\x1a")
    is_unchanged = raw == content or raw == codecs.BOM_UTF8 + content
    return Source(content, path if is_unchanged else None)


def _require_small(path: Path, size: int) -> None:
    if size > LIMIT_MB * 1_000_000:
        raise AptnessError(
            f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {LIMIT_MB} MB. Read it with "
            "pandas, and pass the DataFrame to ap.lm."
        )


def _decode(path: Path, raw: bytes, encoding: str | None) -> str:
    stated = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if stated is None and raw[:2000].count(0) > len(raw[:2000]) / 4:
        stated = "utf-16-le" if raw[1:2000:2].count(0) > raw[:2000:2].count(0) else "utf-16-be"
    try:
        return raw.decode(stated or "utf-8")
    except LookupError as error:
        raise AptnessError(f"There is no encoding {stated!r}. Try encoding='cp1252'.") from error
    except UnicodeDecodeError as error:
        if stated:
            raise AptnessError(
                f"{path.name} is not {stated} at byte {error.start}. Save it again as CSV UTF-8, "
                "or name another with encoding=."
            ) from error
        text = raw.decode("utf-8", "replace")
        if len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd"):
            line = raw.count(b"\n", 0, error.start) + 1
            raise AptnessError(
                f"{path.name} is UTF-8 except for a stray byte in line {line}. Retype that line, "
                "or name another encoding with encoding=."
            ) from error
    return _decode_code_page(path, raw)


def _decode_code_page(path: Path, raw: bytes) -> str:
    """A code page is not marked in the file, so the guess is announced."""
    from charset_normalizer import from_bytes

    if re.search(rb"[\x00-\x08]", raw[:10_000]):
        raise AptnessError(f"{path.name} is not a text file. Save it as CSV or .xlsx.")
    lines = [line for line in raw.splitlines() if not line.isascii()][:500]
    sample, guesses = b"\n".join(lines), ["cp1252"]
    if _NOT_WESTERN.search(western := sample.decode("cp1252", "replace")) or "\ufffd" in western:
        guesses = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    for encoding in guesses:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        announce(
            f"{path.name} is not UTF-8, and was read as {encoding}. If "
            f"{lines[0].decode(encoding)[:60]!r} looks wrong, name the code page with encoding=."
        )
        return text
    raise AptnessError(f"{path.name} is not UTF-8. Name its code page, as in encoding='cp1250'.")


def _sheet_as_csv(path: Path, raw: bytes, sheet: str | None) -> str:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                _require_small(path, sum(part.file_size for part in archive.infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if sheet is not None:
            require_choice("sheet", sheet, book.sheet_names)
        sheets = [book.get_sheet_by_name(name) for name in ([sheet] if sheet else book.sheet_names)]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise AptnessError(
            f"{path.name} is not a workbook that can be read. Save it again as .xlsx or CSV, "
            "without a password."
        ) from error
    filled = [found for found in sheets if found.height]
    if len(filled) > 1:
        names = listing(repr(found.name) for found in filled)
        raise AptnessError(f"{path.name} has several sheets: {names}. Choose one with sheet=.")
    text = io.StringIO()
    rows = filled[0].to_python(skip_empty_area=False) if filled else []
    csv.writer(text, lineterminator="\n").writerows(
        map(_cell_text, r) for r in progress(rows, "Reading")
    )
    return text.getvalue()


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value).replace("\n", " ")
