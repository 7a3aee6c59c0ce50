"""The class list. Every name is text, even NA or 007."""

import hashlib
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from .._errors import AptnessError
from .._reading.layout import rows_of
from .._reading.source import text_of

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
    text, is_workbook = text_of(path, encoding, None)
    entries = _from_table(text)
    if entries is None:
        lines = [line.strip() for line in text.split("\n")]
        if is_workbook:
            lines = [" ".join(cells) for _, cells in rows_of(text, ",")]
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


def _from_table(text: str) -> list[tuple[str, str]] | None:
    """Each name and id, if the first row is a header that has a column of names."""
    for sep in "\t;,":
        rows = rows_of(text, sep)
        headings = [re.sub(r"[\W_]", "", cell.lower()) for cell in next(rows, (0, []))[1]]
        name_at = [headings.index(h) for h in _PART_HEADINGS if h in headings]
        if len(name_at) < 2:
            name_at = [headings.index(h) for h in _NAME_HEADINGS if h in headings][:1] or name_at
        if not name_at:
            continue
        id_at = [headings.index(h) for h in _ID_HEADINGS if h in headings][:1]
        entries = []
        for line, cells in rows:
            padded = cells + [""] * len(headings)
            name = " ".join(padded[j] for j in name_at).strip()
            if not name or any(cells[len(headings) :]):
                raise AptnessError(
                    f"Line {line} of the class list has no name, or more cells than the header. "
                    "Fill it in, or put quotation marks around a name with a comma."
                )
            entries.append((name, "".join(padded[j] for j in id_at)))
        return entries
    return None
