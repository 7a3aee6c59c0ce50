import matplotlib
import numpy as np
import pandas as pd
import pytest

import aptness as ap

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture
def a():
    """Twelve rows on which other tools have been reported to go wrong."""
    z = [4, 1, 5, 2, 8, 3, 7, 2, 9, 4, 6, 1]
    y = [3.1, 4.8, 7.4, 8.5, 11.9, 12.1, 16.4, 15.2, 21.5, 18.3, 26.8, 21.0]
    return pd.DataFrame({"x": np.arange(1, 13), "z": z, "y": y})


@pytest.fixture
def toluca():
    return ap.lm("hours ~ lot_size", ap.load("toluca"))


@pytest.fixture
def savings():
    return ap.lm("sr ~ pop15 + pop75 + dpi + ddpi", ap.load("savings"))


@pytest.fixture
def plasma():
    return ap.lm("level ~ age", ap.load("plasma"))
