"""Every slide of every lesson, presented at 1280 × 720. APTNESS_SHOTS=folder keeps screenshots."""

import os

import pytest
from playwright.sync_api import expect

from lessons import each_lesson, slide_types

pytestmark = pytest.mark.browser

SHOWN = """() => {
  const cells = jupyterapp.shell.currentWidget.content.widgets;
  const shown = cells.filter(cell => cell.node.classList.contains('jp-deck-mod-visible'));
  const boxes = shown.map(cell => cell.node.getBoundingClientRect());
  const parts = '.cm-scroller, .jp-OutputArea-output, .jp-RenderedMarkdown, pre, mjx-container';
  const cut = shown.flatMap(cell => [...cell.node.querySelectorAll(parts)])
    .filter(part => part.clientWidth && part.scrollWidth > part.clientWidth + 2);
  return {
    cells: shown.map(cell => cells.indexOf(cell)),
    height: Math.max(...boxes.map(box => box.bottom)) - Math.min(...boxes.map(box => box.top)),
    top: Math.min(...boxes.map(box => box.top)),
    bottom: Math.max(...boxes.map(box => box.bottom)),
    too_wide: cut.length,
  };
}"""
SETTLED = """index => {
  const node = jupyterapp.shell.currentWidget.content.widgets[index].node;
  const images = [...document.querySelectorAll('.jp-deck-mod-visible img')];
  return node.matches('.jp-deck-mod-visible.jp-mod-active')
    && images.every(image => image.complete);
}"""


def present(lab, name):
    lab.open(f"notebooks/{name}")
    lab.run_all()
    assert lab.errors() == []
    lab.page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 0")
    lab.command("deck:start")
    lab.page.wait_for_function(SETTLED, arg=0)


def overflows(shown):
    return shown["top"] < -1 or shown["bottom"] > 720 or shown["too_wide"] > 0


def settle(lab, index):
    """What is on screen once this cell is shown and the layout has stopped moving."""
    lab.page.wait_for_function(SETTLED, arg=index)
    before, now = None, lab.page.evaluate(SHOWN)
    while now != before:
        lab.page.wait_for_timeout(50)
        before, now = now, lab.page.evaluate(SHOWN)
    return now


@each_lesson
def test_every_slide_fits(lab, path):
    types = slide_types(path)
    present(lab, path.name)
    seen, problems = set(), []
    stops = [i for i, kind in enumerate(types) if kind not in ("notes", "skip")]
    for index in stops:
        if index:
            lab.page.keyboard.press("Space")
        shown = settle(lab, index)
        seen |= set(shown["cells"])
        if overflows(shown) and shown not in problems:
            problems.append(shown)
        if folder := os.environ.get("APTNESS_SHOTS"):
            lab.page.screenshot(path=f"{folder}/{path.stem}_{shown['cells'][0]:03}.png")
    assert lab.page.locator(".jupyter-widgets-error-widget").count() == 0
    assert not problems, "\n".join(map(str, problems))
    assert seen == set(stops)


def test_an_overflow_would_be_noticed(lab):
    present(lab, "04_constant_variance.ipynb")
    assert not overflows(settle(lab, 0))
    lab.page.add_style_tag(content=".jp-deck-mod-visible p { font-size: 90px !important }")
    assert overflows(settle(lab, 0))


def test_a_slider_works_while_presenting(lab):
    present(lab, "04_constant_variance.ipynb")
    explorer = lab.page.locator(".jp-deck-mod-visible:has(.noUi-handle)")
    for _ in range(80):
        if explorer.count():
            break
        lab.page.keyboard.press("Space")
        lab.page.wait_for_timeout(200)
    expect(explorer).to_contain_text("t* = 1.316")
    lab.drag(explorer, 1)
    expect(explorer).to_contain_text("lot_size ≤ 100", timeout=30_000)
