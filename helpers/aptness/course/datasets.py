"""The course's data sets."""

import tomllib

import pandas as pd

from ..common.errors import AptnessError, require_choice
from .download import london_path
from .paths import DATA


def load(name: str, *, fallback: str | None = None) -> pd.DataFrame:
    """One of the course's data sets. Lesson 00.

    Args:
        name: Such as ``"toluca"`` or ``"savings"``. Only ``"bikes_london"`` has to be downloaded.
        fallback: Another data set to return, with a notice, if that download fails.

    Returns:
        A DataFrame. Its ``attrs["name"]`` says which you got.

    Example:
        >>> ap.load("toluca").shape
        (25, 2)
    """
    catalogue = tomllib.loads((DATA / "datasets.toml").read_text(encoding="utf-8"))
    require_choice("data set", name, catalogue)
    if fallback is not None:
        require_choice("data set", fallback, catalogue)
    try:
        path = london_path() if name == "bikes_london" else DATA / f"{name}.csv"
    except AptnessError as error:
        if fallback is None:
            raise
        print(f"Using {fallback!r} instead of {name!r}.\n{error}")
        return load(fallback)
    entry = catalogue[catalogue[name].get("like", name)]
    table = pd.read_csv(path, index_col=entry.get("index"), parse_dates=entry.get("dates"))
    table.attrs = {"name": name, "columns": entry["columns"]}
    return table
