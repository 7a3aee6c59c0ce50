"""diagnose on real models, its remedies followed to the end: python benchmarks/real.py [SET ...]

It needs R, with the packages that real_models.toml names.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import aptness as ap
from measure import print_table

MODELS = tomllib.loads(Path(__file__).with_name("real_models.toml").read_text("utf-8"))


def tables(models: dict[str, Any]) -> dict[str, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        script = 'data(Affairs, package = "AER")\n' + "\n".join(
            f'write.csv({spec["data"]}, "{name}.csv", row.names = FALSE)'
            for name, spec in models.items()
        )
        Path(folder, "write.R").write_text(script)
        subprocess.check_call(["Rscript", "write.R"], cwd=folder)
        return {name: pd.read_csv(Path(folder, f"{name}.csv")) for name in models}


def followed(spec: dict[str, Any], data: pd.DataFrame) -> tuple[ap.Report, list[str], ap.Fit, str]:
    """The first report, each remedy taken, the last fit, and how it ended."""
    fit, steps = ap.lm(spec["model"], data, first_case=1), []
    options = {name: spec.get(name) for name in ("order", "groups")}
    opening = report = ap.diagnose(fit, **options)
    while report.first and (code := report.checks[report.first].remedy):
        steps.append(code)
        if (fit := report.remedied()).is_exact:
            return opening, steps, fit, "an exact fit"
        report = ap.diagnose(fit, **options)
    return opening, steps, fit, f"advice on {report.first}" if report.first else "nothing found"


def rows(models: dict[str, Any]) -> Iterator[list[str]]:
    for name, data in tables(models).items():
        spec = models[name]
        report, steps, last, end = followed(spec, data)
        text, first = " ".join(repr(report).split()), report.first or "none"
        gone = set(report.fit.data.index) - set(last.data.index)
        misses = {
            "first": first not in spec["first"],
            "words": not re.search(spec.get("says", ""), text),
            "last model": not re.search(spec.get("ends", ""), last.formula),
            "cases": not set(spec.get("without", [])) <= gone,
        }
        missed = ", ".join(what for what, is_missed in misses.items() if is_missed)
        path = "; ".join([*(f"`{re.sub(r'^(ap|fit)[.]', '', step)}`" for step in steps), end])
        yield [
            name,
            f"`{spec['model']}`",
            " or ".join(spec["first"]),
            first,
            path,
            f"**miss: {missed}**" if missed else "right",
        ]


if __name__ == "__main__":
    for which in sys.argv[1:] or MODELS:
        print(f"\n{which}")
        print_table(
            ["Data", "Model", "Expected first", "First", "Remedies, and the end", "Verdict"],
            rows(MODELS[which]),
        )
