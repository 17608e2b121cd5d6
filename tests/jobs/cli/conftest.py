import pytest


@pytest.fixture
def run(stations_folder, tilthouse):
    """The command line on the shared warehouse, for commands that only read."""
    tilthouse.folder = stations_folder
    return tilthouse
