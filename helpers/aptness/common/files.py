"""Users' files: reading none that is too large, and writing none over their own unasked."""

import os
from pathlib import Path

from .errors import AptnessError, listing

LIMIT_MB = 200


def require_small(name: str, size: int) -> None:
    if size > LIMIT_MB * 1_000_000:
        raise AptnessError(
            f"{name} holds {size / 1e6:,.0f} MB, and the limit is {LIMIT_MB} MB. Read it with "
            "pandas, and pass the DataFrame to ap.lm."
        )


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise AptnessError(
            f"{path} already exists. Choose another name, or replace it with overwrite=True "
            "(on the command line, --overwrite)."
        )


def write_whole(path: Path, content: bytes, *, overwrite: bool = False) -> Path:
    if not overwrite:
        refuse_existing(path)
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            if draft.exists():
                draft.unlink()
    except OSError as error:
        reason = error.strerror
        raise AptnessError(f"{path} cannot be written: {reason}. Choose another place.") from error
    return path


def write_all(folder: Path, files: dict[Path, bytes], *, overwrite: bool) -> None:
    """Write every file or, if one is in the way, none."""
    new = {p: data for p, data in files.items() if not p.is_file() or p.read_bytes() != data}
    in_the_way = [path.name for path in new if os.path.lexists(path)]
    if in_the_way and not overwrite:
        raise AptnessError(
            f"Nothing was written, since these are in {folder} already and differ: "
            f"{listing(in_the_way, 4)}. Choose another --out, or replace them with --overwrite."
        )
    for path, data in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data, overwrite=overwrite)
