"""A progress bar that appears only once work has taken two seconds, and someone is watching."""

import sys
from collections.abc import Iterable
from typing import Any

DELAY_SECONDS = 2.0


def progress(steps: Iterable[Any] | None, what: str, **options: Any) -> Any:
    from tqdm import tqdm

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if kernel := getattr(shell, "kernel", None):
        # A program such as nbval takes no input, and would keep the bar as the cell's output.
        is_unattended = kernel.get_parent().get("content", {}).get("allow_stdin") is False
        options |= {"file": _CellLine(), "disable": is_unattended}
    return tqdm(steps, what, delay=DELAY_SECONDS, leave=False, **options)


class _CellLine:
    """A line under a cell that is gone once it is blank. On stderr it would leave a red strip."""

    encoding = "utf-8"
    _handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        bundle = {"text/plain": text.strip()} if text.strip() else {}
        if self._handle is not None:
            self._handle.update(bundle or {"text/html": "", "text/plain": ""}, raw=True)
        elif bundle:
            self._handle = display(bundle, raw=True, display_id=True)
