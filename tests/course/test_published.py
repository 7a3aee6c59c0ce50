"""The handouts' numbers: computed by the package, and shown in the lessons."""

import re

import numpy as np
import pandas as pd
import pytest

import aptness as ap
from lessons import LESSONS, ROOT, outputs, printed

FOLDER = ROOT / "data" / "published"
VALUES = pd.read_csv(FOLDER / "values.csv", dtype=str)


def shown_in_lessons(example):
    texts = [printed([output]) for path in LESSONS for output in outputs(path)]
    return [text for text in texts if f"Agrees with the published values ({example})" in text]


def test_headline_values(toluca, savings, plasma):
    transit = ap.lm("riders ~ maps", ap.load("transit"))
    equipment = ap.lm("value_added ~ capital + labor", ap.load("equipment"))
    assert round(ap.brown_forsythe(toluca).statistic, 6) == 1.316482
    assert round(ap.breusch_pagan(toluca, studentize=False).statistic, 7) == 0.8209192
    assert round(ap.normal_correlation_test(toluca).statistic, 7) == 0.9915055
    assert round(ap.curvature_test(transit).statistic, 3) == -11.057
    assert round(ap.boxcox(plasma).sse(-0.5), 5) == 30.55961
    assert round(ap.influence(savings).loc["Libya", "cooks"], 3) == 0.268
    assert round(ap.boxcox(equipment).lam, 4) == 0.8453


def test_london(london):
    fit = ap.lm("cnt ~ t1 + hum + wind_speed", london)
    assert round(ap.breusch_pagan(fit).statistic, 2) == 133.29
    assert round(ap.kolmogorov_smirnov(fit, standardize=False).statistic, 5) == 0.63627


def test_tables(savings, plasma):
    lams = np.linspace(-1, 1, 21)
    assert ap.published("plasma_boxcox_sse", pd.Series(ap.boxcox(plasma).sse(lams), lams)).agrees
    assert ap.published("savings_influence", ap.influence(savings)).agrees
    assert ap.published("savings_dfbeta", ap.dfbeta(savings)).agrees
    assert ap.published("savings_leverage", savings.leverage).agrees


def test_a_wrong_last_digit_is_a_mismatch(savings):
    assert ap.published("equipment_boxcox", ours={"lambda": 0.84534}).agrees
    assert ap.published("equipment_boxcox", ours={"lambda": 0.84536}).agrees is False
    assert ap.published("equipment_boxcox", ours={"lambda": np.nan}).agrees is False
    assert ap.published("savings_leverage", savings.leverage + 1e-8).agrees is False
    assert ap.published("savings_dfbeta", -ap.dfbeta(savings)).agrees is False
    assert ap.published("equipment_boxcox").agrees is None


def test_only_the_simulated_critical_value_has_a_tolerance():
    assert VALUES.dropna(subset="tolerance")["value"].tolist() == ["0.959"]


@pytest.mark.parametrize(("example", "quantity", "value"), VALUES.iloc[:, :3].to_numpy().tolist())
def test_each_value_is_shown_beside_a_computed_one(example, quantity, value):
    row = rf"(?m)^ +{re.escape(quantity)} .*\d +{re.escape(value)} +✓$"
    assert any(re.search(row, text) for text in shown_in_lessons(example))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*_*.csv")), ids=lambda path: path.stem)
def test_each_table_cell_is_shown_beside_a_computed_one(path):
    text = "\n".join(shown_in_lessons(path.stem))
    table = pd.read_csv(path, dtype=str, index_col=0)
    assert text.count(" = ") >= table.size
    assert [cell for cell in table.to_numpy().ravel() if f" = {cell}" not in text] == []


def test_no_lesson_shows_a_mismatch():
    assert [path.name for path in LESSONS if "Differs from" in printed(outputs(path))] == []


def test_a_long_table_can_be_folded_under_its_verdict(savings):
    whole = ap.published("savings_leverage", savings.leverage)
    assert re.search("<summary>✓ Agrees.*</summary><table", whole.folded()._repr_html_())
    assert repr(whole.folded()) == repr(whole)
