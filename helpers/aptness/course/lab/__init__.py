"""``aptness lab``: a student's own copy of the course, opened in JupyterLab."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from ...common.files import write_whole
from ..paths import DATA, NOTEBOOKS

_FIRST_LESSON = "00_start_here.ipynb"


def copy_course(folder: Path) -> tuple[int, int]:
    """Copy what the folder lacks. Returns how many files were copied, and how many were kept."""
    sources = {
        folder / path.name: path
        for path in NOTEBOOKS.iterdir()
        if path.suffix in (".ipynb", ".csv")
    }
    sources |= {
        folder / "data" / path.name: path for path in DATA.glob("*.csv")
    }  # for R and Minitab
    absent = [target for target in sorted(sources) if not os.path.lexists(target)]
    for target in absent:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, sources[target].read_bytes())
    return len(absent), len(sources) - len(absent)


def open_lab(folder: Path, flags: list[str]) -> int:
    config = Path(__file__).parent / "jupyter_config.py"
    first = f"--LabApp.default_url=/lab/tree/{_FIRST_LESSON}"
    command = [sys.executable, "-m", "jupyterlab", f"--config={config}", first, *flags]
    os.chdir(folder)
    if os.name != "nt":
        os.execv(sys.executable, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
    return subprocess.call(command)
