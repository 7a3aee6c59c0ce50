"""Promises about the package as a whole."""

import ast
import re
import subprocess
import sys
import tomllib

import matplotlib
import numpy as np
import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import aptness as ap
from everything import DIAGNOSTICS, PLOTS
from lessons import ROOT

PACKAGE = ROOT / "helpers" / "aptness"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
# A module may import from its own layer and from those before it.
LAYERS = [
    "_errors _paths _progress _display _files _qr",
    "_data _reading _published _exercises _simulate",
    "_spelling _design _whitening _fit _model _variables _result",
    "_nonlinearity _variance _variance_table _normality _independence "
    "_influence _omitted _boxcox _remedies _describe",
    "plot",
    "_diagnosis _puzzles",
    "explore",
    "_worksheets _lab _cli",
    "__init__ __main__",
]


def test_imports_run_one_way():
    layer = {name: i for i, names in enumerate(LAYERS) for name in names.split()}
    backwards = []
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                targets = (
                    [node.module.split(".")[0]] if node.module else [n.name for n in node.names]
                )
                backwards += [(parts, t) for t in targets if layer[t] > layer[parts[0]]]
    assert backwards == []


def test_drawing_and_widgets_load_on_first_use():
    script = (
        "import sys, aptness as ap; ap.diagnose(ap.lm('y ~ x', ap.simulate()));"
        "print([m for m in ('matplotlib', 'ipywidgets', 'statsmodels') if m in sys.modules]);"
        "ap.explore.point(); print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [
        "[]",
        "False",
    ]


def test_nothing_changes_its_arguments_or_global_state():
    data = ap.load("plasma")
    kept, settings = data.copy(), dict(matplotlib.rcParams)
    random_state = np.random.get_state()[1:3]  # noqa: NPY002
    fit = ap.lm("level ~ age", data)
    table = ap.influence(fit)
    for function in [*DIAGNOSTICS, *(getattr(ap.plot, name) for name in PLOTS), ap.explore.split]:
        function(fit)
    pd.testing.assert_frame_equal(data, kept)
    pd.testing.assert_frame_equal(ap.influence(fit), table)
    assert dict(matplotlib.rcParams) == settings
    np.testing.assert_equal(np.random.get_state()[1:3], random_state)  # noqa: NPY002


def test_a_fit_outlives_changes_to_its_data(a):
    fit = ap.lm("y ~ x", a)
    before = ap.brown_forsythe(fit).statistic
    a.loc[:, ["x", "y"]] = 0
    assert ap.brown_forsythe(fit).statistic == before


@pytest.mark.parametrize("module", [ap, ap.plot, ap.explore], ids=lambda m: m.__name__)
def test_every_public_name_is_documented(module):
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


def test_environment_yml_is_in_step_with_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    conda = {entry for entry in listed if isinstance(entry, str)}
    pip = set(next(entry["pip"] for entry in listed if isinstance(entry, dict)))
    wanted = {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", "-e ."}
    assert conda | pip == wanted


def test_the_lock_pins_every_requirement_and_names_no_index():
    text = (ROOT / "requirements.lock").read_text("utf-8")
    assert not re.search(r"://|^-", text, re.MULTILINE)
    pins = [Requirement(line) for line in text.splitlines()]
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [str(p.specifier)[2:] for p in pins if p.name == canonicalize_name(wanted.name)]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted
