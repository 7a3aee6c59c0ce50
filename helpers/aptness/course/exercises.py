"""Checking a student's answer to an exercise."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.display import Block, Shown
from ..common.errors import require_choice
from .paths import DATA

ROUNDED = "That is right as far as it goes, but it is rounded too far. Give more digits."


@dataclass(frozen=True, repr=False)
class Feedback(Shown):
    """The outcome of ``check``.

    Attributes:
        correct: True, False, or None while the exercise is unanswered.
        message: Why the answer is right, or a hint.
    """

    exercise: str
    correct: bool | None
    message: str

    def _content(self) -> tuple[str, Sequence[Block]]:
        verdict = {True: "✓ Right", False: "Not yet", None: "Your turn"}[self.correct]
        return f"Exercise {self.exercise}: {verdict}", [self.message]


def exercises() -> dict[str, dict[str, Any]]:
    found = {}
    for path in sorted((DATA / "answers").glob("*.toml")):
        for number, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
            found[f"{path.stem.lstrip('0')}.{number}"] = entry
    return found


def check(exercise: str, answer: Any) -> Feedback:
    """Say whether the answer to an exercise is right, or give a hint. Lesson 00.

    Args:
        exercise: Its number, such as ``"4.1"``.
        answer: A number, or one of the words that the exercise offers.

    Returns:
        Feedback, with ``correct`` and a ``message``.

    Example:
        >>> ap.check("4.3", "C").correct
        False
    """
    known, exercise = exercises(), str(exercise).lstrip("0")
    require_choice("exercise", exercise, known)
    entry = known[exercise]
    if answer is None or answer is Ellipsis:
        return Feedback(exercise, None, "Put your answer in place of None and run this cell again.")
    if isinstance(entry["answer"], str):
        given = _words(answer)
        choices = entry.get("choices", [])
        if choices and given not in map(_words, choices):
            options = ", ".join(f'"{choice}"' for choice in choices)
            return Feedback(exercise, False, f"Answer with one of: {options}.")
    else:
        given = _number(answer)
        if given is None:
            problem = f"The answer is one number, and this is a {type(answer).__name__}."
            if hasattr(answer, "pvalue"):
                problem += " Take one number from it, such as its .statistic or its .pvalue."
            return Feedback(exercise, False, problem)

    def matches(expected: Any) -> bool:
        if isinstance(expected, str):
            return bool(given == _words(expected))
        return bool(abs(given - expected) <= entry["tolerance"])

    if matches(entry["answer"]):
        return Feedback(exercise, True, entry["right"])
    hints = (slip["hint"] for slip in entry.get("slips", []) if matches(slip["answer"]))
    is_rough = not isinstance(given, str) and given in roundings(entry["answer"])
    return Feedback(exercise, False, next(hints, ROUNDED if is_rough else entry["hint"]))


def roundings(exact: float) -> list[float]:
    """The answer with one significant digit, with two, and so on."""
    return [float(f"{exact:.{digits}e}") for digits in range(12)]


def _words(answer: Any) -> Any:
    return " ".join(str(answer).casefold().split())


def _number(answer: Any) -> Any:
    try:
        values = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        return None
    return values.item() if values.size == 1 else None
