"""One likelihood search over plain powers of Y and, for each predictor, x or log x."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from ..common.arrays import Array
from ..common.errors import listing
from ..model.fit import Fit
from ..stats.boxcox import shift_needed, transformed
from .problem import Remedy

# What each costs in −2 ln L, so that a plainer scale wins unless the data insist.
_POWERS = {1: 0, 0: 3, 0.5: 6, -1: 7, -0.5: 8, 2: 9, 0.3333: 10, 0.25: 10}
_LOG_COST, _MOST_LOGS = 3, 12
_NAMES = {0: "the logarithm", 0.5: "the square root", -1: "the reciprocal", 2: "the square"}


@dataclass(frozen=True)
class Scales:
    power: float = 1
    logs: tuple[str, ...] = ()
    shift: float = 0
    cost: float = 0
    score: float = 0  # −2 ln L, with that cost

    def apply(self, fit: Fit, scaled: bool = False) -> Fit:
        fit = fit.with_log(*self.logs) if self.logs else fit
        if self.power == 1:
            return fit
        return transformed(fit, self.power, self.shift, scaled, is_estimated=True)

    def as_remedy(self) -> Remedy:
        code, changes = "fit", []
        if self.logs:
            code = f"{{fit}}.with_log({', '.join(map(repr, self.logs))})"
            changes.append(f"the logarithm of {listing(self.logs)}")
        if self.power != 1:
            shift = f", shift={self.shift:g}" if self.shift else ""
            code = f"ap.boxcox({code}{shift}).refit({self.power:g})"
            changes.insert(0, f"{_NAMES.get(self.power, f'the power {self.power:g}')} of Y")
        advice = f"Change the scale (lessons 10 and 11): take {', and '.join(changes)}."
        return Remedy(
            advice, code, self.apply, "scale", self.cost, partial(self.apply, scaled=True)
        )


def search(sample: Fit, whole: Fit) -> list[Scales]:
    """The scales that suit the sample better than its own, and the whole fit allows; best first."""
    design = whole.design
    if design.is_filtered or whole.whiten.estimated is not None or sample.df_resid < 4:
        return []
    has_constant = whole.has_intercept or whole.qr.spans(whole.whiten(np.ones(whole.n)))
    # Over a narrow range, every power is nearly a straight line.
    is_wide = 0 <= 1.25 * whole.Y.min() < whole.Y.max()
    can_raise = is_wide and has_constant and not whole.y_scale.is_bent
    shift = shift_needed(whole) if can_raise else 0.0
    powers: list[float] = list(_POWERS) if can_raise else [1]
    responses = sample.whiten(_scaled_powers(sample.Y + shift, powers))
    names = [
        name
        for name, variable in sample.design.variables.items()
        if has_constant and design.can_log(name) and variable.values.nunique() > 2
    ][:_MOST_LOGS]

    tried: dict[tuple[str, ...], list[Scales]] = {}

    def scored(logs: tuple[str, ...]) -> list[Scales]:
        if logs not in tried:
            Q = np.linalg.qr(sample.whiten(_with_logs(sample, logs)))[0]
            sse = np.maximum(np.sum((responses - Q @ (Q.T @ responses)) ** 2, axis=0), 1e-300)
            costs = [_cost(power, len(logs), len(names)) for power in powers]
            tried[logs] = [
                Scales(power, logs, shift, cost, sample.n * np.log(s) + cost)
                for power, cost, s in zip(powers, costs, sse, strict=True)
            ]
        return tried[logs]

    def best(logs: tuple[str, ...]) -> float:
        return min(scales.score for scales in scored(logs))

    for logs in ((), tuple(names)):  # from each end, switch one predictor at a time
        while True:
            near = (tuple(n for n in names if (n in logs) != (n == name)) for name in names)
            if (better := min([logs, *near], key=best)) == logs:
                break
            logs = better
    own = scored(())[0].score
    found = (scales for row in tried.values() for scales in row if scales.score < own)
    return sorted(found, key=lambda scales: scales.score)[:3]


def _cost(power: float, logs: int, possible: int) -> float:
    """The logarithm of everything is one idea, the power law, and costs little more than log Y."""
    is_power_law = power == 0 and 0 < logs == possible
    return _POWERS[power] + (
        1 if is_power_law else _LOG_COST * logs + 2 * (power == 0 and logs > 0)
    )


def _scaled_powers(y: Array, powers: list[float]) -> Array:
    """Scaled by the geometric mean, the powers' SSEs can be compared."""
    if powers == [1]:
        return y[:, None]
    g = np.exp(np.log(y).mean())
    return g * special.boxcox(y[:, None] / g, powers)


def _with_logs(fit: Fit, logs: tuple[str, ...]) -> Array:
    design, X = fit.design, fit.design.X.copy()
    for term in design.terms:
        for name in set(term.variables) & set(logs):
            x = design.variables[name].values.to_numpy()
            X[:, [design.names.index(column) for column in term.columns]] *= (np.log(x) / x)[
                :, None
            ]
    return X
