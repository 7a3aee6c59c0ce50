"""The package's one exception, and the pieces its messages share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class AptnessError(ValueError):
    """Something cannot be computed. The message names the cause and the next step."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items with commas between, and a count of the rest."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def rows_named(labels: Collection[object]) -> str:
    if len(labels) == 1:
        return f"1 row ({listing(labels)})"
    return f"{len(labels):,} rows ({listing(labels)})"


def unknown(what: str, name: object, known: Iterable[object]) -> AptnessError:
    """The error for a name that is not among the known ones, with the nearest match."""
    by_folded = {str(option).casefold(): str(option) for option in known}
    near = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    guess = f" Did you mean {by_folded[near[0]]!r}?" if near else ""
    return AptnessError(
        f"There is no {what} {name!r}.{guess} Choose from: {listing(by_folded.values(), 16)}."
    )


def require_choice(what: str, value: object, known: Collection[object]) -> None:
    if value not in list(known):
        raise unknown(what, value, known)


def require_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise AptnessError(f"alpha is {alpha}. Give a probability between 0 and 1, such as 0.05.")
