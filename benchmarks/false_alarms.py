"""Each test's false-alarm rate at the 5% level: python benchmarks/false_alarms.py [SAMPLES]"""

import sys

import numpy as np
import pandas as pd
from tqdm import trange

import aptness as ap
from measure import print_table

SIZES = (25, 100, 1000)


def rejections(fit: ap.Fit, replicated: ap.Fit) -> dict[str, bool]:
    tests = {
        "Curvature": ap.curvature_test(fit),
        "Lack of fit": ap.lack_of_fit(replicated),
        "Lack of fit, 5 groups": ap.lack_of_fit(fit, groups=5),
        "e² on Ŷ": ap.squared_residual_test(fit),
        "Brown-Forsythe": ap.brown_forsythe(fit),
        "Breusch-Pagan, studentized": ap.breusch_pagan(fit),
        "Breusch-Pagan, original": ap.breusch_pagan(fit, studentize=False),
        "White": ap.white_test(fit),
        "Spearman": ap.rank_correlation_test(fit),
        "Normal correlation": ap.normal_correlation_test(fit),
        "Shapiro-Wilk": ap.shapiro_wilk(fit),
        "Lilliefors": ap.lilliefors(fit),
        "Kolmogorov-Smirnov, classical": ap.kolmogorov_smirnov(fit),
        "Chi-square normality": ap.chi_square_normality(fit),
        "Durbin-Watson": ap.durbin_watson(fit),
        "Breusch-Godfrey, 4 lags": ap.breusch_godfrey(fit, lags=4),
        "Runs": ap.runs_test(fit),
        "Bonferroni outlier": ap.outlier_test(fit),
    }
    return {
        **{name: test.reject for name, test in tests.items()},
        **ap.variance_tests(fit)["reject"],
        "Box-Cox, λ = 1": ap.boxcox(fit).pvalue <= 0.05,
    }


def rates(n: int, samples: int) -> pd.Series:
    rng = np.random.default_rng(n)
    xs = rng.uniform(1, 10, n), np.resize([2.0, 4, 6, 8, 10], n)
    fits = [ap.lm("y ~ x", {"x": x, "y": x}) for x in xs]
    results = []
    for _ in trange(samples, desc=f"n = {n}", delay=2, leave=False):
        noise = rng.normal(size=n)
        refits = [f.with_response(10 + 2 * x + noise) for f, x in zip(fits, xs, strict=True)]
        results.append(rejections(*refits))
    return pd.DataFrame(results).mean()


def main(samples: int) -> None:
    table = pd.DataFrame({n: rates(n, samples) for n in SIZES})
    marked = table.map(lambda r: f"{r:.1%}" if 0.035 <= r <= 0.065 else f"**{r:.1%}**")
    print_table(["Test", *(f"n = {n:,}" for n in SIZES)], marked.itertuples())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5000)
