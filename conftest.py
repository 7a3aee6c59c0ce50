"""Settings for the whole run: no network, and what to do without the London file."""

import os

import pytest

os.environ["APTNESS_OFFLINE"] = "1"

import aptness as ap


def _has_london():
    try:
        ap.load("bikes_london")
    except ap.AptnessError:
        return False
    return True


HAS_LONDON = _has_london()


@pytest.fixture(scope="session")
def london():
    if not HAS_LONDON:
        pytest.skip("the London file is not here")
    return ap.load("bikes_london")


def pytest_collection_modifyitems(items):
    for item in items:
        if not HAS_LONDON and item.path.name == "13_bike_shares.ipynb":
            item.options["check"] = False  # nbval still runs the cell, and fails on an error


def pytest_terminal_summary(terminalreporter):
    if not HAS_LONDON:
        terminalreporter.write_line(
            "Not compared, as the London file is not here: the stored outputs of 13_bike_shares "
            "(it runs on Washington instead), and the published London values BP and D. "
            "data/README.md says where to put the file.",
            yellow=True,
        )
