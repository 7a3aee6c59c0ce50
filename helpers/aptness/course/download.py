"""Finding the London file, which is not distributed with the course, or fetching it."""

import hashlib
import os
import time
from pathlib import Path

from ..common.errors import AptnessError
from ..common.progress import progress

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
_CONNECT_SECONDS, _TIMEOUT_SECONDS = 3, 8  # to be reached, and then to answer
_BUSY = (429, 500, 502, 503, 504)


def london_path() -> Path:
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
                return _fetch(url, cache)
            except OSError as error:
                problems.append(f"a download failed ({type(error).__name__})")
            except ValueError:
                problems.append("a downloaded file had the wrong SHA-256")
    raise AptnessError(
        f"The London file is not available: {'; '.join(dict.fromkeys(problems))}. "
        f"Get {_LONDON_FILE} from {_LONDON_HOME} and put it in {cache}, "
        "or in a folder that the environment variable APTNESS_DATA names."
    )


def _fetch(url: str, cache: Path, retries: int = 2) -> Path:
    import pooch

    try:
        with progress(None, "Downloading", total=1, unit="B", unit_scale=True) as bar:
            bar.reset = lambda: None  # pooch's closing reset would draw even a quick bar
            shown = False if bar.disable else bar
            fetch = pooch.HTTPDownloader(shown, timeout=(_CONNECT_SECONDS, _TIMEOUT_SECONDS))
            return Path(pooch.retrieve(url, _LONDON_SHA256, _LONDON_FILE, cache, None, fetch))
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", None)
        if not retries or status not in _BUSY:
            raise
    time.sleep(0.5)
    return _fetch(url, cache, retries - 1)
