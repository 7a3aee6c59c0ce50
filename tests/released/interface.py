"""What a program can rely on: public names, their members, and how each is called."""

import inspect

import aptness as ap


def call_of(function):
    """Each parameter's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def results():
    """One of each kind of object that the package hands out."""
    fit = ap.lm("level ~ year", ap.load("lake_huron"))
    report = ap.diagnose(fit, order="year")
    return {
        "lm": fit,
        "huber": ap.huber(fit),
        "cochrane_orcutt": ap.cochrane_orcutt(fit),
        "boxcox": ap.boxcox(fit),
        "shapiro_wilk": ap.shapiro_wilk(fit),
        "diagnose": report,
        "diagnose.checks": report.checks["independence"],
        "compare": ap.compare(fit, fit),
        "check": ap.check("4.1", None),
        "published": ap.published("equipment_boxcox"),
        "explore.point": ap.explore.point(),
    }


def interface():
    """Every public name, with its parameters if it can be called."""
    owners = {"ap": ap, "ap.plot": ap.plot, "ap.explore": ap.explore}
    owners |= {f"{name}()": result for name, result in results().items()}
    found = {}
    for prefix, owner in owners.items():
        for name in getattr(owner, "__all__", None) or dir(owner):
            if not name.startswith("_"):
                value = getattr(owner, name)
                is_called = callable(value) and value is not ap.AptnessError
                found[f"{prefix}.{name}"] = call_of(value) if is_called else None
    return found
