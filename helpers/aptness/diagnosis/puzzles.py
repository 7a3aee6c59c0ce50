"""Data sets with one hidden departure that can really be found, for practice and worksheets."""

import numpy as np
import pandas as pd

from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.fitting import lm
from ..stats.simulate import simulate
from .problem import Problem
from .report import diagnose
from .triage import DEPARTURES, triage

KINDS = ("none", *DEPARTURES)
_PLAIN_TO_SEE = 0.001
_CLUES = {
    "none": "Nothing was planted, so any pattern is chance.",
    "nonlinearity": "Against X, the residuals bend.",
    "variance": "Against X, the residuals fan out.",
    "independence": "In time order, the residuals stay on one side for long runs.",
    "outliers": "One case stands apart, and the rest look normal.",
    "normality": "The whole Q-Q plot bows, while the band against X stays level and even.",
}


def puzzle(kind: str, n: int, rng: np.random.Generator) -> pd.DataFrame:
    """A sample like ``simulate``'s in which ``diagnose`` finds this departure and no other."""
    if n < 40:
        raise AptnessError(f"n is {n}. A departure needs 40 cases or more to show reliably.")
    for _ in range(500):
        data = simulate(kind, n=n, strength=rng.uniform(0.7, 1), seed=rng).drop(columns="group")
        # Mirror images and a rotation in time keep one kind from always looking the same.
        errors = (data["y"] - 10 - 2 * data["x"]).to_numpy() * rng.choice([-1, 1])
        x = data["x"].to_numpy() if rng.random() < 0.5 else 11 - data["x"].to_numpy()
        turn = 0 if kind == "independence" else rng.integers(n)
        data = data.assign(x=np.roll(x, turn), y=np.roll(10 + 2 * x + errors, turn))
        if shows_only(kind, lm("y ~ x", data)):
            return data
    raise AptnessError(f"No sample of {n} cases showed {kind} plainly. Use a larger n.")


def shows_only(kind: str, fit: Fit) -> bool:
    """Whether the planted departure is plain, in row order, and no other comes near."""
    verdicts = triage(Problem(fit, "rows"))
    return all(
        verdict.status == "found" and verdict.finding.pvalue <= _PLAIN_TO_SEE
        if name == kind
        else verdict.status == "explained" or verdict.finding.pvalue > 0.1
        for name, verdict in verdicts.items()
    )


def evidence(kind: str, fit: Fit) -> str:
    """Why the answer is what it is."""
    if kind == "none":
        return _CLUES[kind]
    check = diagnose(fit, order="rows").checks[kind]
    return f"{_CLUES[kind]} {check.size} See lesson {check.lesson[:2]}."
