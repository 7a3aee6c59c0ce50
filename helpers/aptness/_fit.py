"""A fitted linear model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ._design import INTERCEPT, Design, require_finite
from ._display import Block, Shown, number, p_phrase, p_text
from ._errors import AptnessError, listing, rows_named, unknown
from ._qr import QR, Array
from ._whitening import Whitener, per_row


class Fit(Shown):
    """A least-squares fit, as ``lm`` returns it.

    Attributes:
        formula: The model, as text.
        response: The name of Y.
        n: The number of cases used.
        p: The number of coefficients, the intercept included.
        df_resid: n − p.
        sse: The sum of squared residuals, after whitening if there are weights or a ``cov``.
        mse: SSE/(n − p).
        data: The rows that were used, with all their columns.
        dropped: The labels of the rows left out for a missing value or a zero weight.
        notes: What the display says about how the fit was made.
    """

    def __init__(
        self,
        design: Design,
        y: Array,
        response: str,
        right: str,
        whiten: Whitener,
        notes: Sequence[str] = (),
        qr: QR | None = None,
    ) -> None:
        self.n, self.p = design.X.shape
        if self.n <= self.p:
            raise AptnessError(
                f"There are {self.n} usable rows for {self.p} coefficients, which leaves nothing "
                "to estimate the error from. Use more rows or fewer terms."
            )
        self._design, self._y, self._right, self._whiten = design, y, right, whiten
        self._qr = qr or _full_rank_qr(whiten(design.X), design.terms)
        self._b = self._qr.solve(whiten(y))
        self._e = self._qr.residual(whiten(y))  # whitened
        self.response, self.formula = response, f"{response} ~ {right}"
        self.data, self.dropped, self.notes = design.data, design.dropped, tuple(notes)
        self.df_resid = self.n - self.p
        self.sse = float(self._e @ self._e)
        self.mse = self.sse / self.df_resid

    @property
    def coef(self) -> pd.Series:
        """The estimated coefficients, by term."""
        return pd.Series(self._b, self._design.terms, name="coef")

    @property
    def se(self) -> pd.Series:
        """The coefficients' standard errors, by term."""
        variances = self.mse * self._qr.unscaled_variances
        return pd.Series(np.sqrt(variances), self._design.terms, name="se")

    @property
    def y(self) -> pd.Series:
        """The response, by row label."""
        return self._by_row(self._y, self.response)

    @property
    def X(self) -> pd.DataFrame:
        """The design matrix, with a column for each coefficient."""
        return pd.DataFrame(self._design.X, self.data.index, self._design.terms)

    @property
    def fitted(self) -> pd.Series:
        """The fitted values ŷ, by row label."""
        return self._by_row(self._fitted, "fitted")

    @property
    def resid(self) -> pd.Series:
        """The residuals y − ŷ, by row label."""
        return self._by_row(self._whiten.undo(self._e), "resid")

    @property
    def whitened_resid(self) -> pd.Series:
        """The residuals that diagnostics use: √w·e with weights, K⁻¹e with a ``cov``, else e."""
        return self._by_row(self._e, "whitened_resid")

    @property
    def leverage(self) -> pd.Series:
        """The diagonal of the hat matrix of the whitened design, by row label."""
        return self._by_row(self._qr.leverage, "leverage")

    @property
    def weights(self) -> pd.Series | None:
        """The weights of a weighted fit, by row label."""
        w = self._whiten.weights
        return None if w is None else self._by_row(w, "weights")

    @property
    def sigma(self) -> float:
        """√MSE, the estimate of the errors' standard deviation."""
        return float(np.sqrt(self.mse))

    @property
    def r2(self) -> float:
        """R². Without an intercept it is uncentred: it compares the fit with predicting 0."""
        return 1 - self.sse / self._ssto if self._ssto else float("nan")

    @property
    def adj_r2(self) -> float:
        """R² adjusted for the number of coefficients."""
        return 1 - (1 - self.r2) * (self.n - self._has_intercept) / self.df_resid

    @property
    def table(self) -> pd.DataFrame:
        """Each term's ``coef``, ``se``, ``t`` and two-sided ``p``."""
        return coefficient_table(self, self.se)

    @property
    def anova(self) -> pd.DataFrame:
        """``df``, ``SS``, ``MS``, ``F`` and ``p`` for Regression, Error and Total."""
        df, ssr = self.p - self._has_intercept, max(self._ssto - self.sse, 0.0)
        msr = ssr / df if df else np.nan
        F = np.nan if self._is_exact else msr / self.mse
        return pd.DataFrame(
            {
                "df": [df, self.df_resid, df + self.df_resid],
                "SS": [ssr, self.sse, self._ssto],
                "MS": [msr, self.mse, np.nan],
                "F": [F, np.nan, np.nan],
                "p": [stats.f.sf(F, df, self.df_resid), np.nan, np.nan],
            },
            index=["Regression", "Error", "Total"],
        )

    def predict(self, data: Any) -> pd.Series:
        """The fitted mean for new rows, given as a DataFrame or a dict of columns or values."""
        if isinstance(data, dict) and all(np.ndim(value) == 0 for value in data.values()):
            data = [data]
        new = pd.DataFrame(data).rename(columns=str)
        return pd.Series(self._design.matrix_for(new) @ self._b, new.index, name="predicted")

    def with_response(self, y: Any, name: str | None = None) -> "Fit":
        """The same model fitted to another response. It reuses the QR, so simulations are quick."""
        if not (isinstance(y, np.ndarray) and y.shape == (self.n,)):
            y = per_row(y, self.data.index, "The response")
        values, name = np.array(y, dtype=float), name or self.response
        require_finite(values[:, None], [name], self.data.index)
        return Fit(self._design, values, name, self._right, self._whiten, qr=self._qr)

    def with_terms(self, terms: str) -> "Fit":
        """The fit with more terms, such as ``"I(x**2)"``; same rows, response and weights."""
        right = f"{self._right} + {terms}"
        design = self._design.extended(terms)
        return Fit(design, self._y, self.response, right, self._whiten)

    def without(self, cases: Any) -> "Fit":
        """The fit with some rows really deleted, given as a list of their labels."""
        labels = self.data.index
        cases = list(cases) if pd.api.types.is_list_like(cases) else [cases]
        for case in cases:
            if case not in labels:
                raise unknown("case", case, labels[:1000])
        keep = ~labels.isin(cases)
        design = replace(self._design, X=self._design.X[keep], data=self.data[keep])
        notes = [f"Set aside: {rows_named(labels[~keep])}."] if cases else []
        whiten = self._whiten.of_rows(keep)
        return Fit(design, self._y[keep], self.response, self._right, whiten, notes)

    @cached_property
    def _fitted(self) -> Array:
        # Xb, not y − e: equal rows of X then have exactly equal fitted values.
        return sum(
            (x * b for x, b in zip(self._design.X.T, self._b, strict=True)), np.zeros(self.n)
        )

    @property
    def _has_intercept(self) -> bool:
        return INTERCEPT in self._design.terms

    @cached_property
    def _ssto(self) -> float:
        y = self._whiten(self._y)
        if self._has_intercept:
            one = self._whiten(np.ones(self.n))
            y = y - one * (one @ y) / (one @ one)
        return float(y @ y)

    @cached_property
    def _is_exact(self) -> bool:
        """Whether the residuals are no larger than the rounding error of computing them."""
        return bool(np.sqrt(self.sse) <= 2e-14 * (np.abs(self._b) @ self._qr.lengths))

    def _by_row(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self.data.index, name=name)

    def _content(self) -> tuple[str, Sequence[Block]]:
        title = f"{self._whiten.kind} least squares: {self.formula}"
        remarks = [*self.notes, *row_remarks(self)]
        if self._is_exact:
            exact = "The model fits exactly, so there are no residuals to examine."
            return title, [self.coef.to_frame(), exact, *remarks]
        table, overall = self.table, self.anova.loc["Regression"]
        summary = {
            "n": self.n,
            "√MSE": self.sigma,
            "R²" if self._has_intercept else "R² (uncentred)": number(round(self.r2, 4)),
            "adjusted R²": number(round(self.adj_r2, 4)),
        }
        if overall["df"]:
            name = f"F({overall['df']:.0f}, {self.df_resid})"
            summary[name] = f"{number(overall['F'])}, {p_phrase(overall['p'])}"
        return title, [table.assign(p=table["p"].map(p_text)), summary, *remarks]


