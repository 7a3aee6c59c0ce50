"""A verdict in plain words: the evidence, the size of the departure, and where to read more."""

from dataclasses import dataclass, replace

from ..common.display import p_phrase
from ..common.errors import AptnessError
from ..stats.result import TestResult
from .problem import LEVEL, Problem
from .triage import DEPARTURES, Verdict


@dataclass(frozen=True)
class Check:
    """What a report says about one departure.

    Attributes:
        status: ``"found"``; ``"trivial"`` (real, but too small to matter); ``"explained"`` (its
            test fails only because of another departure); ``"clear"``, which is printed as
            "no evidence"; or ``"not judged"``.
        pvalue: The p-value after allowing for the other departures, or None.
        test: The lesson's own test on the fit as it stands, or None.
        evidence: Both of those, in words.
        size: How large the departure is, in words.
        lesson: The notebook that explains it.
        remedy: For a departure that was found, a line of code in ``ap`` and ``fit``.
        advice: What the remedy does.
    """

    status: str
    pvalue: float | None
    test: TestResult | None
    evidence: str
    size: str
    lesson: str
    remedy: str | None = None
    advice: str = ""

    @property
    def in_words(self) -> str:
        if self.status != "clear":
            return self.status
        return "borderline evidence" if self.is_borderline else "no evidence"

    @property
    def is_borderline(self) -> bool:
        return self.status == "clear" and self.pvalue is not None and self.pvalue <= 0.05


def describe(kind: str, verdict: Verdict, problem: Problem) -> Check:
    departure, finding, status = DEPARTURES[kind], verdict.finding, verdict.status
    if status == "not judged":
        return Check(status, None, None, f"Not judged: {finding.blind}.", "", departure.LESSON)
    try:
        test = departure.lesson_test(problem, finding)
    except AptnessError:  # the screen has still looked, and reports alone
        test = None

    names = (DEPARTURES[other].NAME for other in verdict.allowed_for)
    others = " and ".join(", ".join(names).rsplit(", ", 1))
    sentences = [] if test is None else [f"{test.method}: {test.in_brief}."]
    differs = test is None or (test.pvalue <= LEVEL) != (finding.pvalue <= LEVEL)
    if verdict.by_scale:
        if status == "found":
            sentences.append(f"Box-Cox test of another scale: {p_phrase(finding.pvalue)}.")
        sentences.append(
            "Another scale fits the data better than setting the far cases aside does."
        )
    elif status == "explained":
        sentences.append(f"The far cases have no gap before them, and come of {others}.")
    elif others or differs or kind in ("nonlinearity", "variance"):
        allowing = f", allowing for {others}" if others else ""
        sentences.append(f"{departure.SCREEN}{allowing}: {p_phrase(finding.pvalue)}.")
    check = Check(status, float(finding.pvalue), test, " ".join(sentences), "", departure.LESSON)

    if status == "clear" and others and test is not None and test.pvalue <= 0.05 < finding.pvalue:
        imitation = f"Probably an imitation, caused by {others}."
        return replace(check, status="explained", size=imitation)
    if status in ("clear", "explained"):
        return check
    size = departure.size_in_words(problem, finding)
    if status == "trivial":
        size += f" That is too small to matter: it takes {problem.fit.n:,} cases to see it."
    return replace(check, size=size)
