"""How often diagnose names the planted departure first: python benchmarks/first.py [SAMPLES]"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats
from tqdm import trange

import aptness as ap
from measure import print_table

N = 150
Design = Callable[[np.random.Generator], dict[str, Any]]


def correlated(rng: np.random.Generator, k: int) -> dict[str, Any]:
    shared = rng.normal(size=N)
    return {f"x{j + 1}": (shared + rng.normal(size=N)) / np.sqrt(2) for j in range(k)}


DESIGNS: dict[str, Design] = {
    "1 uniform": lambda rng: {"x1": rng.uniform(1, 10, N)},
    "1 normal": lambda rng: {"x1": rng.normal(size=N)},
    "1 skewed": lambda rng: {"x1": rng.lognormal(0, 0.6, N)},
    "1, time itself": lambda rng: {"x1": np.arange(N)},
    "1 at 5 levels": lambda rng: {"x1": rng.integers(1, 6, N)},
    "3 uniform": lambda rng: {f"x{j}": rng.uniform(size=N) for j in (1, 2, 3)},
    "2 and a factor": lambda rng: {**correlated(rng, 2), "g": rng.choice(list("abc"), N)},
    "6 correlated": lambda rng: correlated(rng, 6),
}
PLANTED = {
    "Sound, flagged": None,
    "Curve": "nonlinearity",
    "Fan": "variance",
    "AR(1)": "independence",
    "Skew": "normality",
    "Outlier": "outliers",
}


def errors(planted: str | None, x: Any, rng: np.random.Generator) -> Any:
    z = rng.normal(size=N)
    if planted == "nonlinearity":
        bend = x**2 - np.polyval(np.polyfit(x, x**2, 1), x)
        return z + 0.7 * bend / bend.std()
    if planted == "variance":
        return z * (0.4 + 1.6 * stats.rankdata(x) / N)
    if planted == "independence":
        return signal.lfilter([0.8], [1, -0.6], rng.normal(size=N + 50))[50:]
    if planted == "normality":
        return rng.exponential(size=N) - 1
    if planted == "outliers":
        z[rng.integers(N)] = rng.choice([-7, 7])
    return z


def first(design: Design, planted: str | None, rng: np.random.Generator) -> str | None:
    data = pd.DataFrame(design(rng))
    numbers = data.select_dtypes("number").apply(stats.zscore)
    y = 30 + 2 * numbers.sum(axis=1) + errors(planted, numbers["x1"].to_numpy(), rng)
    return ap.diagnose(ap.lm("y ~ .", data.assign(y=y)), order="rows").first


def main(samples: int) -> None:
    rng, rates = np.random.default_rng(2026), {}
    for name, design in DESIGNS.items():
        row = []
        for planted in PLANTED.values():
            runs = trange(samples * (1 if planted else 4), desc=name, delay=2, leave=False)
            right = np.mean([first(design, planted, rng) == planted for _ in runs])
            row.append(right if planted else 1 - right)
        rates[name] = row
    rates["All"] = list(np.mean(list(rates.values()), axis=0))
    rows = ([name, *(f"{rate:.1%}" for rate in row)] for name, row in rates.items())
    print_table(["Predictors", *PLANTED], rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
