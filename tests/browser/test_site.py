"""The site, built afresh and read from disk with the network cut off."""

import pytest
from playwright.sync_api import expect

import build_site
from lessons import cells, each_lesson, outputs

PROBLEMS = """() => ({
  sideways: document.documentElement.scrollWidth > innerWidth,
  broken: [...document.images].filter(image => !image.naturalWidth).length,
  math_errors: document.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]').length,
  raw_math: [...document.querySelectorAll('article p, article li, article td')]
    .filter(node => /\\$|\\\\\\(/.test(node.innerText)).length,
})"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert build_site.main(folder) == 0
    return folder


@pytest.fixture
def reader(page):
    asked = []
    page.route(
        lambda url: url.startswith("http"),
        lambda route: (asked.append(route.request.url), route.abort()),
    )
    yield page
    assert asked == []


@pytest.mark.browser
def test_the_site_builds_without_warnings_and_has_the_reference(site):
    reference = (site / "docs" / "api.html").read_text("utf-8")
    for name in (
        "aptness.brown_forsythe",
        "aptness.Report.save",
        "aptness.plot.qq",
        "aptness.explore.split",
    ):
        assert f'id="{name}"' in reference


def test_a_broken_link_fails_the_build(tmp_path):
    (tmp_path / "source").mkdir()
    for link, status in (("index.md", 0), ("absent.ipynb", 1)):
        (tmp_path / "source" / "index.md").write_text(f"# Title\n\n[link]({link})\n")
        assert build_site.build(tmp_path / "source", tmp_path / "out") == status


@pytest.mark.browser
@each_lesson
def test_a_lesson_reads_on_a_phone(site, reader, path):
    reader.set_viewport_size({"width": 375, "height": 700})
    reader.goto((site / "notebooks" / f"{path.stem}.html").as_uri())
    reader.evaluate("window.MathJax?.startup?.promise")
    assert not any((problems := reader.evaluate(PROBLEMS)).values()), problems
    text = "".join(cell.source for cell in cells(path, "markdown"))
    assert (reader.locator("mjx-container").count() > 0) == ("$" in text)
    alts = [
        o.metadata["image/png"]["alt"] for o in outputs(path) if "image/png" in o.get("data", {})
    ]
    assert reader.locator("article img").evaluate_all("all => all.map(image => image.alt)") == alts
    solutions = reader.locator("details:has(> summary:text-is('Solution')) pre")
    assert solutions.count() >= text.count("<summary>Solution")
    assert not any(solution.is_visible() for solution in solutions.all())


@pytest.mark.browser
def test_search(site, reader):
    reader.goto((site / "search.html").as_uri() + "?q=Woodbury")
    expect(reader.locator("#search-results a[href*='07_outliers']").first).to_be_visible()
