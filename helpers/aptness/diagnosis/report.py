"""The report on one fit, and two reports side by side."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..common.display import Block, Code, Heading, Shown, p_phrase
from ..common.errors import AptnessError, listing
from ..common.files import write_whole
from ..model.fit import Fit, row_remarks
from ..model.fitting import FitLike, diagnosable
from ..model.tables import FITTED
from ..model.variables import ordering
from ..stats.influence import influence
from ..stats.omitted import vif
from .checks import NAMES, Check, describe
from .remedies import BINARY_ADVICE, is_binary, remedy_for
from .triage import DEPARTURES, first_of, triage

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIMITS = (
    "Each departure is judged at the 1% level, so about 1 sound data set in 20 is flagged. A clear "
    "check is not proof, least of all with few cases. This report cannot see an omitted predictor "
    "that it was not given: plot the residuals against anything else you know (lesson 09)."
)
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere }}
img {{ max-width: 100% }}
table {{ border-collapse: collapse; margin: 1rem 0 }}
th, td {{ padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #ddd }}
pre {{ background: #f3f3f3; padding: .5rem; white-space: pre-wrap }}
</style></head><body><h1>{title}</h1>{report}
<img alt="{alt}" src="data:image/png;base64,{picture}">{fits}</body></html>
"""


def diagnose(fit: FitLike, *, order: str | None = None) -> "Report":
    """Check a fit for the five departures, and say which to mend first. Lesson 14.

    Args:
        fit: The fit to check.
        order: The time column, or ``"rows"``. Without it, independence is not judged.

    Returns:
        A ``Report``.

    Example:
        >>> ap.diagnose(ap.lm("riders ~ maps", ap.load("transit"))).first
        'nonlinearity'
    """
    if not isinstance(order, str | None):
        raise AptnessError("order is the name of a column, or 'rows'. Put the values in the data.")
    as_code = "fit" if isinstance(fit, Fit) else "ap.as_fit(fit)"
    return Report(diagnosable(fit), order, as_code)


class _Page(Shown):
    """Something with a sheet of plots, which can be saved as one HTML page."""

    _alt: str
    _fits: list[Fit]

    def _draw(self, figure: "Figure") -> None:
        raise NotImplementedError

    def figure(self) -> "Figure":
        """The sheet of plots, as a new pyplot figure."""
        import matplotlib.pyplot as plt

        self._draw(figure := plt.figure())
        return figure

    def png(self) -> bytes:
        """The sheet of plots, as a PNG."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        from ..plot.png import quick_png

        canvas = FigureCanvasAgg(Figure(dpi=110))
        self._draw(canvas.figure)
        canvas.draw()
        return quick_png(np.asarray(canvas.buffer_rgba()))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write one self-contained HTML page. An existing file stays unless ``overwrite``."""
        page = _PAGE.format(
            title=escape(f"Regression diagnostics: {self._fits[0].formula}"),
            report=self._repr_html_(),
            alt=self._alt,
            picture=base64.b64encode(self.png()).decode(),
            fits="".join(fit._repr_html_() for fit in self._fits),
        )
        return write_whole(Path(path), page.encode(), overwrite=overwrite)


