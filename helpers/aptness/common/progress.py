"""A progress bar that appears only once work has taken two seconds, and someone is watching."""

import sys
from collections.abc import Iterable
from typing import Any

DELAY_SECONDS = 2.0


def progress(steps: Iterable[Any] | None, what: str, **options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(steps, what, delay=DELAY_SECONDS, leave=False, disable=_unattended(), **options)


def _unattended() -> bool:
    """Whether a program such as nbval runs this cell, and would keep the bar as its output."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return False
    return shell.kernel.get_parent().get("content", {}).get("allow_stdin") is False  # type: ignore[union-attr]
