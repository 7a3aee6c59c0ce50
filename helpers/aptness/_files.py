"""Writing a file whole or not at all, and never over a user's own unasked."""

import os
from pathlib import Path

from ._errors import AptnessError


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
