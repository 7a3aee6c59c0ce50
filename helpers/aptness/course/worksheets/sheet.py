"""One student's data, questions and answers."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...common.display import number
from ...diagnosis.puzzles import puzzle, shows_only
from ...diagnosis.report import diagnose
from ...diagnosis.triage import DEPARTURES
from ...model.fit import Fit
from ...model.fitting import lm
from ...stats.independence import durbin_watson, runs_test
from ...stats.influence import influence
from ...stats.nonlinearity import curvature_test
from ...stats.normality import lilliefors, normal_correlation_test, shapiro_wilk
from ...stats.variance import breusch_pagan, brown_forsythe
from .roster import Student

_CASES = 100
# What a row is, then the predictor and the response, each with its column name.
_SETTINGS = [
    ("deliveries", "distance", "the distance in kilometres", "minutes", "the time in minutes"),
    ("batches", "catalyst", "the catalyst in grams", "output", "the output in kilograms"),
    (
        "days in a greenhouse",
        "light",
        "the hours of lamp light",
        "water",
        "the litres of water used",
    ),
    ("production runs", "pallets", "the size in pallets", "energy", "the energy in kilowatt-hours"),
]
_PLANTED = {
    "nonlinearity": "a quadratic bend in the mean",
    "variance": "a standard deviation that changes linearly with the predictor",
    "independence": "AR(1) errors in time order",
    "outliers": "one error of five to seven standard deviations",
    "normality": "skewed (lognormal) errors",
}


@dataclass(frozen=True)
class Sheet:
    data: bytes
    notebook: bytes
    key: dict[str, str]


def make_sheet(student: Student, seed: str) -> Sheet:
    digest = hashlib.sha256(f"{seed}\n{student.identity}".encode()).digest()
    # Two streams, so that nothing in the wording can depend on the departure.
    hidden, visible = np.random.default_rng(int.from_bytes(digest)).spawn(2)
    kind = list(DEPARTURES)[hidden.integers(len(DEPARTURES))]
    rows, x, x_words, y, y_words = _SETTINGS[visible.integers(len(_SETTINGS))]
    fit = _detectable_fit(kind, x, y, visible.uniform(20, 60), visible.uniform(1, 4), hidden)
    report = diagnose(fit, order="time")
    check, questions = report.checks[kind], _questions(fit, x, visible)

    story = (
        f"These simulated data describe {_CASES} {rows}, in the order given by `time`. The "
        f"predictor `{x}` is {x_words}, and the response `{y}` is {y_words}. One assumption of "
        "the straight-line model fails. Find it, and mend it."
    )
    start = (
        "import aptness as ap\n\nap.plot.use_style()\n"
        f'data = ap.read("{student.file_stem}.csv")\nfit = ap.lm("{y} ~ {x}", data)\ndata.head()'
    )
    # In a fenced block, a name is never read as Markdown, HTML or mathematics.
    title = f"# Regression diagnostics worksheet\n\n```text\nFor {student.name} {student.id}\n```"
    cells = [("markdown", f"{title}\n\n{story}"), ("code", start)]
    key = {"planted": kind, "how": _PLANTED[kind], "size": check.size, "evidence": check.evidence}
    key["remedy"] = f"{check.remedy}"
    key["after the remedy"] = diagnose(report.remedied(), order="time").first or "nothing found"
    questions += [
        (
            "Which assumption fails? Show the plot that reveals it, and say why it is not another.",
            kind,
        ),
        ("Apply a remedy, and check the residuals again. Did it work?", "See remedy."),
    ]
    for i, (question, answer) in enumerate(questions, 1):
        cells += [
            ("markdown", f"## Question {i}\n\n{question}"),
            ("code", ""),
            ("markdown", "*Your answer:*"),
        ]
        key |= {f"question {i}": question, f"answer {i}": answer}
    return Sheet(fit.data.to_csv(index=False, lineterminator="\n").encode(), _notebook(cells), key)


def _detectable_fit(
    kind: str, x: str, y: str, level: float, scale: float, rng: np.random.Generator
) -> Fit:
    """Checked as the student will have it: rounded, and by the lesson's own test too."""
    while True:
        raw = puzzle(kind, _CASES, rng)
        data = pd.DataFrame({"time": raw["time"], x: raw["x"], y: level + scale * raw["y"]})
        fit = lm(f"{y} ~ {x}", data.round(2))
        test = diagnose(fit, order="time").checks[kind].test
        if shows_only(kind, fit) and test is not None and test.pvalue < 0.01:
            return fit


def _questions(fit: Fit, x: str, rng: np.random.Generator) -> list[tuple[str, str]]:
    """One question on each assumption, whatever was planted, in a variant of the student's own."""
    split, case = float(rng.choice([4, 4.5, 5, 5.5, 6, 6.5, 7])), int(rng.integers(_CASES))
    table, (b0, b1) = influence(fit), map(number, fit.b)
    worst = int(np.argmax(table["rstudent"].abs().to_numpy()))
    variance = [
        (
            f"the Brown-Forsythe test, with `{x}` ≤ {split:g} as the low group",
            lambda: brown_forsythe(fit, split=split),
        ),
        ("the studentized Breusch-Pagan test", lambda: breusch_pagan(fit)),
    ]
    order = [
        ("the two-sided Durbin-Watson test", lambda: durbin_watson(fit, alternative="two-sided")),
        ("the runs test", lambda: runs_test(fit)),
    ]
    shape = [
        ("the Shapiro-Wilk test", lambda: shapiro_wilk(fit)),
        ("the correlation test", lambda: normal_correlation_test(fit)),
        ("Lilliefors' test", lambda: lilliefors(fit)),
    ]
    questions = [
        (
            f"Give the fitted line, and the residual at `time` {case + 1}.",
            f"intercept {b0}, slope {b1}, residual {number(fit.e[case])}",
        ),
        ("Is the mean straight? Add Ŷ² to the model and test it.", curvature_test(fit).in_brief),
    ]
    for lead, options in (
        ("Is the variance constant?", variance),
        ("Are the errors independent?", order),
        ("Are the errors normal?", shape),
    ):
        name, test = options[rng.integers(len(options))]
        questions.append((f"{lead} Draw a suitable plot, and carry out {name}.", test().in_brief))
    deleted, cooks = table["rstudent"].iloc[worst], table["cooks"].iloc[worst]
    return [
        *questions,
        (
            "Which case has the largest studentized deleted residual in size? Give that residual "
            "and the case's Cook's distance.",
            f"time {worst + 1}, t = {number(deleted, 4)}, D = {number(cooks, 3)}",
        ),
    ]


def _notebook(cells: list[tuple[str, str]]) -> bytes:
    import nbformat

    makers: dict[str, Any] = {
        "markdown": nbformat.v4.new_markdown_cell,
        "code": nbformat.v4.new_code_cell,
    }
    notebook = nbformat.v4.new_notebook(
        cells=[makers[kind](source, id=f"cell-{i}") for i, (kind, source) in enumerate(cells)],
        metadata={
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}
        },
    )
    return f"{nbformat.writes(notebook)}\n".encode()
