"""Where the course's files are: inside an installed wheel, or at the root of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_COURSE = PACKAGE / "_course" if (PACKAGE / "_course").is_dir() else PACKAGE.parents[1]
DATA = _COURSE / "data"
NOTEBOOKS = _COURSE / "notebooks"
