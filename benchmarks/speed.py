"""Speed beside peers, in one run: python benchmarks/speed.py [PART ...]

The parts are sliders, peers, read, alone and lessons. It needs the London file. R (with MASS, car
and robustbase) and the PyPI package checkmodel are timed if installed.
"""

import io
import itertools
import shutil
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from nbclient import NotebookClient
from scipy import stats

import aptness as ap
from measure import duration, machine, median_seconds, print_table, seconds

Row = list[str]
BIKES, EQUIPMENT = "cnt ~ t1 + hum + wind_speed", "value_added ~ capital + labor"
NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"


def beside(work: str, ours: float, peer: str, theirs: float | None) -> Row:
    if theirs is None:
        return [work, duration(ours), f"{peer}: not installed", ""]
    return [work, duration(ours), f"{peer}: {duration(theirs)}", f"{theirs / ours:.1f}×"]


def in_r(data: pd.DataFrame, setup: str, work: str, repeats: int) -> float | None:
    """The median time of some R code, with the data as ``d``."""
    if shutil.which("Rscript") is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        data.to_numpy(float).T.tofile(Path(folder, "d.bin"))
        script = f"""
            d <- data.frame(matrix(readBin("d.bin", "double", {data.size}), {len(data)}))
            names(d) <- c({str(list(data))[1:-1]}); {setup}
            once <- function() {{ t <- Sys.time(); {work}
                                  as.double(Sys.time() - t, units = "secs") }}
            invisible(once()); cat(median(replicate({repeats}, once())))"""
        Path(folder, "time.R").write_text(script)
        return float(subprocess.check_output(["Rscript", "time.R"], cwd=folder))


def redrawn(fit: ap.Fit) -> None:
    """A three-panel figure drawn afresh and saved, as ``interact`` would on every move."""
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.2), layout="constrained")
    axes[0].scatter(fit.fitted, fit.y)
    axes[1].scatter(fit.fitted, fit.resid)
    stats.probplot(fit.resid, plot=axes[2])
    figure.savefig(io.BytesIO(), dpi=135)
    plt.close(figure)


def move(control: Any) -> Callable[[], object]:
    if hasattr(control, "click"):
        return control.click
    if hasattr(control, "options"):
        values = [o[1] if isinstance(o, tuple) else o for o in control.options]
        values = [(v,) for v in values] if isinstance(control.value, tuple) else values
    else:
        values = np.linspace(control.min, control.max, 11).tolist()
    cycle = itertools.cycle(values)
    return lambda: setattr(control, "value", next(cycle))


def sliders() -> Iterator[Row]:
    def fit(name: str, formula: str) -> ap.Fit:
        return ap.lm(formula, ap.load(name))

    toluca, london = fit("toluca", "hours ~ lot_size"), fit("bikes_london", BIKES)
    explorers = {
        "departures": (ap.explore.departures(), "strength"),
        "split": (ap.explore.split(toluca), "split"),
        "normality": (ap.explore.normality(), "n"),
        "autocorrelation": (ap.explore.autocorrelation(), "rho"),
        "point": (ap.explore.point(), "x"),
        "deletion": (ap.explore.deletion(fit("savings", "sr ~ .")), "omit"),
        "transform": (ap.explore.transform(fit("sales_training", "score ~ days")), "x_power"),
        "boxcox": (ap.explore.boxcox(fit("plasma", "level ~ age")), "lam"),
        "weights": (ap.explore.weights(fit("cars", "dist ~ speed")), "power"),
        "collinearity": (ap.explore.collinearity(), "r"),
        "breakdown": (ap.explore.breakdown(), "bad"),
        "hildreth_lu": (ap.explore.hildreth_lu(fit("lake_huron", "level ~ year")), "rho"),
        "coverage": (ap.explore.coverage(), "strength"),
        "lineup": (ap.explore.lineup(toluca, seed=0), "next"),
        "mystery": (ap.explore.mystery(seed=0), "guess"),
    }
    peer = median_seconds(partial(redrawn, toluca), 11)
    for name, (explorer, control) in explorers.items():
        ours = median_seconds(move(explorer.controls[control]), 60)
        yield beside(f"`{name}`, one move of `{control}`", ours, "redrawn", peer)
    ours = median_seconds(explorers["mystery"][0].controls["next"].click, 60)
    yield beside("`mystery`, dealing a new data set", ours, "redrawn", peer)
    ours = median_seconds(move(ap.explore.boxcox(london, shift=1).controls["lam"]), 60)
    yield beside(
        "`boxcox` on London", ours, "redrawn", median_seconds(partial(redrawn, london), 11)
    )


