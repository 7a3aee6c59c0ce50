"""Installing as a user would. Only pip reaches the network, for the dependencies."""

import subprocess
import sys

import pytest

import start
from lab import Lab, serving
from lessons import LESSONS, ROOT


@pytest.mark.install
@pytest.mark.browser
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_opens_the_course_and_runs_a_lesson(source, page, tmp_path):
    home = tmp_path / "élève à l’école"
    subprocess.check_call([sys.executable, "-m", "venv", home / "env"])
    programs = home / "env" / start.BIN.name
    pip = [programs / "python", "-m", "pip", "--quiet"]
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.check_call([*pip, "wheel", "--no-deps", "--wheel-dir", home, ROOT])
        (package,) = home.glob("*.whl")
    subprocess.check_call([*pip, "install", "--constraint", ROOT / "requirements.lock", package])

    with serving([programs / "aptness", "lab", "my course"], home) as url:
        lab = Lab(page, url)
        lab.open()
        assert page.evaluate("jupyterapp.shell.currentWidget.context.path") == LESSONS[0].name
        lab.append_cell(f"assert {home.name!r} in ap.__file__ and ap.check('4.3', 'B').correct")
        lab.run_all()
        lab.reveal("ap.explore.").locator("img.widget-image").wait_for()
        assert (lab.errors(), lab.pop_ups()) == ([], 0)
    assert len(list((home / "my course").glob("*.ipynb"))) == len(LESSONS)
