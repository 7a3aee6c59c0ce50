"""What can mislead though no assumption fails: a few cases, collinearity, scale, unused columns."""

import numpy as np
import pandas as pd
from scipy import special, stats

from ..common.arrays import Array
from ..common.display import p_phrase
from ..common.errors import AptnessError
from ..model.fit import Fit
from ..model.spelling import quoted
from ..model.tables import Variable
from ..stats.influence import influence
from ..stats.omitted import vif
from . import scales
from .independence import in_clusters
from .problem import LEVEL, Mended, Problem, sample_of

_MOST_COLUMNS, _LEAST_SHARE = 60, 0.03


def influential(fit: Fit) -> Array:
    """Positions with Cook's distance above 0.5 or DFBETAS above 1, and pairs that pull together."""
    if fit.whiten.cholesky is not None:
        return np.array([], int)
    table = influence(fit)
    cooks, dfbetas = table["cooks"].to_numpy(), table.iloc[:, -fit.p :].to_numpy()
    rows = np.flatnonzero((cooks > 0.5) | (np.abs(dfbetas) > 0.6).any(axis=1))
    named = (cooks[rows] > 0.5) | (np.abs(dfbetas[rows]) > 1).any(axis=1)
    for pull in np.hstack([dfbetas[rows], -dfbetas[rows]]).T:
        pair = np.argsort(-pull)[:2]
        named[pair] |= len(pair) == 2 and pull[pair].min() > 0.6 and pull[pair].sum() > 1.7
    return rows[named][np.argsort(-cooks[rows[named]], kind="stable")]


def collinear(fit: Fit) -> dict[str, float]:
    factors = vif(fit) if len(fit.design.slopes) > 1 else pd.Series(dtype=float)
    return dict(factors[factors > 10].to_dict())


def severely_collinear(fit: Fit) -> list[str]:
    """The numeric terms that stay collinear without squares and products, which centring mends."""
    design = fit.design
    firsts = [term for name in design.variables for term in design.own_terms(name)[:1]]
    columns = [c for t in firsts for c in (t.columns if t.is_categorical else t.columns[:1])]
    numeric = [t.columns[0] for t in firsts if not t.is_categorical]
    if len(firsts) < 2:
        return []
    plain = fit if columns == design.slopes else fit.changed(design=design.of_columns(columns))
    return [name for name in collinear(plain) if name in numeric]


def better_scale(fit: Fit, as_code: str) -> list[str]:
    """Several mild symptoms can share one cause. Its likelihood then shows what no screen does."""
    sample = sample_of(fit)
    best = next(iter(scales.search(sample, fit)), None)
    if best is None or sample.n * np.log(sample.sse) - best.score < max(10, 0.05 * sample.n):
        return []
    remedy = best.as_remedy()
    code = remedy.code_for(as_code)
    return [f"Another scale fits clearly better. {remedy.advice} Compare the answers with {code}."]


def unused_columns(problem: Problem) -> list[str]:
    """A sentence for each of the other columns that the residuals follow most."""
    whole = problem.fit
    used = {*whole.design.variables, *whole.y_scale.sources, whole.response, problem.order}
    names = [name for name in whole.data.columns.drop_duplicates(keep=False) if name not in used]
    names = [name for name in names if name != problem.groups][:_MOST_COLUMNS]
    if not names or whole.design.is_filtered or whole.whiten.cholesky is not None:
        return []
    fit = sample_of(whole, most=5000)
    model = Mended(Problem(fit), {})
    tests = [test for name in names for test in _tests_of(model, fit.data[name])]
    remarks: dict[str, str] = {}
    for pvalue, share, name, words in sorted(tests):
        if pvalue * len(tests) <= LEVEL and share >= _LEAST_SHARE:
            allowing = f"{p_phrase(pvalue * len(tests))}, allowing for {len(tests)} tried"
            remarks.setdefault(
                name, f"The residuals follow the unused column {name} ({allowing}). {words}"
            )
    return list(remarks.values())[:3]


def _tests_of(model: Mended, values: pd.Series) -> list[tuple[float, float, str, str]]:
    """As a predictor, and as labels: each test's p-value, its size, the column and some advice."""
    try:
        column = Variable.of(values)
        is_known = column.values.notna().to_numpy()
        codes, levels = column.levels()
    except (AptnessError, TypeError):  # cells such as lists
        return []
    name, n, tests = column.name, len(values), []
    if is_known.mean() < 0.8 or len(levels) < 2:
        return []
    add = "If it belongs in the model, add it with fit.with_terms({!r}) (lesson 09)."
    if column.kind == "number" and np.isfinite(levels).all():
        x = column.values.fillna(column.values.mean()).to_numpy()
        if abs(stats.spearmanr(x[is_known], model.problem.fit.Y[is_known]).statistic) > 1 - 1e-9:
            return []  # the response itself, on another scale
        new = model.new_directions(model.problem.fit.whiten(x - x.mean())[:, None])
        if new.size and model.df > 2:
            share = min(float(model.e @ new[:, 0]) ** 2 / model.sse, 1 - 1e-12)
            pvalue = special.fdtrc(1, model.df - 1, share / (1 - share) * (model.df - 1))
            tests.append((pvalue, share, name, add.format(quoted(name))))
            # Whole numbers are labels only if they say more than a straight line in them does.
            model = Mended(model.problem, {"nonlinearity": new})
    is_label = column.kind != "number" or (len(levels) > 2 and (levels == np.round(levels)).all())
    if is_label and len(levels) <= n / 2:
        finding = in_clusters(model, codes)
        words = add.format(f"C({quoted(name)})")
        if len(levels) >= 8:
            words = (
                f"If its {len(levels)} values are subjects or sites, the rows are clusters: "
                f"diagnose with groups={name!r} (lesson 18). Otherwise add it (lesson 09)."
            )
        if not finding.blind:
            tests.append((finding.pvalue, finding.size, name, words))
    return tests