def checkmodel_seconds(data: pd.DataFrame) -> float | None:
    if find_spec("checkmodel") is None:
        return None
    from checkmodel import check_model

    def work() -> None:
        check_model(smf.ols(BIKES, data).fit()).plot()
        plt.savefig(io.BytesIO())
        plt.close("all")

    return median_seconds(work, 7)


def import_seconds(*statements: str) -> list[float]:
    return in_turns(
        *(partial(subprocess.check_call, [sys.executable, "-c", s]) for s in statements)
    )


def in_turns(*runs: Callable[[], object]) -> list[float]:
    """Median times, taken in turns so that a slow spell of the machine falls on each alike."""
    times = [[seconds(run) for run in runs] for _ in range(11)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def peers() -> Iterator[Row]:
    london = ap.load("bikes_london")[["cnt", "t1", "hum", "wind_speed"]]
    big = pd.DataFrame(
        np.random.default_rng(0).normal(size=(10**6, 10)), columns=list("yabcdefghk")
    )

    def table(formula: str, data: pd.DataFrame) -> pd.DataFrame:
        return ap.influence(ap.lm(formula, data))

    for name, formula, data, repeats in (
        ("London", BIKES, london, 51),
        ("1,000,000 × 10", "y ~ .", big, 5),
    ):
        ours = median_seconds(partial(table, formula, data), repeats)
        theirs = in_r(data, "", f"influence.measures(lm({formula}, d))", repeats)
        yield beside(f"Fit and influence table, {name}", ours, "R `influence.measures`", theirs)
    tracemalloc.start()
    table("y ~ .", big)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield [
        "Its peak memory",
        f"{peak / 1e6:.0f} MB",
        "the design matrix: 80 MB",
        f"{peak / 8e7:.1f} times it",
    ]

    profiles = [
        ("London", BIKES, london[london.cnt > 0], 401),
        ("equipment", EQUIPMENT, ap.load("equipment"), 15001),
    ]
    for name, formula, data, count in profiles:
        fit, lams = ap.lm(formula, data), np.linspace(-2, 2, count)
        ours = median_seconds(partial(lambda f, lams: ap.boxcox(f).loglik(lams), fit, lams), 11)
        work = f"MASS::boxcox(fit, seq(-2, 2, length.out = {count}), plotit = FALSE)"
        theirs = in_r(data, f"fit <- lm({formula}, d, y = TRUE)", work, 7)
        yield beside(f"Box-Cox profile, {name}, {count:,} λ", ours, "`MASS::boxcox`", theirs)

    fit, setup = ap.lm(BIKES, london), f"fit <- lm({BIKES}, d)"
    ours = median_seconds(partial(ap.resistant, fit), 11)
    theirs = in_r(london, "", f"robustbase::lmrob({BIKES}, d)", 7)
    yield beside("`resistant`, London", ours, "`robustbase::lmrob`", theirs)
    ours = median_seconds(partial(ap.conf_int, fit, method="bootstrap", draws=200), 11)
    theirs = in_r(london, setup, "car::Boot(fit, R = 200)", 1)
    yield beside("Bootstrap, London, 200 resamples", ours, "`car::Boot`", theirs)

    ours = median_seconds(lambda: ap.diagnose(ap.lm(BIKES, london)).png(), 11)
    work = f'png("p.png", 1265, 638); par(mfrow = c(2, 2)); plot(lm({BIKES}, d)); dev.off()'
    yield beside("`diagnose` and its PNG, London", ours, "R `plot.lm`", in_r(london, "", work, 7))
    yield beside("The same", ours, "`checkmodel`", checkmodel_seconds(london))
    ours, theirs = import_seconds("import aptness", "import pandas, scipy.stats, formulaic")
    yield [
        "`import aptness`",
        duration(ours),
        f"pandas, scipy.stats, formulaic: {duration(theirs)}",
        f"{ours / theirs:.2f} times it",
    ]


def read() -> Iterator[Row]:
    rng, n = np.random.default_rng(0), 10**6
    data = pd.DataFrame({"id": np.arange(n), **{k: rng.normal(50, 9, n).round(3) for k in "xzy"}})
    mixed = data.assign(g=rng.choice(["north", "south", "east"], n), y=data.y.mask(data.x > 70))
    forms: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "numbers": (data, {}),
        "categories and gaps": (mixed, {}),
        "decimal commas": (mixed, {"sep": ";", "decimal": ","}),
        "UTF-16 and tabs": (mixed, {"sep": "\t", "encoding": "utf-16"}),
        "spaces": (mixed.fillna(0), {"sep": " "}),
        "quoted text, as R writes it": (mixed, {"quoting": 2}),
        "distinct text": (mixed.assign(id="case" + data.id.astype(str)), {}),
        "quoted thousands": (mixed.assign(id=(data.id * 37).map("{:,}".format)), {}),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        for name, (table, options) in forms.items():
            table.to_csv(path, index=False, **options)
            options.pop("quoting", None)
            options |= {"thousands": ","} if name == "quoted thousands" else {}
            ours, theirs = in_turns(partial(ap.read, path), partial(pd.read_csv, path, **options))
            yield [
                f"A million rows: {name}",
                duration(ours),
                f"`read_csv`: {duration(theirs)}",
                f"{ours / theirs:.1f} times it",
            ]


def homework_seconds(students: int) -> list[float]:
    """Making the sheets and marking them, each as a command with its imports."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "class.txt").write_text("".join(f"Student {i}\n" for i in range(students)))
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
        commands = ("worksheets class.txt --seed 1 --out w", "mark w/answer_key.csv w/students")
        return [
            seconds(partial(run, [sys.executable, "-m", "aptness", *command.split()]))
            for command in commands
        ]


def reported(fit: ap.Fit) -> str:
    return repr(ap.diagnose(fit, order="rows"))


def alone() -> Iterator[Row]:
    kinds = ("none", "nonlinearity", "variance", "independence", "outliers", "normality")
    fits = [ap.lm("y ~ x", ap.simulate(kind, n=150, seed=0)) for kind in kinds]
    times = [median_seconds(partial(reported, fit), 11) for fit in fits]
    yield ["`diagnose` and its text, n = 150, the slowest of six kinds", duration(max(times))]
    for work, taken in zip(("Making", "Marking"), homework_seconds(100), strict=True):
        yield [f"{work} 100 worksheets", duration(taken)]


def run_all_seconds(path: Path) -> float:
    """From the first cell to the last, imports included, in a kernel that has just started."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, store_widget_state=False, resources={"metadata": {"path": path.parent}}
    ).execute()
    times = [
        pd.Timestamp(t) for c in notebook.cells for t in c.metadata.get("execution", {}).values()
    ]
    return float((max(times) - min(times)).total_seconds())


def lessons() -> Iterator[Row]:
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        yield [path.stem, duration(statistics.median(run_all_seconds(path) for _ in range(3)))]


if __name__ == "__main__":
    plt.switch_backend("agg")
    print(machine())
    for part in (sliders, peers, read, alone, lessons):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print_table(
                ["Work", "Time"]
                if part in (alone, lessons)
                else ["Work", "aptness", "Peer", "Ratio"],
                part(),
            )
