"""Key press to new picture, in chromium: PYTHONPATH=tests python benchmarks/latency.py"""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from lab import Lab, serving
from measure import machine, print_table

ROOT = Path(__file__).resolve().parents[1]
SLIDERS = {
    "Split, Toluca": ("04_constant_variance", "explore.split"),
    "λ, plasma": ("11_box_cox", "explore.boxcox"),
    "λ, London": ("13_bike_shares", "explore.boxcox"),
}
# The clock stops at the first frame after the new picture has loaded.
WATCH = """cell => {
  window.delays = [];
  cell.addEventListener('keydown', () => window.pressed = performance.now(), true);
  document.addEventListener('pointerup', () => window.pressed = performance.now(), true);
  cell.querySelector('img.widget-image').addEventListener('load', () =>
    requestAnimationFrame(() => delays.push((window.shown = performance.now()) - window.pressed)));
}"""


def measure(lab: Any, name: str, source: str) -> list[str]:
    lab.open(f"{name}.ipynb")
    lab.run_all()
    cell = lab.reveal(source)
    cell.locator("img.widget-image").wait_for()
    lab.page.wait_for_timeout(1000)
    cell.evaluate(WATCH)
    for i in range(100):
        cell.locator(".noUi-handle").first.press("ArrowLeft" if i % 4 < 2 else "ArrowRight")
        lab.page.wait_for_function(f"delays.length > {i}")
        lab.page.wait_for_timeout(50)
    median, high = np.percentile(lab.page.evaluate("delays"), [50, 95])
    lab.drag(cell, 0)
    lab.page.wait_for_timeout(2000)
    last = max(lab.page.evaluate("window.shown - window.pressed"), 0)
    lab.close()
    return [f"{median:.0f} ms", f"{high:.0f} ms", f"{last:.0f} ms"]


def rows() -> Iterator[list[str]]:
    config = ROOT / "helpers" / "aptness" / "course" / "lab" / "jupyter_config.py"
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        shutil.copytree(ROOT / "notebooks", folder, dirs_exist_ok=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with serving([sys.executable, "-m", "jupyterlab", f"--config={config}"], folder) as url:
            for title, slider in SLIDERS.items():
                page = browser.new_page(viewport={"width": 1280, "height": 720})
                yield [title, *measure(Lab(page, url), *slider)]
                page.close()


if __name__ == "__main__":
    print(machine())
    print_table(["Slider", "Median", "95th percentile", "Last picture after a fast drag"], rows())
