"""A progress bar that appears only once work has taken two seconds."""

from collections.abc import Iterable
from typing import Any

DELAY_SECONDS = 2.0


def progress(steps: Iterable[Any] | None, what: str, **options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(steps, desc=what, delay=DELAY_SECONDS, leave=False, **options)
