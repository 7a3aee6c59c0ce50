"""A lesson as the site shows it: live explorers, exercises that check, and files to take away."""

import base64
import io
import json
import re
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from PIL import Image

from aptness.course.exercises import ROUNDED, exercises, roundings
from aptness.course.paths import DATA
from aptness.explore.explorer import WIDGET

from . import frames

_GLOSSARY = Path(__file__).resolve().parents[2] / "docs" / "glossary.md"
_CHECK = re.compile(r'answer = None.*\nap\.check\("([\w.]+)", answer\)')


def prepared(path: Path, site: Path) -> Any:
    """The notebook with each picture written to a file, and each explorer played."""
    notebook = nbformat.read(path, 4)
    played = {
        i: frames.as_html(
            frames.play(explorer, site / "frames" / path.stem),
            f"../frames/{path.stem}",
            f"{path.stem}/{i}",
        )
        for i, explorer in frames.explorers(notebook, path.parent)
    }
    for i, cell in enumerate(notebook.cells):
        for j, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            if WIDGET in data:
                cell.outputs[j] = _html(played.get(i, "<p><em>This needs the notebook.</em></p>"))
            elif "image/png" in data:
                cell.outputs[j] = _html(_picture(output, site, f"{path.stem}_{i}_{j}.webp"))
    return notebook


def _html(html: str) -> Any:
    return nbformat.v4.new_output("display_data", {"text/html": html})


def _picture(output: Any, site: Path, name: str) -> str:
    image, details = (
        Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))),
        output.metadata["image/png"],
    )
    (site / "pictures").mkdir(exist_ok=True)
    image.convert("RGB").save(site / "pictures" / name, quality=90)
    return (
        f'<div class="picture" tabindex="0"><img src="../pictures/{name}" loading="lazy" '
        f'alt="{escape(details["alt"])}" width="{image.width}" height="{image.height}" '
        f'style="--width:{details["width"]}px"></div>'
    )


def for_reading(notebook: Any, name: str) -> Any:
    text = "\n".join(cell.source for cell in notebook.cells)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # JupyterLab keeps a heading's capitals in its anchor
            cell.source = re.sub(r"\]\(#[\w-]+\)", lambda link: link[0].lower(), cell.source)
        elif found := _CHECK.search(cell.source):
            rest = _CHECK.sub("", cell.source).strip()
            cell.source = rest or cell.source  # myst-nb would drop an empty cell
            cell.outputs[-1] = _html(_form(found[1]))
            cell.metadata["tags"] = [] if rest else ["remove-input"]
    notebook.cells[0].source += f"\n\n{_downloads(name, text)}\n\n{_keywords(name)}"
    return notebook


def _keywords(name: str) -> str:
    """The words of the glossary's entries for this lesson, so that a search for one finds it."""
    entries = _GLOSSARY.read_text("utf-8").split("\n## ")[1:]
    own = " ".join(entry for entry in entries if f"/{name}.ipynb" in entry)
    words = dict.fromkeys(re.findall(r"\w{4,}", re.sub(r"\]\(.*?\)", "", own)))
    return f"```{{eval-rst}}\n.. meta::\n   :keywords: {', '.join(words)}\n```" * bool(words)


def _form(number: str) -> str:
    choices = " or ".join(exercises()[number].get("choices", []))
    return (
        f'<form data-exercise="{number}"><label>Your answer to {number} <input autocomplete="off" '
        f'placeholder="{escape(choices)}"></label> '
        '<button>Check</button><p role="status"></p></form>'
    )


def _downloads(name: str, text: str) -> str:
    named = dict.fromkeys(re.findall(r'(?:load\(|fallback=)"(\w+)"', text))
    files = [f"{each}.csv" for each in named if (DATA / f"{each}.csv").exists()]
    files += ["example_homework.csv"] * ("example_homework.csv" in text)
    links = [
        f'<a href="../slides/{name}.html">Slides</a>',
        f'<a href="../files/{name}.ipynb" download>Notebook</a>',
        *(f'<a href="../files/{file}" download>{file}</a>' for file in files),
    ]
    return f'<p class="downloads">{" ".join(links)}</p>'


def answers_script() -> str:
    """What ``ap.check`` knows, for the page's own checker."""
    known = {}
    for number, entry in exercises().items():
        slips = [{"answer": s["answer"], "hint": s["hint"]} for s in entry.get("slips", [])]
        if not isinstance(entry["answer"], str):
            rough = roundings(entry["answer"])
            entry = entry | {"rough": list(dict.fromkeys(rough)), "rounded": ROUNDED}
        if not entry.get("retired"):
            known[number] = entry | {"slips": slips}
    return f"const EXERCISES = {json.dumps(known)};\n"
