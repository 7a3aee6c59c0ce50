import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_are_spelt_out_for_an_old_console(encoding):
    script = (
        "import aptness as ap; fit = ap.lm('level ~ age', ap.load('plasma'))\n"
        "print(fit, ap.boxcox(fit), ap.curvature_test(fit), ap.diagnose(fit))"
    )
    settings = os.environ | {"PYTHONIOENCODING": encoding}
    text = subprocess.check_output([sys.executable, "-c", script], env=settings).decode(encoding)
    assert all(words in text for words in ("sqrt MSE", "lambda-hat", "H0: ", "Y-hat"))
    assert "\\" not in text
