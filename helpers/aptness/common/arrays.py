"""The type of a NumPy array, which every layer passes around."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
