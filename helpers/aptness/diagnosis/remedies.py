"""Choosing among remedies. One is offered only if it helps its own screen, and never twice."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..common.errors import AptnessError
from ..model.fit import Fit
from . import scales
from .problem import Mended, Problem, Remedy, sample_of
from .responses import Response
from .triage import DEPARTURES, Verdicts, triage

MOST_STEPS = 5
_ON_A_SAMPLE = ("nonlinearity", "variance", "normality")  # these compete, by likelihood
_FAILURE_COST = 10  # in −2 ln L, for each of those screens that a remedy leaves failing


class Chooser:
    def __init__(self, problem: Problem, verdicts: Verdicts, response: Response | None) -> None:
        self.problem, self.verdicts, self.response = problem, verdicts, response
        self._judged: dict[str | None, Verdicts] = {}

    def remedy_for(self, kind: str) -> Remedy:
        fit, departure, finding = self.problem.fit, DEPARTURES[kind], self.verdicts[kind].finding
        is_special = self.response is not None and self.response.needs_another_model
        if fit.whiten.cholesky is not None and kind != "nonlinearity":
            return Remedy("These residuals are whitened by cov. Revise cov, and fit again.")
        is_spent = len(fit.remedies) >= MOST_STEPS or "robust" in fit.remedies
        is_hopeless = self.response is not None and self.response.is_hopeless
        if not (is_spent or is_hopeless or (is_special and kind == "outliers")):
            offered = [r for r in self._candidates(kind) if r.name not in fit.remedies]
            if kind in _ON_A_SAMPLE:
                chosen = self._best(kind, offered, must_cure=is_special)
            else:
                chosen = next((r for r in offered if kind != "outliers" or _works(r, fit)), None)
            if chosen is not None:
                return chosen
        if self.response is not None and is_special and kind != "independence":
            return Remedy(self.response.advice)
        return Remedy(departure.last_resort(self.problem, finding))

    def _candidates(self, kind: str) -> Iterator[Remedy]:
        if kind in _ON_A_SAMPLE:
            yield from self._scales
        yield from DEPARTURES[kind].remedies(self.problem, self.verdicts[kind].finding)

    @cached_property
    def _sample(self) -> Fit:
        """Remedies are tried without the outliers, which would otherwise choose among them."""
        far, fit = self.verdicts["outliers"], self.problem.fit
        try:
            return sample_of(fit, far.finding.where if far.status == "found" else ())
        except AptnessError:
            return sample_of(fit)

    @cached_property
    def _scales(self) -> list[Remedy]:
        return [found.as_remedy() for found in scales.search(self._sample, self.problem.fit)]

    def _best(self, kind: str, offered: list[Remedy], must_cure: bool) -> Remedy | None:
        """The simplest that fits and passes. A remedy's screens run only if it can still win."""
        trials = []
        for remedy in offered:
            try:
                mended = (remedy.trial or remedy.apply)(self._sample)  # type: ignore[misc]
            except AptnessError:  # it adds nothing, or too much for the rows
                continue
            if mended.df_resid >= 2:
                trials.append((_deviance(mended) + remedy.cost, remedy, mended))
        best, lowest = None, np.inf
        for score, remedy, mended in sorted(trials, key=lambda trial: trial[0]):
            if best is not None and score >= lowest:
                break
            failing = [] if mended.is_exact else self._failing(remedy, mended)
            if (must_cure and failing) or (
                kind in failing and not self._helps(kind, remedy, mended)
            ):
                continue
            if kind == "normality" and remedy.name == "scale" and set(failing) - {kind}:
                continue  # a straight, even fit is worth more than normal errors
            if best is None or score + _FAILURE_COST * len(failing) < lowest:
                best, lowest = remedy, score + _FAILURE_COST * len(failing)
        return best

    def _failing(self, remedy: Remedy, mended: Fit) -> list[str]:
        if remedy.code not in self._judged:
            self._judged[remedy.code] = triage(Problem(mended), quick=True)
        return [k for k in _ON_A_SAMPLE if self._judged[remedy.code][k].status == "found"]

    def _helps(self, kind: str, remedy: Remedy, mended: Fit) -> bool:
        departure, after = DEPARTURES[kind], self._judged[remedy.code][kind].finding
        before = self.verdicts[kind].finding
        if kind == "nonlinearity":
            # What is left may be in another predictor, or be large only beside far less noise.
            is_closer = _deviance(mended) < _deviance(self._sample) - 0.5 * mended.n
            if is_closer or (after.where != before.where and after.pvalue > before.pvalue):
                return True
        plain = departure.screen(Mended(Problem(self._sample), {}))
        worst = max(departure.badness(before), 0 if plain.blind else departure.badness(plain))
        return bool(departure.badness(after) < (0.5 if kind == "normality" else 0.8) * worst)


def _deviance(fit: Fit) -> float:
    """BIC: −2 ln L, and ln n for each coefficient."""
    weights = 0 if fit.whiten.weights is None else np.log(fit.whiten.weights).sum()
    return float(fit.n * np.log(max(fit.sse, 1e-300)) - weights + fit.p * np.log(fit.n))


def _works(remedy: Remedy, fit: Fit) -> bool:
    try:
        return remedy.apply is not None and remedy.apply(fit).df_resid >= 2
    except AptnessError:  # a level would be left with no case
        return False
