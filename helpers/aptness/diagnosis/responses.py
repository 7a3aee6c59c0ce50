"""Responses that no linear model with normal errors suits: yes or no, counts, shares, censored."""

from dataclasses import dataclass

import numpy as np

from ..model.fit import Fit
from ..model.tables import Variable

_ELSEWHERE = "which this course does not cover"


@dataclass(frozen=True)
class Response:
    kind: str
    advice: str
    needs_another_model: bool = True  # unless one remedy passes every screen
    is_hopeless: bool = False  # no remedy is tried


def recognise(fit: Fit, has_fan: bool) -> Response | None:
    y = fit.Y
    if fit.design.is_filtered or fit.y_scale.is_bent:
        source = fit.y_scale.sources[0] if fit.y_scale.is_known else None
        if source not in fit.data:
            return None
        y = Variable.of(fit.data[source]).values.to_numpy()
    values, counts = np.unique(y, return_counts=True)
    is_whole = values[0] >= 0 and bool((values == np.round(values)).all())
    if len(values) == 2:
        advice = (
            "Y takes only two values, so its errors cannot be normal and no transformation can "
            f"help. Use logistic regression, {_ELSEWHERE}."
        )
        return Response("binary", advice, is_hopeless=True)
    if values[0] >= 0 and values[-1] <= 1 and np.ptp(values) > 0.3:
        advice = (
            "Y lies between 0 and 1, as a proportion does. Near those limits its mean must flatten "
            f"and its spread shrink: use binomial (logistic) or beta regression, {_ELSEWHERE}."
        )
        at_limits = np.mean((y < 0.02) | (y > 0.98))
        return Response("proportion", advice, is_hopeless=bool(at_limits >= 0.1))
    for end, inner in ((-1, slice(-4, -1)), (0, slice(1, 4))):
        is_piled = counts[end] >= max(0.03 * len(y), 4, 4 * counts[inner].max(initial=1))
        is_count = end == 0 and is_whole and values[1] <= 1 and np.median(y) < 10
        if is_piled and len(values) >= 10 and not is_count:
            advice = (
                f"{counts[end]:,} cases share the {'largest' if end else 'smallest'} Y, "
                f"{values[end]:g}, so Y looks censored: cut off at a limit. Least squares then "
                f"understates the slopes. Use a Tobit or a survival model, {_ELSEWHERE}."
            )
            return Response("censored", advice, is_hopeless=counts[end] >= 0.1 * len(y))
    if is_whole and (values[0] <= 1 or has_fan):
        advice = (
            "Y is made of whole numbers from 0 up. If they are counts, their spread grows with "
            "their mean, and Poisson or negative binomial regression is made for that."
        )
        return Response("count", advice, needs_another_model=values[0] <= 1 and np.median(y) < 10)
    return None
