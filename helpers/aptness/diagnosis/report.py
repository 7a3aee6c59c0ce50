"""The report on one fit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..common.display import Block, Code, Heading
from ..common.errors import AptnessError, listing
from ..model.fit import Fit, counting_remark, row_remarks
from ..model.fitting import FitLike, diagnosable
from ..model.tables import FITTED
from ..stats.intervals import conf_int
from . import cautions, independence
from .checks import Check, describe
from .page import Page
from .problem import Problem
from .remedies import Chooser
from .responses import recognise
from .stakes import comparable, in_a_sentence, stakes_table
from .triage import DEPARTURES, first_of, triage

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW_CASES = 50
_LIMITS = (
    "Each departure is judged at the 1% level, so about 1 sound data set in 20 is flagged. No "
    "evidence is not proof. This report cannot see an omitted predictor that is not in the table."
)
_PLAINLY = {
    "nonlinearity": "The mean has the wrong shape, so the predictions are biased in places.",
    "variance": "The spread changes, so intervals are too wide here and too narrow there.",
    "independence": "The errors are not independent, so the usual intervals are not to be trusted.",
    "outliers": "Some cases do not follow the rest.",
    "normality": "The errors are not normal, which matters most for prediction intervals.",
}


def diagnose(fit: FitLike, *, order: str | None = None, groups: str | None = None) -> "Report":
    """Check a fit for five departures, say which to mend first, and what is at stake. Lesson 14.

    Args:
        fit: The fit to check.
        order: The time column, or ``"rows"``.
        groups: The column of clusters, such as subjects. With neither of these two, independence
            is not judged.

    Returns:
        A ``Report``.

    Example:
        >>> ap.diagnose(ap.lm("log_light ~ log_temp", ap.load("stars"))).suspects
        [11, 20, 30, 34]
    """
    if not isinstance(order, str | None):
        raise AptnessError("order is the name of a column, or 'rows'. Put the values in the data.")
    if not isinstance(groups, str | None):
        raise AptnessError("groups is the name of a column. Put the values in the data.")
    as_code = "fit" if isinstance(fit, Fit) else "ap.as_fit(fit)"
    return Report(diagnosable(fit), order, as_code, groups)


class Report(Page):
    """What ``diagnose`` found.

    Attributes:
        first: The departure to mend first: ``"nonlinearity"``, ``"variance"``,
            ``"independence"``, ``"outliers"``, ``"normality"`` or None.
        checks: A ``Check`` for each of those five names.
        suspects: The labels of the cases judged to be outliers, in row order.
        influential: The labels of cases with Cook's distance above 0.5, or that move a coefficient
            by more than its standard error, or by 1.7 as a pair; the largest Cook's distance first.
        collinear: The terms whose variance inflation factor is above 10, with that factor.
        remarks: What the kind of response and the table's unused columns suggest.
        fit: The fit that was checked.
    """

    _alt = (
        "The data with the fit, four plots of its residuals, and the intervals that are at stake."
    )

    def __init__(
        self, fit: Fit, order: str | None, as_code: str = "fit", groups: str | None = None
    ) -> None:
        self.fit, self.order, self.groups, self._fits = fit, order, groups, [fit]
        problem = Problem(fit, order, groups)
        verdicts = triage(problem)
        found = [kind for kind, verdict in verdicts.items() if verdict.status == "found"]
        self.first = first_of(verdicts, fit)
        self._response = recognise(fit, has_fan="variance" in found)
        chooser = Chooser(problem, verdicts, self._response)
        self._remedies = {kind: chooser.remedy_for(kind) for kind in found}
        self.checks: dict[str, Check] = {k: describe(k, v, problem) for k, v in verdicts.items()}
        for kind, remedy in self._remedies.items():
            code = remedy.code_for(as_code)
            self.checks[kind] = replace(self.checks[kind], remedy=code, advice=remedy.advice)

        self._far = sorted(verdicts["outliers"].finding.where) if "outliers" in found else []
        self._heavy = list(cautions.influential(fit))
        self.suspects, self.influential = fit.cases_at(self._far), fit.cases_at(self._heavy)
        self.collinear = cautions.collinear(fit)
        self._tangled = cautions.severely_collinear(fit) if self.collinear else []
        is_ordinary = self._response is None or not self._response.needs_another_model
        self._rescale = cautions.better_scale(fit, as_code) if is_ordinary and not found else []
        self._unused = cautions.unused_columns(problem)
        self.remarks = ([self._response.advice] if self._response else []) + self._unused
        self._dependence = independence.honest_method(problem)
        places = sorted(
            (verdicts[kind].finding.pvalue, verdicts[kind].finding.where or FITTED)
            for kind in ("nonlinearity", "variance")
        )
        drawable = [
            *problem.axes,
            *(k for k, codes in problem.categories.items() if codes.max() < 30),
        ]
        named = [where for pvalue, where in places if pvalue < 0.05] + drawable[-1:] * (
            len(drawable) == 1
        )
        self.telling_predictor = next((where for where in named if where in drawable), FITTED)

    def remedied(self) -> Fit:
        """The fit after the remedy for ``first``, or the same fit if nothing was found.

        Where no line of code helps, it raises an ``AptnessError`` that holds the advice.
        """
        if self.first is None:
            return self.fit
        remedy = self._remedies[self.first]
        if remedy.apply is None:
            raise AptnessError(f"No one line mends this fit. {remedy.advice}")
        return remedy.apply(self.fit)

    @cached_property
    def stakes(self) -> pd.DataFrame:
        """``coef``, ``lower`` and ``upper``, by term and then by analysis."""
        fit, checks = self.fit, self.checks
        analyses: dict[str, Callable[[], pd.DataFrame]] = {"as fitted": partial(conf_int, fit)}
        if checks["independence"].status == "found":
            honest = "cluster" if self.groups else "Newey-West"
            analyses[f"with {honest} errors"] = partial(conf_int, fit, **self._dependence)
        elif checks["variance"].status == "found" or checks["variance"].is_borderline:
            analyses["with HC3 errors"] = partial(conf_int, fit, method="hc3")
        if at := self._far or self._heavy:
            name = "without the suspects" if self._far else "without the influential cases"
            analyses[name] = lambda: conf_int(fit.without(rows=fit.design.rows[at].tolist()))
        if self.first not in (None, "outliers") and checks[self.first].remedy:
            analyses["after the remedy"] = lambda: comparable(fit, self.remedied())
        return stakes_table(analyses)

    @property
    def verdict(self) -> str:
        """The report's opening, in plain words."""
        return " ".join([self._headline() + ".", *self._opening()])

    def _headline(self) -> str:
        if self.first is not None:
            return f"Mend first: {self.first}"
        if self._worries():
            return "No assumption is seen to fail, but do not trust this fit yet"
        clear = "clear " * any(check.is_borderline for check in self.checks.values())
        return f"No {clear}evidence of trouble, as far as these checks can see"

    def _opening(self) -> list[str]:
        words = []
        if self.first is not None:
            check = self.checks[self.first]
            far = f" Look at {listing(self.suspects)}." * (self.first == "outliers")
            words += [_PLAINLY[self.first] + far, check.advice]
            words += ["Then diagnose again."] * bool(check.remedy)
            words += [f"But an omitted column may be the real cause. {r}" for r in self._unused[:1]]
        else:
            words += self._worries()
        if borderline := [kind for kind, check in self.checks.items() if check.is_borderline]:
            names = " and of ".join(DEPARTURES[kind].NAME for kind in borderline)
            words.append(f"There is borderline evidence of {names}.")
        if self.first is None and self.fit.n < _FEW_CASES:
            words.append(
                f"With only {self.fit.n} cases the checks have low power: they catch only a "
                "glaring departure, so look at the plots."
            )
        return words

    def _worries(self) -> list[str]:
        worries, fit = [], self.fit
        if len(alone := fit.data.index[fit.h == 1]):
            worries.append(
                f"A coefficient rests wholly on {listing(alone)}, with leverage 1, and nothing in "
                "the data can check it."
            )
        if self.influential:
            worries.append(
                f"The coefficients lean on {listing(self.influential)}: check what is recorded "
                "there, and report the fit both ways."
            )
        if "robust" in fit.remedies:
            worries.append(
                "These checks saw the residuals only after the robust weights had shrunk the large "
                "ones. For a new case, use ap.prediction_interval with method='empirical'."
            )
        if self._tangled:
            worries.append(
                f"{listing(self._tangled)}: so collinear that the data cannot tell their effects "
                "apart. Predict only within the data, or keep fewer of them."
            )
        if self._response is not None and self._response.needs_another_model:
            worries.append(f"A {self._response.kind} response needs another kind of model.")
        return worries + self._rescale + self._unused[:1]

    def to_dict(self) -> dict[str, Any]:
        """The report as plain values that ``json.dumps`` takes."""
        fields = ("status", "pvalue", "evidence", "size", "lesson", "remedy", "advice")
        return {
            "formula": self.fit.formula,
            "n": self.fit.n,
            "coef": self.fit.coef.to_dict(),
            "verdict": self.verdict,
            "first": self.first,
            "checks": {k: {f: getattr(c, f) for f in fields} for k, c in self.checks.items()},
            "suspects": _plain(self.suspects),
            "influential": _plain(self.influential),
            "collinear": self.collinear,
            "stakes": self.stakes.reset_index().to_dict("records"),
            "at stake": in_a_sentence(self.stakes),
            "dropped": _plain(self.fit.dropped.tolist()),
            "notes": [*self.remarks, *self._notes()],
        }

    def _notes(self) -> list[str]:
        return [*self.fit.notes, *row_remarks(self.fit), _LIMITS]

    def _draw(self, figure: "Figure") -> None:
        from ..plot.sheets import draw_report

        cases, stakes = (self.suspects or self.influential)[:5], self._stakes_plots()[0]
        draw_report(figure, self.fit, self.telling_predictor, self.order, cases, stakes)

    def _content(self) -> tuple[str, Sequence[Block]]:
        blocks: list[Block] = [Heading(self._headline())]
        blocks += [" ".join(self._opening())] * bool(self._opening())
        if self.first and (code := self.checks[self.first].remedy):
            blocks.append(Code(code))
        if stakes := self._stakes_blocks():
            blocks += [Heading("What is at stake"), *stakes]
        for kind, check in self.checks.items():
            blocks.append(Heading(f"{kind.capitalize()}: {check.in_words} (lesson {check.lesson})"))
            is_said = kind == self.first
            parts = [check.size, check.evidence, "" if is_said else check.advice]
            blocks.append(" ".join(filter(None, parts)))
            blocks += [Code(check.remedy)] if check.remedy and not is_said else []
        blocks += [
            Heading("Cases, terms and other columns"),
            self._cases_and_terms(),
            *(remark for remark in self.remarks if remark not in self._unused[:1]),
        ]
        title = f"Diagnosis of {self.fit.formula}, {self.fit.n:,} cases"
        return title, [*blocks, *counting_remark(self.fit), *self._notes()]

    def _cases_and_terms(self) -> str:
        cases = listing(self.influential) or "none"
        if self.fit.whiten.cholesky is not None:
            cases = "not judged with correlated errors"
        inflated = listing(f"{term} (VIF {value:.0f})" for term, value in self.collinear.items())
        if inflated and not self._tangled:
            inflated += ", which comes only of powers, products or indicators, and does no harm"
        terms = inflated or "none"
        return f"Influential cases (lesson 08): {cases}. Collinear terms (lesson 16): {terms}."


def _plain(labels: list[Any]) -> list[Any]:
    return [label if isinstance(label, int | str) else str(label) for label in labels]
