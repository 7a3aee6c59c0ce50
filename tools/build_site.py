"""Build the site from the committed notebooks and docs/: python tools/build_site.py [FOLDER]"""

import re
import shutil
import sys
import tempfile
from html import escape
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"
STILL = "A still picture. Run the lesson to use the controls."


def for_reading(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Put alt text where myst-nb looks for it, and each explorer's readout under its still."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # JupyterLab keeps a heading's capitals in its anchor
            cell.source = re.sub(r"\]\(#[\w-]+\)", lambda link: link[0].lower(), cell.source)
        for output in list(cell.get("outputs", [])):
            if picture := output.get("metadata", {}).get("image/png"):
                image = {"alt": picture["alt"], "width": f"{picture['width']}px"}
                cell.metadata["mystnb"] = {"image": image}
            if WIDGET in output.get("data", {}):
                readout = " ".join(output.data["text/plain"].splitlines()[1:])
                note = f"<p>{escape(readout)} <em>({STILL})</em></p>"
                cell.outputs.append(nbformat.v4.new_output("display_data", {"text/html": note}))
    return notebook


def gather(source: Path) -> None:
    """Lay the pages out as they are in the repository, so that the same links work in both."""
    shutil.copytree(ROOT / "docs", source / "docs")
    shutil.move(source / "docs" / "_site" / "index.md", source)
    shutil.move(source / "docs" / "_site" / "api.rst", source / "docs")
    for name in ("data", "notebooks"):
        (source / name).mkdir()
    shutil.copy(ROOT / "data" / "README.md", source / "data")
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        nbformat.write(for_reading(nbformat.read(path, 4)), source / "notebooks" / path.name)


def build(source: Path, folder: Path) -> int:
    """Any warning, such as one for a broken link, makes the exit status non-zero."""
    work = [
        "--conf-dir",
        str(ROOT / "docs" / "_site"),
        "--doctree-dir",
        str(source.parent / "trees"),
    ]
    return build_main(["--fail-on-warning", "--quiet", *work, str(source), str(folder)])


def main(folder: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        gather(source := Path(scratch, "source"))
        status = build(source, built := Path(scratch, "site"))
        if status == 0:
            shutil.copytree(built, folder, dirs_exist_ok=True)
            print(f"Open {folder / 'index.html'}")
        return status


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "site"
    if folder.is_dir() and any(folder.iterdir()) and not (folder / ".buildinfo").exists():
        sys.exit(f"{folder} holds files that are not an earlier build. Choose another folder.")
    sys.exit(main(folder))
