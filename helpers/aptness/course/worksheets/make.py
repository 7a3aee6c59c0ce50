"""Writing a class's worksheets and their key."""

import csv
import io
from pathlib import Path

from ...common.errors import AptnessError, listing
from ...common.files import write_whole
from ...common.progress import progress
from .roster import read_roster
from .sheet import make_sheet


def make_worksheets(
    class_list: Path, folder: Path, *, seed: str, encoding: str | None, overwrite: bool
) -> tuple[Path, list[str]]:
    """Write every file or, if one is in the way, none. Returns the key and the names."""
    files, rows = {}, []
    for student in progress(read_roster(class_list, encoding), "Worksheets"):
        sheet, stem = make_sheet(student, seed), student.file_stem
        files[folder / "students" / stem / f"{stem}.csv"] = sheet.data
        files[folder / "students" / stem / f"{stem}.ipynb"] = sheet.notebook
        rows.append({"name": student.name, "id": student.id, "folder": stem, **sheet.key})
    key = folder / "answer_key.csv"
    files[key] = _as_csv(rows)

    new = {
        path: data
        for path, data in files.items()
        if not path.is_file() or path.read_bytes() != data
    }
    in_the_way = [path.name for path in new if path.exists() or path.is_symlink()]
    if in_the_way and not overwrite:
        raise AptnessError(
            f"Nothing was written, since these are in {folder} already and differ: "
            f"{listing(in_the_way, 4)}. Choose another --out, or replace them with --overwrite."
        )
    for path, data in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data, overwrite=overwrite)
    return key, [row["name"] for row in rows]


def _as_csv(rows: list[dict[str, str]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(rows[0])
    writer.writerows([_as_text(cell) for cell in row.values()] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark makes Excel read the accents


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts with one of these signs as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else cell
