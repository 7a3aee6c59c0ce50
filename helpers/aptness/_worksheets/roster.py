"""The class list. Every name is text, even NA or 007."""

import hashlib
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from .._errors import AptnessError
from .._reading.layout import Row, rows_of
from .._reading.source import open_source

_NAME_HEADINGS = ["name", "names", "fullname", "studentname", "student", "students"]
_PART_HEADINGS = ["firstname", "givenname", "lastname", "surname", "familyname"]
_ID_HEADINGS = ["id", "studentid", "studentnumber", "email", "emailaddress"]


@dataclass(frozen=True)
class Student:
    name: str
    id: str
    repeat: int  # 0 for the first with this name and id, 1 for the second

    @property
    def identity(self) -> str:
        return f"{self.name}\n{self.id}\n{self.repeat}"

    @property
    def file_stem(self) -> str:
        """Safe on any system, and the same whoever else is in the class."""
        ascii_name = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode()
        words = "-".join(re.findall(r"[a-z0-9]+", ascii_name.lower()))[:40].strip("-")
        return f"{words or 'student'}-{hashlib.sha256(self.identity.encode()).hexdigest()[:8]}"


def read_roster(path: Path, encoding: str | None) -> list[Student]:
    source = open_source(path, encoding, None)
    entries = _from_table(source.content)
    if entries is None:
        lines = [line.strip() for line in source.content.decode().splitlines()]
        if source.is_workbook:
            lines = [" ".join(cells) for _, cells in rows_of(source.content, ",")]
        entries = [(re.sub(r'^"(.*)"$', r"\1", line), "") for line in lines if line]
    if not entries:
        raise AptnessError(f"{path.name} has no names in it. Put one name on each line.")
    seen: Counter[tuple[str, str]] = Counter()
    students = []
    for name, id_ in entries:
        key = unicodedata.normalize("NFC", " ".join(name.split())), id_
        students.append(Student(*key, seen[key]))
        seen[key] += 1
    return students


def _from_table(content: bytes) -> list[tuple[str, str]] | None:
    """Each name and id, if a header near the top has a column of names."""
    for sep in "\t;,":
        rows = list(rows_of(content, sep))
        for i, (_, cells) in enumerate(rows[:5]):
            headings = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
            # Below a title, a lone "Student" could as well be somebody's name.
            if _name_columns(headings) and (i == 0 or len(headings) > 1):
                return [_entry(row, headings) for row in rows[i + 1 :]]
    return None


def _name_columns(headings: list[str]) -> list[int]:
    parts = [headings.index(h) for h in _PART_HEADINGS if h in headings]
    whole = [headings.index(h) for h in _NAME_HEADINGS if h in headings]
    return parts if len(parts) > 1 else whole[:1] or parts


def _entry(row: Row, headings: list[str]) -> tuple[str, str]:
    line, cells = row
    padded = cells + [""] * len(headings)
    name = " ".join(padded[j] for j in _name_columns(headings)).strip()
    if not name or any(cells[len(headings) :]):
        raise AptnessError(
            f"Line {line} of the class list has no name, or more cells than the header. "
            "Fill it in, or put quotation marks around a name with a comma."
        )
    return name, next((padded[headings.index(h)] for h in _ID_HEADINGS if h in headings), "")
