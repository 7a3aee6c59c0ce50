"""The course's data sets."""

import hashlib
import os
import tomllib
from pathlib import Path

import pandas as pd

from ._errors import AptnessError, require_choice
from ._paths import DATA
from ._progress import progress

_LONDON_FILE = "london_merged.csv"
_LONDON_SHA256 = "db881c26314329377f81265480856f2fe4fb049fc1e79bd5f548813c99c4c446"
_LONDON_URLS = [
    f"https://raw.githubusercontent.com/{commit}/{_LONDON_FILE}"
    for commit in (
        "oggyluky11/Data607-Tidyverse_Vignette/e6e8ea504afe226ec57e1e43195cbe824286765b",
        "thanush-ramesh/London-Bike-Rides/307619b0685ae027d08c243d968c8650e7b06ed3",
    )
]
_LONDON_HOME = "https://www.kaggle.com/datasets/hmavrodiev/london-bike-sharing-dataset"
_TIMEOUT_SECONDS = 3


def load(name: str, *, fallback: str | None = None) -> pd.DataFrame:
    """One of the course's data sets, such as ``"toluca"`` or ``"savings"``.

    Only ``"bikes_london"`` has to be downloaded. If that fails and ``fallback`` names another
    data set, a notice is printed and that one is returned. ``attrs["name"]`` says which you got.
    """
    catalogue = tomllib.loads((DATA / "datasets.toml").read_text(encoding="utf-8"))
    require_choice("data set", name, catalogue)
    if fallback is not None:
        require_choice("data set", fallback, catalogue)
    try:
        path = _london_path() if name == "bikes_london" else DATA / f"{name}.csv"
    except AptnessError as error:
        if fallback is None:
            raise
        print(f"Using {fallback!r} instead of {name!r}.\n{error}")
        return load(fallback)
    entry = catalogue[catalogue[name].get("like", name)]
    table = pd.read_csv(path, index_col=entry.get("index"), parse_dates=entry.get("dates"))
    table.attrs = {"name": name, "columns": entry["columns"]}
    return table


def _london_path() -> Path:
    import pooch

    cache = Path(pooch.os_cache("aptness"))
    own_folder = os.environ.get("APTNESS_DATA")
    problems = []
    for folder in [Path(own_folder).expanduser(), cache] if own_folder else [cache]:
        path = folder / _LONDON_FILE
        if path.is_file():
            if hashlib.sha256(path.read_bytes()).hexdigest() == _LONDON_SHA256:
                return path
            problems.append(f"{path} is not the original file (its SHA-256 differs): move it away")

    if os.environ.get("APTNESS_OFFLINE"):
        problems.append("APTNESS_OFFLINE is set, so it was not downloaded")
    elif not (cache / _LONDON_FILE).exists():  # a download would overwrite what was put there
        pooch.get_logger().setLevel("WARNING")
        for url in _LONDON_URLS:
            try:
                with progress(None, "Downloading", total=1, unit="B", unit_scale=True) as bar:
                    bar.reset = lambda: None  # pooch's closing reset would draw even a quick bar
                    fetch = pooch.HTTPDownloader(progressbar=bar, timeout=_TIMEOUT_SECONDS)
                    found = pooch.retrieve(url, _LONDON_SHA256, _LONDON_FILE, cache, None, fetch)
                return Path(found)
            except OSError as error:
                problems.append(f"a download failed ({type(error).__name__})")
            except ValueError:
                problems.append("a downloaded file had the wrong SHA-256")
    raise AptnessError(
        f"The London file is not available: {'; '.join(dict.fromkeys(problems))}. "
        f"Get {_LONDON_FILE} from {_LONDON_HOME} and put it in {cache}, "
        "or in a folder that the environment variable APTNESS_DATA names."
    )
