"""Time and peak memory from 17,414 rows to a million: python benchmarks/scaling.py"""

import io
import itertools
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import aptness as ap
from measure import duration, machine, median_seconds, print_table

SIZES = (17_414, 174_140, 1_000_000)
STATISTICS = """curvature_test lack_of_fit squared_residual_test brown_forsythe breusch_pagan
    rank_correlation_test variance_tests normal_correlation_test shapiro_wilk lilliefors
    kolmogorov_smirnov chi_square_normality durbin_watson runs_test outlier_test influence vif
    boxcox reweight robust_se cochrane_orcutt huber resistant conf_int white_test breusch_godfrey"""
PLOTS = """scatter residuals scale_location sequence lag qq pp histogram box dot leverage influence
    added_variable partial_residual lack_of_fit boxcox four_plots four_in_one"""


def troubled(n: int) -> ap.Fit:
    """Skewed, fanning and autocorrelated, so that ``diagnose`` has the most to do."""
    rng = np.random.default_rng(0)
    x, z, w = (rng.integers(1, 21, n).astype(float) for _ in range(3))
    noise = np.convolve(rng.normal(size=n + 1), [0.3, 0.3], "valid")
    return ap.lm("y ~ x + z + w", {"x": x, "z": z, "w": w, "y": (20 + 3 * x + z) * np.exp(noise)})


def drawn(name: str, fit: ap.Fit) -> None:
    getattr(ap.plot, name)(fit).figure.savefig(io.BytesIO())
    plt.close("all")


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(values: list[float]) -> str:
    """The factor at each step, and in all."""
    steps = (f"{later / earlier:.1f}" for earlier, later in itertools.pairwise(values))
    return f"{' × '.join(steps)} = {values[-1] / values[0]:.0f}"


def rows() -> Iterator[list[str]]:
    fits = [troubled(n) for n in SIZES]
    # One plain pass over X shows what the machine's memory alone does to the growth.
    work: dict[str, Any] = {"np.copy(X)": lambda fit: np.copy(fit.design.X)}
    work |= {name: getattr(ap, name) for name in STATISTICS.split()}
    work["diagnose"] = partial(ap.diagnose, order="rows")
    work |= {f"plot.{name}": partial(drawn, name) for name in PLOTS.split()}
    for name, function in work.items():
        repeats = 3 if name == "diagnose" or name.startswith("plot.") else 11
        times = [median_seconds(partial(function, fit), repeats) for fit in fits]
        peaks = [float(peak_bytes(partial(function, fit))) for fit in fits]
        yield [
            f"`{name}`",
            *map(duration, times),
            growth(times),
            f"{peaks[-1] / 1e6:.0f} MB",
            growth(peaks),
        ]


if __name__ == "__main__":
    plt.switch_backend("agg")
    print(f"{machine()}\nn log n grows by {growth([n * np.log(n) for n in SIZES])}")
    print_table(["", *(f"{n:,}" for n in SIZES), "Time grows", "Peak", "Memory grows"], rows())