def coefficient_table(fit: Fit, se: pd.Series) -> pd.DataFrame:
    t = fit.coef * np.nan if fit._is_exact else fit.coef / se
    p = 2 * stats.t.sf(np.abs(t), fit.df_resid)
    return pd.DataFrame({"coef": fit.coef, "se": se, "t": t, "p": p})


def row_remarks(fit: Fit) -> list[str]:
    """What a reader should know about rows that were dropped, or that fit themselves."""
    remarks = []
    if len(fit.dropped):
        remarks.append(f"Left out for a missing value or a zero weight: {rows_named(fit.dropped)}.")
    if len(alone := fit.data.index[fit._qr.leverage == 1]):
        remarks.append(
            f"Leverage is 1 in {rows_named(alone)}: the fit passes through such a row whatever "
            "its Y, so its deletion measures are undefined (NaN)."
        )
    return remarks


def _full_rank_qr(X: Array, terms: list[str]) -> QR:
    qr = QR.of(X)
    j = qr.first_redundant
    if j is None:
        return qr
    shares = np.abs(np.linalg.solve(qr.R[:j, :j], qr.R[:j, j])) * qr.lengths[:j]
    parts = [term for term, s in zip(terms, shares, strict=False) if s > 1e-7 * qr.lengths[j]]
    if parts in ([], [INTERCEPT]):
        cause = "it is the same in every row"
    else:
        cause = f"it is a linear combination of {listing(parts)}"
    raise AptnessError(f"{terms[j]} is redundant: {cause}. Take it out of the formula.")