class Report(_Page):
    """What ``diagnose`` found.

    Attributes:
        first: The departure to mend first: ``"nonlinearity"``, ``"variance"``,
            ``"independence"``, ``"outliers"``, ``"normality"`` or None.
        checks: A ``Check`` for each of those five names.
        influential: The labels of cases with Cook's distance above 0.5, or that move a coefficient
            by more than its standard error; the largest Cook's distance first.
        collinear: The terms whose variance inflation factor is above 10, with that factor.
        fit: The fit that was checked.
    """

    _alt = "Six plots of the residuals: trend, spread, normality, leverage, shape and order."

    def __init__(self, fit: Fit, order: str | None, as_code: str = "fit") -> None:
        self.fit, self.order, self._fits = fit, order, [fit]
        self.verdicts = triage(fit, ordering(fit, order)[0], ordered=order is not None)
        self.first = first_of(self.verdicts)
        self._remedies = {
            kind: remedy_for(kind, fit, self.verdicts, order, as_code)
            for kind in DEPARTURES
            if self.verdicts[kind].status == "found"
        }
        self.checks: dict[str, Check] = {}
        for kind in DEPARTURES:
            self.checks[kind] = describe(kind, self.verdicts[kind], fit, order)
            if remedy := self._remedies.get(kind):
                self.checks[kind] = replace(
                    self.checks[kind], remedy=remedy.code, advice=remedy.advice
                )
        self.influential = _influential(fit)
        factors = vif(fit) if len(fit.design.slopes) > 1 else pd.Series(dtype=float)
        self.collinear: dict[str, float] = factors[factors > 10].to_dict()

    def remedied(self) -> Fit:
        """The fit after the remedy for ``first``, or the same fit if nothing needs mending."""
        if self.first is None:
            return self.fit
        remedy = self._remedies[self.first]
        if remedy.apply is None:
            raise AptnessError(f"No one line mends this fit. {remedy.advice}")
        return remedy.apply()

    def to_dict(self) -> dict[str, Any]:
        """The report as plain values that ``json.dumps`` takes."""
        fields = ("status", "pvalue", "evidence", "size", "lesson", "remedy", "advice")
        return {
            "formula": self.fit.formula,
            "n": self.fit.n,
            "coef": self.fit.coef.to_dict(),
            "first": self.first,
            "checks": {k: {f: getattr(c, f) for f in fields} for k, c in self.checks.items()},
            "influential": _plain(self.influential),
            "collinear": self.collinear,
            "dropped": _plain(self.fit.dropped.tolist()),
            "notes": self._notes(),
        }

    def _notes(self) -> list[str]:
        binary = [BINARY_ADVICE] if self.first is None and is_binary(self.fit) else []
        return [*binary, *self.fit.notes, *row_remarks(self.fit), _LIMITS]

    def telling_predictor(self) -> str:
        """The predictor most worth plotting the residuals against."""
        findings = [self.verdicts[kind].finding for kind in ("nonlinearity", "variance")]
        named = [f.where for f in sorted(findings, key=lambda f: f.pvalue) if f.where]
        plottable = [
            v.key
            for v in self.fit.design.variables.values()
            if v.kind == "number" or v.values.nunique() <= 30
        ]
        return next((name for name in [*named, *plottable] if name in plottable), FITTED)

    def _draw(self, figure: "Figure") -> None:
        from ..plot.sheets import draw_report

        draw_report(figure, self.fit, self.telling_predictor(), self.order)

    def _content(self) -> tuple[str, Sequence[Block]]:
        if self.first is None:
            blocks: list[Block] = [
                Heading("Nothing needs mending, as far as these checks can see.")
            ]
        else:
            blocks = [
                Heading(f"Mend first: {self.first}"),
                f"Deal with {NAMES[self.first]}, then diagnose again.",
            ]
        for kind, check in self.checks.items():
            blocks.append(Heading(f"{kind.capitalize()}: {check.status} (lesson {check.lesson})"))
            blocks.append(" ".join(filter(None, [check.size, check.evidence, check.advice])))
            blocks += [Code(check.remedy)] if check.remedy else []
        blocks.append(Heading("Cases and terms"))
        if self.fit.whiten.cholesky is not None:
            cases = "not judged with correlated errors"
        else:
            cases = listing(self.influential) or "none"
        inflated = listing(f"{term} (VIF {value:.0f})" for term, value in self.collinear.items())
        blocks.append(
            f"Influential cases (lesson 08): {cases}. "
            f"Collinear terms (lesson 09): {inflated or 'none'}."
        )
        if self.fit.data.index.name is None and 0 in self.fit.data.index[:1].append(
            self.fit.dropped
        ):
            blocks.append("Cases are named by their row labels, which count from 0.")
        title = f"Diagnosis of {self.fit.formula}, {self.fit.n:,} cases"
        return title, [*blocks, *self._notes()]


def compare(before: FitLike, after: FitLike, *, order: str | None = None) -> "BeforeAfter":
    """Diagnose two fits and set the results side by side. Lesson 14.

    Args:
        before: A fit, or its report.
        after: Another, such as that after a remedy.
        order: As in ``diagnose``. By default, that of the first report.

    Returns:
        A ``BeforeAfter``.

    Example:
        >>> report = ap.diagnose(ap.lm("riders ~ maps", ap.load("transit")))
        >>> ap.compare(report, report.remedied()).table.loc["mend first"].tolist()
        ['nonlinearity', 'nothing']
    """
    if order is None and isinstance(before, Report):
        order = before.order
    reports = [r if isinstance(r, Report) else diagnose(r, order=order) for r in (before, after)]
    return BeforeAfter(*reports)


class BeforeAfter(_Page):
    """The outcome of ``compare``.

    Attributes:
        before: The first report.
        after: The second report.
        table: Each departure's status and p-value in both.
    """

    _alt = "Residual, scale-location, Q-Q and sequence plots: before above, and after below."

    def __init__(self, before: Report, after: Report) -> None:
        self.before, self.after, self._fits = before, after, [before.fit, after.fit]
        self.table = pd.DataFrame({"before": _summary(before), "after": _summary(after)})

    def _draw(self, figure: "Figure") -> None:
        from ..plot.sheets import draw_comparison

        reports = (self.before, self.after)
        draw_comparison(
            figure, self._fits, self.before.telling_predictor(), [r.order for r in reports]
        )

    def _content(self) -> tuple[str, Sequence[Block]]:
        allowing = "Each p-value allows for the other departures that were found."
        same_scale = self.before.fit.response == self.after.fit.response
        caution = [] if same_scale else ["The responses differ, so do not compare R² or √MSE."]
        return "Before and after", [self.table, allowing, *self.after.fit.notes, *caution]


def _summary(report: Report) -> dict[str, str]:
    cells = {
        kind: check.status + ("" if check.pvalue is None else f", {p_phrase(check.pvalue)}")
        for kind, check in report.checks.items()
    }
    return {"model": report.fit.formula, **cells, "mend first": report.first or "nothing"}


def _influential(fit: Fit) -> list[Any]:
    if fit.whiten.cholesky is not None:
        return []
    table = influence(fit)
    cooks, dfbetas = table["cooks"].to_numpy(), table.iloc[:, -fit.p :].to_numpy()
    rows = np.flatnonzero((cooks > 0.5) | (np.abs(dfbetas) > 1).any(axis=1))
    return table.index[rows[np.argsort(-cooks[rows], kind="stable")]].tolist()


def _plain(labels: list[Any]) -> list[Any]:
    return [label if isinstance(label, int | str) else str(label) for label in labels]
