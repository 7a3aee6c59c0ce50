"""The API reference, grouped by the first lesson that each docstring names."""

import inspect
import re
from collections import defaultdict

import aptness as ap

_OPENING = """API reference
=============

Import the package with ``import aptness as ap``. Whatever takes a fit also takes a fitted
statsmodels OLS or WLS model. The tests run every example.
"""
# Fit has further members, which are the package's own.
_OF_A_FIT = (
    "coef, se, y, X, fitted, resid, whitened_resid, leverage, weights, sigma, r2, adj_r2, table, "
    "anova, predict, with_response, with_terms, with_log, without"
)


def reference(titles: dict[str, str]) -> str:
    """``titles`` has each lesson's title, by its number."""
    entries = defaultdict(list)
    for module in (ap, ap.plot, ap.explore):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(thing):
                lesson = re.findall(r"Lessons? (\d\d|A)\b", thing.__doc__ or "")[0]
                entries[lesson].append(f".. autofunction:: {path}\n")
            elif inspect.isclass(thing):
                members = f":members: {_OF_A_FIT}"
                if thing is not ap.Fit:
                    members = ":members:\n   :inherited-members: BaseException"
                entries["results"].append(f".. autoclass:: {path}()\n   {members}\n")
    sections = [
        f"{title}\n{'-' * 2 * len(title)}\n\n" + "\n".join(entries[key])
        for key, title in (titles | {"results": "What the functions return"}).items()
        if entries[key]
    ]
    return "\n".join([_OPENING, *sections])
