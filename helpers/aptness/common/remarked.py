"""A DataFrame that shows its remarks beneath it."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .console import printable
from .display import as_html, as_plain_html, as_text


class Remarked(pd.DataFrame):
    """The remarks are in ``attrs["notes"]``, so they follow the table through rounding."""

    @classmethod
    def of(cls, columns: Any, index: Any, notes: Iterable[str]) -> "Remarked":
        table = cls(columns, index)
        table.attrs["notes"] = list(notes)
        return table

    @property
    def _constructor(self) -> type["Remarked"]:
        return Remarked

    @property
    def notes(self) -> list[str]:
        return list(self.attrs.get("notes", []))

    def __repr__(self) -> str:
        return printable("\n".join([super().__repr__(), *map(as_text, self.notes)]))

    def _repr_html_(self) -> str:
        return as_plain_html((super()._repr_html_() or "") + "".join(map(as_html, self.notes)))
