"""What every slide must be like at 1280 × 720, in JupyterLab and in a deck alike."""

# Takes the elements that are on screen.
SHOWN = """parts => {
  const within = selector => parts.flatMap(part => [...part.querySelectorAll(selector)]);
  const seen = node => node.checkVisibility({visibilityProperty: true, opacityProperty: true});
  const boxes = parts.map(part => part.getBoundingClientRect()).filter(box => box.height);
  const hasText = node => [...node.childNodes].some(n => n.nodeType == 3 && n.data.trim());
  const texts = within('*').filter(n => hasText(n) && seen(n))
    .filter(n => !n.closest('mjx-container, sub, sup'));
  // offsetWidth is rounded, so a transform's scale is read off something wide.
  const scale = node => node.offsetWidth > 100
    ? node.getBoundingClientRect().width / node.offsetWidth : scale(node.parentElement);
  const size = node => parseFloat(getComputedStyle(node).fontSize) * scale(node);
  const wide = '.cm-scroller, .jp-OutputArea-output, .jp-RenderedMarkdown, .cell, pre'
    + ', mjx-container';
  return {
    words: parts.map(part => part.innerText).join(' ').replace(/\\s+/g, ' ').trim(),
    pictures: within('img').filter(seen).length,
    titles: within('h1, h2, h3').filter(seen).length,
    code: within('.cm-editor, .source').filter(seen).length,
    smallest: Math.round(Math.min(...texts.map(size))),
    top: Math.round(Math.min(...boxes.map(box => box.top))),
    bottom: Math.round(Math.max(...boxes.map(box => box.bottom))),
    too_wide: within(wide).filter(n => n.clientWidth && n.scrollWidth > n.clientWidth + 2).length
      + boxes.filter(box => box.right > innerWidth).length,
  };
}"""


def faults(shown, before, code_wanted):
    found = {
        f"runs from {shown['top']} to {shown['bottom']} px": shown["top"] < -1
        or shown["bottom"] > 720,
        "is too wide": shown["too_wide"],
        f"has {shown['smallest']} px text": shown["smallest"] < 24,
        "has no title": not shown["titles"],
        "shows code that is not tagged show-code": shown["code"] > code_wanted,
        "shows nothing new": before and all(shown[k] == before[k] for k in ("words", "pictures")),
    }
    return [fault for fault, is_there in found.items() if is_there]


def presses(cells):
    """For each press, the cell that it stops on and how many cells then show their code."""
    stops, code = [], 0
    for index, cell in enumerate(cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind in ("notes", "skip"):
            continue
        code = code * (kind in ("fragment", None)) + ("show-code" in cell.metadata.get("tags", []))
        stops[len(stops) - (kind is None) :] = [(stops[-1][0] if kind is None else index, code)]
    return stops
